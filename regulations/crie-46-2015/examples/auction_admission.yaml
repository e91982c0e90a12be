format: 1
about: February 2016 has 696 hours, so 10 MW over a spread of 5 must bid 34,800.
procedure: auction
input:
  nodes: |
    node,area
    G,GT
    S,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    L,G,S,0.1,100
  auction: |
    date,first_month,term
    2016-01-08,2016-02,monthly
  holidays: |
    date
    2016-01-01
  agents: |
    agent,authorised,defaulted
    GOOD,yes,no
    DEBTOR,yes,yes
    BARRED,no,no
  projected_prices: |
    month,node,price
    2016-02,G,60
    2016-02,S,65
  requests: |
    request,agent,counterparty,kind,injection_node,withdrawal_node,mw,bid_usd,guarantee_usd,certified_injection_mw,certified_withdrawal_mw,received
    EXACT,GOOD,GOOD,DF,G,S,10,34800,6960,10,10,2016-01-05
    BACK,GOOD,GOOD,DF,S,G,10,0,0,10,10,2016-01-04
    LOW,GOOD,GOOD,DF,G,S,10,34799.99,7000,10,10,2016-01-04
    THIN,GOOD,GOOD,DF,G,S,10,40000,7999,10,10,2016-01-04
    DEBT,DEBTOR,GOOD,DF,G,S,10,40000,8000,10,10,2016-01-04
    LATE,GOOD,GOOD,DF,G,S,10,40000,8000,10,10,2016-01-06
    FINANCIAL,GOOD,GOOD,DFPP,G,S,10,40000,8000,10,10,2016-01-04
    TWICE,GOOD,BARRED,DF,G,S,10,40000,8000,10,9,2016-01-04
runs:
  - expect:
      admission: |
        request,accepted,reason,minimum_bid_usd,required_guarantee_usd
        EXACT,yes,,34800,6960
        BACK,yes,,0,0
        LOW,no,minimum_price,34800,6960
        THIN,no,guarantee,34800,8000
        DEBT,no,guarantee,34800,40000
        LATE,no,late,,
        FINANCIAL,no,not_allowed,,
        TWICE,no,not_authorised;not_certified,,
      awards: |
        request,mw,payment_usd
        EXACT,10,0
        BACK,10,0
      calendar: |
        step,date
        requests_close,2016-01-05
        results,2016-01-08
        final_award,2016-01-12
        invoice,2016-01-14
        payment_due,2016-01-21
        certificates,2016-01-26
        statement,2016-02-02
