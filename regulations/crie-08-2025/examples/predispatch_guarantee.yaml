format: 1
about: IV.4.3. A buyer who owes 500 a period against a guarantee of 1,200 is removed from the third.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
  branches: |
    branch,from_node,to_node,x_pu
  guarantees: |
    agent,available_usd
    SHORT,1200
    RICH,100000
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,G,SELLER,A,injection,100,50
    2025-06-02,0,D1,SHORT,A,withdrawal,10,100
    2025-06-02,1,G,SELLER,A,injection,100,50
    2025-06-02,1,D1,SHORT,A,withdrawal,10,100
    2025-06-02,2,G,SELLER,A,injection,100,50
    2025-06-02,2,D1,SHORT,A,withdrawal,10,100
    2025-06-02,2,D2,RICH,A,withdrawal,5,100
    2025-06-02,3,G,SELLER,A,injection,100,50
    2025-06-02,3,D1,SHORT,A,withdrawal,1,100
runs:
  - expect:
      cleared: |
        period,offer,mw
        1,D1,10
        2,D1,0
        2,D2,5
        2,G,5
        3,D1,0
