format: 1
about: The PJM five-bus system of Li and Bo (2010), with its well-known prices.
procedure: predispatch
input:
  nodes: |
    node,area
    1,X
    2,X
    3,X
    4,X
    5,X
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    1-2,1,2,0.0281,400
    1-4,1,4,0.0304,
    1-5,1,5,0.0064,
    2-3,2,3,0.0108,
    3-4,3,4,0.0297,
    4-5,4,5,0.0297,240
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,G1,G,1,injection,40,14
    2025-06-02,0,G2,G,1,injection,170,15
    2025-06-02,0,G3,G,3,injection,520,30
    2025-06-02,0,G4,G,4,injection,200,40
    2025-06-02,0,G5,G,5,injection,600,10
    2025-06-02,0,D2,D,2,withdrawal,300,1000
    2025-06-02,0,D3,D,3,withdrawal,300,1000
    2025-06-02,0,D4,D,4,withdrawal,400,1000
runs:
  - expect:
      prices: |
        node,price
        1,16.98
        2,26.38
        3,30
        4,39.94
        5,10
      cleared: |
        offer,mw
        G3,323.49
        G4,0
        G5,466.51
      flows: |
        branch,flow_mw
        4-5,-240
