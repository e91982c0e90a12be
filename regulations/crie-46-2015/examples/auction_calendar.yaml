format: 1
about: >-
  San Salvador keeps 3 and 5 August as well as the national 6 August. The business days of August
  2020 are then 4, 7, 10, 11, 12 and so on. Requests close on the second (3.2.4), so one of 7
  August is in time.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    L,A,B,0.1,100
  auction: |
    date,first_month,term
    2020-08-12,2020-09,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,received
    FRIDAY,A1,A,B,50,500,2020-08-07
    MONDAY,A2,A,B,50,500,2020-08-10
runs:
  - expect:
      admission: |
        request,accepted,reason
        FRIDAY,yes,
        MONDAY,no,late
      calendar: |
        step,date
        requests_close,2020-08-07
        checks_end,2020-08-11
        results,2020-08-12
        final_award,2020-08-14
        invoice,2020-08-18
        payment_due,2020-08-25
        certificates,2020-08-28
  - about: An auction in August is for September, so October may be a slip.
    replace:
      auction: |
        date,first_month,term
        2020-08-12,2020-10,monthly
    expect:
      awards: |
        request,month,mw
        FRIDAY,2020-10,50
    notices:
      - unusual_month
