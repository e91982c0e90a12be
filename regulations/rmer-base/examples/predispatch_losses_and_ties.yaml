format: 1
about: At 100 MW the line loses 2 MW, and the far price is the near one times 1.02/0.98.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,r_pu
    L,A,B,0.1,0.02
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,G,S1,A,injection,200,50
    2025-06-02,0,D,B1,B,withdrawal,99,500
    2025-06-02,1,G,S1,A,injection,200,-50
    2025-06-02,1,D,B1,B,withdrawal,99,500
    2025-06-02,2,SMALL,S1,A,injection,100,20
    2025-06-02,2,LARGE,S2,A,injection,300,20
    2025-06-02,2,D,B1,A,withdrawal,200,500
    2025-06-02,3,DEAR,S1,A,injection,100,50
    2025-06-02,3,CHEAP,S2,A,injection,100,20
    2025-06-02,3,D,B1,A,withdrawal,100,500
runs:
  - expect:
      flows: |
        period,branch,flow_mw,loss_mw
        0,L,100,2
        1,L,100,2
      cleared: |
        period,offer,mw
        0,G,101
        1,G,101
        2,SMALL,50
        2,LARGE,150
      prices: |
        period,node,price
        0,B,52.04
        1,B,-52.04
        3,A,20
    notices: [price_not_unique]
