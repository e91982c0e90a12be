format: 1
about: FIRM puts 0.8 of itself on AC and LOOSE 0.05, so 85 MW meet a limit of 82. Cutting 3/0.8 =
  3.75 MW of FIRM costs 3.75·ρ, and cutting 3/0.05 = 60 MW of LOOSE costs 6·ρ at a = 0.1. The weights
  (IV.2.1) therefore cut the CF, although II.4 puts it first.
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
    AB,A,B,0.375,
    BC,B,C,0.025,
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
      FIRM,96.25
      LOOSE,100
  notices:
  - priority_inverted
  tolerance: 0.02
- set:
    cut.priority: strict
  expect:
    schedule: |
      contract,declared_mw
      FIRM,100
      LOOSE,40
    cuts: |
      contract,cause,declared_cut_mw
      LOOSE,optimisation,60
  tolerance: 0.02
