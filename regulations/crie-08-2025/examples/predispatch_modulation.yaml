format: 1
about: N puts 0.5 of itself on AC and is cut to 100. The trade from A to B puts 0.05 there, so C's
  price is 80 + 0.5·60/0.05 = 680 until ε makes room for all 0.5 MW of it. An ε of 0.01 leaves room
  for 0.1 MW, and 0.1 for 1 MW.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,GT
    C,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    AB,A,B,0.01,
    BC,B,C,0.1,
    AC,A,C,0.09,50
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,N,CNFFF,S1,B1,B,C,120
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,G,S2,A,injection,100,20
    2025-06-02,0,D,B2,B,withdrawal,0.5,80
runs:
- expect:
    schedule: |
      contract,declared_mw
      N,99.9
    cleared: |
      offer,mw
      D,0.5
    prices: |
      node,price
      A,20
      B,20
      C,20
  notices:
  - modulated
  tolerance: 0.0005
- about: An ε of 1 MW makes room for only 10 of these 50 MW, so the original run stands.
  replace:
    offers: |
      date,period,offer,agent,node,side,mw,price
      2025-06-02,0,G,S2,A,injection,100,20
      2025-06-02,0,D,B2,B,withdrawal,50,80
  expect:
    schedule: |
      contract,declared_mw
      N,99.999
    prices: |
      node,price
      A,20
      B,80
      C,680
  notices:
  - extreme_price
  tolerance: 0.0005
