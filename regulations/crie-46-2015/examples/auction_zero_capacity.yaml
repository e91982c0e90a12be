format: 1
about: The rights cross SV, which can import nothing, not even its half of a loss. So AB must carry
  nothing, and OUT gets only the 30 MW that BACK cancels. OUT's 10 USD/MW is the price both ways.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
    C,GT
  branches: |
    branch,from_node,to_node,x_pu,r_pu
    AB,A,B,0.1,0.02
    BC,B,C,0.1,0
  transfer_limits: |
    from_area,to_area,transfer_mw
    GT,SV,0
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
    OUT,A1,A,C,50,500,5
    BACK,A2,C,A,30,150,5
runs:
- expect:
    awards: |
      request,mw,payment_usd
      OUT,30,300
      BACK,30,-300
  tolerance: 0.1
- about: With no counterflow it gets nothing.
  replace:
    requests: |
      request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
      OUT,A1,A,C,50,500,5
  expect:
    awards: |
      request,mw,payment_usd
      OUT,0,0
  tolerance: 0.1
