format: 1
about: A puts 0.505 of its power on AC and B 0.5, so one more MW at C takes 101 more from B and 100
  less from A, at 101·80 − 100·20 = 6,080. The price is right, and it needs a notice.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,GT
    C,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    AB,A,B,0.001,
    BC,B,C,0.1,
    AC,A,C,0.099,50.25
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,FIRM,CF,S1,B1,B,C,100
  offers: |
    date,period,offer,agent,node,contract,side,mw,price
    2025-06-02,0,G,S2,A,,injection,100,20
    2025-06-02,0,F,S1,B,FIRM,injection,100,80
runs:
- expect:
    schedule: |
      contract,declared_mw
      FIRM,100
    cleared: |
      offer,mw
      G,50
      F,50
    prices: |
      node,price
      A,20
      B,80
      C,6080
  notices:
  - extreme_price
  tolerance: 0.011
- about: 6,080 is 76 times the largest price offered.
  set:
    predispatch.extreme_price_ratio: '80'
  expect:
    schedule: |
      contract,declared_mw
      FIRM,100
    cleared: |
      offer,mw
      G,50
      F,50
    prices: |
      node,price
      A,20
      B,80
      C,6080
  tolerance: 0.011
