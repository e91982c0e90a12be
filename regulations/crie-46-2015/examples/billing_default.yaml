format: 1
about: >-
  Two buyers owe 10,000, of which a seller is due 2,500. B pays its 4,000 ten days late, so the
  creditors first get 60% each, and later share 4,000·9%·10/360 = 10 of interest 1:3.
procedure: billing
input:
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  calendar: |
    step,date,clause
    conciliation,2016-06-10,3.5.1
    invoice,2016-06-13,3.6.1
    payment_due,2016-06-21,3.3.8
    settlement,2016-06-23,3.7.1
    certificates,2016-06-24,3.9.1
  admission: |
    request,agent,accepted,reason,required_guarantee_usd
    A,ALFA,yes,,1500
    B,BETA,yes,,900
    S,SIGMA,yes,,
    X,XI,no,late,100
  awards: |
    request,month,agent,mw,loss_mw,payment_usd,right
    A,2016-07,ALFA,60,0,6000,A
    B,2016-07,BETA,40,0,4000,B
    S,2016-07,SIGMA,25,0,-2500,OLD
  agents: |
    agent,authorised
    ALFA,yes
    BETA,yes
  billing: |
    date,late_interest_pct
    2016-07-31,9
  payments: |
    date,request,amount_usd
    2016-06-21,A,6000
    2016-07-01,B,4010
runs:
  - expect:
      invoices: |
        request,amount_usd,interest_usd,status
        A,6000,0,paid
        B,4000,10,paid_late
        S,-2500,0,credit
      payouts: |
        party,claim_usd,on_time_usd,late_usd,interest_usd,total_usd
        SIGMA,2500,1500,1000,2.5,2502.5
        (transmission owners),7500,4500,3000,7.5,7507.5
      defaults: |
        request,date,reason,annulled_from,guarantee_called_usd
        B,2016-06-21,payment,2016-07,900
      agents: |
        agent,defaulted
        ALFA,no
        BETA,no
      certificates: |
        right,issued
        A,2016-06-24
      statements: |
        month,party,published,charges_usd,interest_usd,received_usd,balance_usd
        2016-06,BETA,2016-07-04,4000,9,0,4009
        2016-07,BETA,,0,1,4010,0
      register: |
        request,status,reason
        A,awarded,
        B,annulled,payment
        S,sold,
        X,rejected,late
      unallocated: |
        subject,usd
        guarantee B,900
    notices: [default, unallocated, guarantee_assumed]
  - about: >-
      The guarantee pays 900 at the settlement, so the interest is (900·2 + 3,100·10)·9%/360 = 8.20
      and the rest of B's payment goes back to it.
    set: {billing.called_guarantee: applied}
    expect:
      conciliation: |
        request,received_usd,owed_usd,refund_usd
        B,4010,0,901.8
      income: |
        month,ivdt_usd
        2016-07,7506.15
      unallocated: |
        subject,usd
    notices: [overpaid]
  - about: With ten business days of grace, B owes the interest but keeps its right.
    set: {billing.grace_days: 10}
    expect:
      defaults: |
        request
      income: |
        month,ivdt_usd
        2016-07,7507.5
