format: 1
about: The firm contract puts 0.8 of itself on AC and the non-firm one 0.1, so the weight a decides
  who is cut.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
    C,HN
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    AC,A,C,0.1,82
    AB,A,B,0.35,
    BC,B,C,0.05,
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,FIRM,CF,S1,B1,A,C,100
    2025-06-02,0,LOOSE,CNFFF,S2,B2,B,C,100
  offers: |
    date,period,offer,agent,node,contract,side,mw,price
    2025-06-02,0,F,S1,A,FIRM,injection,100,50
runs:
  - expect:
      schedule: |
        contract,declared_mw
        FIRM,100
        LOOSE,20
  - set:
      cut.weight_a: 0.5
    expect:
      schedule: |
        contract,declared_mw
        FIRM,90
        LOOSE,100
    notices: [priority_inverted]
  - set:
      cut.weight_a: 1
    refused: [cut.weight_a]
