format: 1
about: Both bids are 100 and a flow to D would lose something, so NEAR takes all 50 MW and nothing
  flows. SV cannot export, so B's price can be anything up to 100, and the cheapest offer sets it
  at 20.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
    C,GT
    D,GT
  branches: |
    branch,from_node,to_node,x_pu,r_pu
    AB,A,B,0.1,0
    BC,B,C,0.1,0
    DB,D,B,0.1,0.01
    AD,A,D,0.1,0.01
  transfer_limits: |
    from_area,to_area,transfer_mw
    SV,GT,0
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,N,CNFFF,S1,B1,D,C,10
  offers: |
    date,period,offer,agent,node,contract,side,mw,price
    2025-06-02,0,FAR,B2,D,,withdrawal,50,100
    2025-06-02,0,G,S2,A,,injection,50,20
    2025-06-02,0,NEAR,B3,A,,withdrawal,100,100
    2025-06-02,0,CVT,B1,C,N,transmission,10,0
runs:
- expect:
    cleared: |
      offer,mw
      G,50
      NEAR,50
      FAR,0
      CVT,0
    prices: |
      node,price
      A,100
      B,20
      C,100
      D,100
  notices:
  - price_not_unique
  tolerance: 0.011
