format: 1
about: >-
  Three annual awards of 100, 200 and 300 for the first three months. I pays by instalments, P pays
  all at once, and G pays January but posts no performance guarantee.
procedure: billing
input:
  auction: |
    date,first_month,term
    2016-12-07,2017-01,annual
  calendar: |
    step,date,clause
    conciliation,2016-12-12,3.5.1
    invoice,2016-12-13,3.6.1
    payment_due,2016-12-20,3.3.8
    settlement,2016-12-22,3.7.1
    certificates,2016-12-23,3.9.1
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,guarantee_usd
    G,GAMMA,A,B,10,700,70
  awards: |
    request,month,agent,mw,loss_mw,payment_usd,right
    I,2017-01,IOTA,10,0,100,I
    I,2017-02,IOTA,10,0,200,I
    I,2017-03,IOTA,10,0,300,I
    P,2017-01,PI,10,0,100,P
    P,2017-02,PI,10,0,200,P
    P,2017-03,PI,10,0,300,P
    G,2017-01,GAMMA,10,0,100,G
    G,2017-02,GAMMA,10,0,200,G
    G,2017-03,GAMMA,10,0,300,G
  billing: |
    date
    2017-02-28
  payments: |
    date,request,amount_usd,kind
    2016-12-20,I,100,payment
    2016-12-20,I,500,guarantee
    2017-02-07,I,200,payment
    2016-12-19,P,600,payment
    2016-12-20,G,100,payment
  yields: |
    month,yield_usd
    2017-02,1.25
runs:
  - expect:
      conciliation: |
        request,charge_usd,prepaid,guarantee_required_usd,guarantee_posted_usd
        I,600,no,500,500
        P,600,yes,0,0
        G,600,no,500,0
      invoices: |
        request,instalment,due,amount_usd,status
        I,1,2016-12-20,100,paid
        I,2,2017-02-07,200,paid
        I,3,2017-03-07,300,open
        P,1,2016-12-20,600,paid
        G,1,2016-12-20,100,paid
        G,2,,200,cancelled
      defaults: |
        request,date,reason,annulled_from,guarantee_called_usd
        G,2016-12-20,guarantee,2017-02,70
      payouts: |
        month,settlement_date,claim_usd,total_usd,retained_usd
        2017-01,2016-12-22,300,300,0
        2017-02,2017-02-09,400,401.25,0
        2017-03,2017-03-09,600,300,300
    notices: [default, not_yet_due]
