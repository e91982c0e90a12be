format: 1
about: At a price of −50 a loss earns money, so no flow is the worst result and not the best. A sends
  100 MW, of which 2 are lost, and B's price is −50·1.02/0.98.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,r_pu,reverse_limit_mw
    L,A,B,0.1,0.02,0
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,GA,S1,A,injection,300,-50
    2025-06-02,0,GB,S2,B,injection,300,-50
    2025-06-02,0,DA,B1,A,withdrawal,99,10
    2025-06-02,0,DB,B2,B,withdrawal,99,10
runs:
- expect:
    cleared: |
      offer,mw
      GA,200
      GB,0
    flows: |
      branch,flow_mw,loss_mw
      L,100,2
    prices: |
      node,price
      A,-50
      B,-52.04
  tolerance: 0.011
- about: Period 1 must not depend on period 0. Supply from A is worth 50.1·150.75 = 7,552.58, and
    supply from B only 50·149.25 = 7,462.50.
  replace:
    nodes: |
      node,area
      A,GT
      B,SV
      C,HN
    branches: |
      branch,from_node,to_node,x_pu,r_pu,limit_mw
      L,A,B,0.1,0.02,
      SHUT,B,C,0.1,0.05,0
    offers: |
      date,period,offer,agent,node,side,mw,price
      2025-06-02,0,GA,S1,A,injection,200,60
      2025-06-02,0,GB,S2,B,injection,200,20
      2025-06-02,0,DA,B1,A,withdrawal,49.75,500
      2025-06-02,0,DB,B2,B,withdrawal,99,500
      2025-06-02,0,DC,B3,C,withdrawal,10,500
      2025-06-02,1,GA,S1,A,injection,200,-50.1
      2025-06-02,1,GB,S2,B,injection,200,-50
      2025-06-02,1,DA,B1,A,withdrawal,49.75,500
      2025-06-02,1,DB,B2,B,withdrawal,99,500
      2025-06-02,1,DC,B3,C,withdrawal,10,500
  expect:
    flows: |
      period,branch,flow_mw
      0,L,-50
      1,L,100
    prices: |
      period,node,price
      1,A,-50.1
      1,B,-52.145
  tolerance: 0.011
