format: 1
about: >-
  Only accepted requests enter the model (1.3, 3.3.4), so one that comes after 2 June (3.2.4)
  changes nothing. With no accepted loss offer there are no losses: BUY fills the line, 100 MW
  at 10 a MW.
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
    request,agent,injection_node,withdrawal_node,mw,bid_usd,received,max_loss_pct
    BUY,A1,A,B,150,1500,2016-06-01,
    LATE,A2,A,B,10,500,2016-06-03,5
runs:
  - expect:
      admission: |
        request,accepted,reason
        BUY,yes,
        LATE,no,late
      awards: |
        request,mw,loss_mw,payment_usd
        BUY,100,0,1000
  - about: An offer of 0% is no loss offer.
    replace:
      requests: |
        request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
        BUY,A1,A,B,150,1500,0
    expect:
      awards: |
        request,mw,loss_mw,payment_usd
        BUY,100,0,1000
  - about: >-
      The late sale takes none of E1, so the timely one stands. 40 MW are free, and BUY gets its
      other 50 from SELL, whose 4 a MW sets the price (D4.2.1).
    set:
      auction.allow_sales: true
    replace:
      rights: |
        right,agent,injection_node,withdrawal_node,mw,first_month,last_month
        E1,H1,A,B,60,2016-01,2016-12
      requests: |
        request,agent,injection_node,withdrawal_node,mw,bid_usd,received,sells
        BUY,A1,A,B,90,900,2016-06-01,
        LATE,H1,A,B,60,120,2016-06-03,E1
        SELL,H1,A,B,60,240,2016-06-01,E1
    expect:
      admission: |
        request,accepted
        SELL,yes
        LATE,no
      awards: |
        request,mw,payment_usd
        BUY,90,360
        SELL,50,-200
