format: 1
about: >-
  Two circuits of 60 MW carry 120. Each state has its own limits (D2.1), so after the loss of
  one (D2.2) the other may carry its emergency limit of 80. The request bids 10 a MW.
procedure: auction
input:
  nodes: |
    node,area
    1,GT
    2,GT
  branches: |
    branch,from_node,to_node,x_pu,limit_mw,emergency_limit_mw
    1-2-1,1,2,0.1,60,80
    1-2-2,1,2,0.1,60,80
  contingencies: |
    contingency,branch
    ONE,1-2-2
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd
    R,A1,1,2,200,2000
runs:
  - about: Contingencies are off (3.3.15), so the emergency limit plays no part.
    expect:
      awards: |
        request,mw,payment_usd
        R,120,1200
  - set:
      auction.use_contingencies: true
    expect:
      awards: |
        request,mw,payment_usd
        R,80,800
  - about: Held to its normal limit, the other carries 60.
    set:
      auction.use_contingencies: true
      auction.contingency_limits: normal
    expect:
      awards: |
        request,mw,payment_usd
        R,60,600
