format: 1
about: Equal bids share pro rata (3.2.1c), and a firm right never relies on counterflow (4).
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    L,B,A,0.1,100
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd
    F1,A1,A,B,50,500
    F2,A2,A,B,150,1500
    BACK,A3,B,A,150,1200
runs:
  - about: As printed, the two directions' prices of 10 and 8 net to 2.
    expect:
      awards: |
        request,mw,payment_usd
        F1,25,50
        F2,75,150
        BACK,100,0
  - set:
      auction.firm_price: per_limit
    expect:
      awards: |
        request,mw,payment_usd
        F1,25,250
        F2,75,750
        BACK,100,800
  - replace:
      requests: |
        request,agent,injection_node,withdrawal_node,mw,bid_usd
        F1,A1,A,B,50,0
        F2,A2,A,B,150,0
    expect:
      awards: |
        request,mw,payment_usd
        F1,25,0
        F2,75,0
