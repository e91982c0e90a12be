format: 1
about: An annual right costs 1,000 a month. Its buyer pays January, posts the other 11,000 and misses
  7 February. That calls its bid guarantee and annuls the rest (3.3.10). Ten days later it owes 1,000
  and 1,000·9%·10/360 = 2.50 of interest (3.6.2).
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
  agents: |
    agent,authorised
    BUYER,yes
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,guarantee_usd
    Y,BUYER,A,B,10,15000,1500
  awards: |
    request,month,agent,mw,loss_mw,payment_usd,right
    Y,2017-01,BUYER,10,0,1000,Y
    Y,2017-02,BUYER,10,0,1000,Y
    Y,2017-03,BUYER,10,0,1000,Y
    Y,2017-04,BUYER,10,0,1000,Y
    Y,2017-05,BUYER,10,0,1000,Y
    Y,2017-06,BUYER,10,0,1000,Y
    Y,2017-07,BUYER,10,0,1000,Y
    Y,2017-08,BUYER,10,0,1000,Y
    Y,2017-09,BUYER,10,0,1000,Y
    Y,2017-10,BUYER,10,0,1000,Y
    Y,2017-11,BUYER,10,0,1000,Y
    Y,2017-12,BUYER,10,0,1000,Y
  billing: |
    date,late_interest_pct
    2017-02-17,9
  payments: |
    date,request,amount_usd,kind
    2016-12-20,Y,1000,payment
    2016-12-20,Y,11000,guarantee
runs:
- expect:
    conciliation: |
      request,owed_usd
      Y,1002.50
    defaults: |
      request,date,reason,annulled_from,guarantee_called_usd
      Y,2017-02-07,payment,2017-02,1500
    income: |
      month,ivdt_usd
      2017-01,1000
      2017-02,0
  tolerance: 0.011
- about: The invoice goes with the month that is annulled, so nothing is owed and no interest runs.
  set:
    billing.annulled_invoice: cancelled
  expect:
    conciliation: |
      request,owed_usd
      Y,0
    defaults: |
      request,date,reason,annulled_from,guarantee_called_usd
      Y,2017-02-07,payment,2017-02,1500
    income: |
      month,ivdt_usd
      2017-01,1000
      2017-02,0
  tolerance: 0.011
- about: The performance guarantee pays February's 1,000, which reaches the owners. The rate is 0
    here.
  set:
    billing.performance_guarantee: called
  replace:
    billing: |
      date,late_interest_pct
      2017-02-17,0
  expect:
    conciliation: |
      request,owed_usd
      Y,0
    income: |
      month,ivdt_usd
      2017-01,1000
      2017-02,1000
  tolerance: 0.011
- about: Paying January and posting no guarantee is a default (3.3.10). No payment was missed, so
    the agent is not marked (3.3.11).
  replace:
    payments: |
      date,request,amount_usd,kind
      2016-12-20,Y,1000,payment
  expect:
    defaults: |
      request,date,reason,annulled_from,guarantee_called_usd
      Y,2016-12-20,guarantee,2017-02,1500
    agents: |
      agent,defaulted
      BUYER,no
  tolerance: 0.011
