format: 1
about: The old right of 99 MW supplies its own 2 MW of losses. NEW cancels its flow, so nothing is
  lost. No limit is full, and NEW gets all that it asks for at no charge.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,r_pu
    L,A,B,0.1,0.02
  rights: |
    right,agent,injection_node,withdrawal_node,mw,first_month,last_month,loss_mw
    OLD,H,A,B,99,2016-01,2016-12,2
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
    NEW,A1,B,A,99,990,5
runs:
- expect:
    awards: |
      request,mw,loss_mw,payment_usd
      NEW,99,0,0
  tolerance: 0.011
