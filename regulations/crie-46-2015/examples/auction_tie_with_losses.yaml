format: 1
about: Both bid 10 USD/MW for BC and losses cost nothing, so they share its 100 MW equally, although
  only FAR causes a loss.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,GT
    C,SV
  branches: |
    branch,from_node,to_node,x_pu,r_pu,limit_mw
    AB,A,B,0.1,0.01,
    BC,B,C,0.1,0,100
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
    NEAR,A1,B,C,100,1000,10
    FAR,A2,A,C,100,1000,5
runs:
- expect:
    awards: |
      request,mw
      NEAR,50
      FAR,50
  tolerance: 0.05
- about: Zero bids share it in the same way.
  replace:
    requests: |
      request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
      NEAR,A1,B,C,100,0,0
      FAR,A2,A,C,100,0,5
  expect:
    awards: |
      request,mw,payment_usd
      NEAR,50,0
      FAR,50,0
  tolerance: 0.05
