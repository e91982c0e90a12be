format: 1
about: Rights already held take capacity (D3.1), and a sale gives it back.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    L,A,B,0.1,100
  rights: |
    right,agent,injection_node,withdrawal_node,mw,first_month,last_month
    E1,H1,A,B,60,2016-01,2016-12
    E2,H2,B,A,40,2016-07,2016-07
    EXPIRED,H2,A,B,30,2016-01,2016-06
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,sells
    BUY,A1,A,B,90,900,
    SELL,H1,A,B,60,240,E1
runs:
  - expect:
      admission: |
        request,accepted,reason
        SELL,no,not_allowed
      awards: |
        request,mw,payment_usd
        BUY,80,800
  - set:
      auction.existing_rights: gross
    expect:
      awards: |
        request,mw,payment_usd
        BUY,40,400
  - set:
      auction.existing_rights: gross
      auction.allow_sales: true
    expect:
      awards: |
        request,mw,payment_usd
        BUY,90,360
        SELL,50,-200
      income: |
        month,ivdt_usd
        2016-07,160
