format: 1
about: >-
  STRONG and WEAK each take half of the flow, so together they carry 2·30 = 60 MW, and STRONG
  alone 300. The awards must fit every state of the month, as D5.2 asks of an annual auction.
  Both requests bid 10 a MW.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
    C,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    STRONG,A,B,0.1,300
    WEAK,A,B,0.1,30
    SPUR,B,C,0.1,100
  outages: |
    branch,first_date,last_date,first_period,last_period
    WEAK,2016-07-10,2016-07-10,3,3
    SPUR,2016-07-20,2016-07-20,3,3
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd
    AB,A1,A,B,400,4000
    BC,A2,B,C,150,1500
runs:
  - about: One hour is under 24, so both outages are ignored.
    expect:
      awards: |
        request,mw,payment_usd
        AB,60,600
        BC,100,1000
    notices:
      - short_outage
  - about: With WEAK out for three days, AB gets the lesser of 60 and 300.
    replace:
      outages: |
        branch,first_date,last_date
        WEAK,2016-07-10,2016-07-12
    expect:
      awards: |
        request,mw,payment_usd
        AB,60,600
        BC,100,1000
  - about: >-
      With STRONG out for 24 hours, AB gets the lesser of 60 and 30. A day without SPUR cuts C
      off.
    replace:
      outages: |
        branch,first_date,last_date
        STRONG,2016-07-10,2016-07-10
        SPUR,2016-07-20,2016-07-20
    expect:
      awards: |
        request,mw,payment_usd
        AB,30,300
        BC,0,0
  - about: If one hour counts, AB still gets the lesser of 60 and 300, and C is cut off.
    set:
      auction.least_outage_hours: 1
    expect:
      awards: |
        request,mw,payment_usd
        AB,60,600
        BC,0,0
  - about: Both branches are left out all month.
    set:
      auction.outage_model: whole_month
    expect:
      awards: |
        request,mw,payment_usd
        AB,300,3000
        BC,0,0
