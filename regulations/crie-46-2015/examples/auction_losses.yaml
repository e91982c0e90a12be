format: 1
about: 100 MW on this line loses 2 MW, half at each end.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,r_pu,limit_mw
    L,A,B,0.1,0.02,100
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
    R,A1,A,B,150,1500,5
runs:
  - expect:
      awards: |
        request,mw,loss_mw,payment_usd
        R,99,2,990
  - about: The loss offer runs out first, at 0.0002·(1.005·P)² = 0.01·P.
    replace:
      requests: |
        request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
        R,A1,A,B,150,1500,1
    tolerance: 0.05
    expect:
      awards: |
        request,mw,loss_mw,payment_usd
        R,49.504,0.495,495.04
  - set:
      auction.loss_model: none
    expect:
      awards: |
        request,mw,loss_mw,payment_usd
        R,100,0,1000
