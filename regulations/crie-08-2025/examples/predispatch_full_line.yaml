format: 1
about: A contract that exactly fills a line is not cut, and no penalty reaches the prices.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    L,A,B,0.1,100
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,N,CNFFF,S1,B1,A,B,100
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,NEAR,S2,A,injection,50,40
    2025-06-02,0,FAR,S3,B,injection,50,50
runs:
  - expect:
      schedule: |
        contract,declared_mw
        N,100
      prices: |
        node,price
        A,40
        B,40
    notices: [price_not_unique]
