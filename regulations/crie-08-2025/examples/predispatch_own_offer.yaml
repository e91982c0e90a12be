format: 1
about: The two firm contracts need 150 MW and their offers give 140. Cutting WHOLE would take as much
  from its offer, which gains nothing, so all 10 MW come from SHORT.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu
    L,A,B,0.1
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,WHOLE,CF,S1,B1,A,B,50
    2025-06-02,0,SHORT,CF,S2,B2,A,B,100
  offers: |
    date,period,offer,agent,node,contract,side,mw,price
    2025-06-02,0,F1,S1,A,WHOLE,injection,50,50
    2025-06-02,0,F2,S2,A,SHORT,injection,90,50
runs:
- expect:
    schedule: |
      contract,declared_mw
      WHOLE,50
      SHORT,90
    prices: |
      node,price
      A,50
      B,50
  tolerance: 0.02
- about: The contract's own offer cannot cover its losses, and SPOT has 2 MW for them. The line loses
    0.0002·100² = 2 MW at 100 MW, and delivers 99.
  replace:
    branches: |
      branch,from_node,to_node,x_pu,r_pu
      L,A,B,0.1,0.02
    contracts: |
      date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
      2025-06-02,0,WHOLE,CF,S1,B1,A,B,150
    offers: |
      date,period,offer,agent,node,contract,side,mw,price
      2025-06-02,0,F1,S1,A,WHOLE,injection,150,50
      2025-06-02,0,SPOT,S3,A,,injection,2,40
  expect:
    schedule: |
      contract,declared_mw
      WHOLE,99
    cleared: |
      offer,mw
      F1,99
      SPOT,2
    prices: |
      node,price
      A,50
      B,52.04
  tolerance: 0.02
