format: 1
about: The border is closed, so the two contracts must cancel at 50 MW. Each one's ε forces a cut
  on the other, and the procedure must still end.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu
    L,A,B,0.1
  transfer_limits: |
    from_area,to_area,transfer_mw
    GT,SV,0
    SV,GT,0
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,EAST,CNFFF,S1,B1,A,B,60
    2025-06-02,0,WEST,CNFFF,S2,B2,B,A,50
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,G,S3,A,injection,100,40
    2025-06-02,0,H,S4,B,injection,100,50
runs:
- expect:
    schedule: |
      contract,declared_mw
      EAST,50
      WEST,50
    prices: |
      node,price
      A,40
      B,40
  tolerance: 0.02
