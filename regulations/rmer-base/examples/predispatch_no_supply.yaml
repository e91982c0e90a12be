format: 1
about: Nobody offers to inject, so both contracts go to 0. Nothing flows and no limit is full, so
  every node has one price, the best bid left out.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
    C,SV
  branches: |
    branch,from_node,to_node,x_pu,r_pu
    AB,A,B,0.1,0.02
    BC,B,C,0.1,0.02
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,F1,CF,S1,B1,A,B,30
    2025-06-02,0,F2,CF,S2,B2,A,C,40
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,LOW,B3,B,withdrawal,10,50
    2025-06-02,0,HIGH,B4,C,withdrawal,10,150
runs:
- expect:
    schedule: |
      contract,declared_mw
      F1,0
      F2,0
    prices: |
      node,price
      A,150
      B,150
      C,150
  tolerance: 0.011
- about: Under the 2015 rules the last run still cuts, so that price is ρ = 100·150.
  'on': '2018-03-05'
  expect:
    schedule: |
      contract,declared_mw
      F1,0
      F2,0
    prices: |
      node,price
      A,15000
      B,15000
      C,15000
  notices:
  - penalty_price
  tolerance: 0.011
