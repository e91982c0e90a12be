format: 1
about: OUT and BACK cancel, and SMALL loses a hundred-millionth of a MW on AB. Loss offers are free
  and to spare, so losses have no price. OUT pays its bid for CD, and BACK neither pays nor receives.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
    C,SV
    D,HN
    E,GT
  branches: |
    branch,from_node,to_node,x_pu,r_pu,limit_mw
    EA,E,A,0.1,0,0.01
    AB,A,B,0.1,0.01,
    BC,B,C,0.1,0,
    CD,C,D,0.1,0,
  transfer_limits: |
    from_area,to_area,transfer_mw
    HN,SV,30
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
    OUT,A1,D,A,100,1000,5
    BACK,A2,A,D,30,300,5
    SMALL,A3,E,B,100,2000,5
runs:
- expect:
    awards: |
      request,mw,payment_usd
      OUT,30,300
      BACK,30,0
      SMALL,0.01,0.2
  tolerance: 0.011
