format: 1
about: In an equal triangle A→C puts 2/3 of itself on AC, and B→C puts 1/3.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
    C,HN
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    AB,A,B,0.1,
    BC,B,C,0.1,
    AC,A,C,0.1,40
  contingencies: |
    contingency,branch
    LOSE_AB,AB
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,kind,injection_node,withdrawal_node,mw,bid_usd
    R1,A1,DF,A,C,50,600
    R2,A2,DF,B,C,60,300
    P1,A3,DFPP,C,A,30,30
    P2,A4,DFPP,A,C,60,1200
runs:
  - expect:
      awards: |
        request,mw,payment_usd
        R1,50,500
        R2,20,100
  - set:
      auction.use_contingencies: true
    expect:
      awards: |
        request,mw,payment_usd
        R1,40,480
        R2,40,200
  - about: Financial rights do net, and counterflow is paid for.
    set:
      auction.allow_financial_rights: true
    expect:
      awards: |
        request,mw,payment_usd
        R1,30,360
        R2,0,0
        P1,30,-360
        P2,60,720
      income: |
        month,ivdt_usd
        2016-07,720
