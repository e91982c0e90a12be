format: 1
about: >-
  3.3.11 asks 100% of the bid from an agent that missed a payment, in later auctions. Any other
  posts 20% (3.2.7(d)). Each bids 1,000 and posts 200 on 7 March 2017.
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
    2017-03-07,2017-04,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,guarantee_usd
    R1,DEBTOR,A,B,10,1000,200
    R2,OTHER,A,B,10,1000,200
runs:
  - about: DEBTOR missed a payment in February. OTHER will not miss one until April.
    replace:
      defaults: |
        auction_date,term,request,agent,date,reason
        2016-12-07,annual,Y1,DEBTOR,2017-02-07,payment
        2016-12-07,annual,Y2,OTHER,2017-04-07,payment
    expect:
      admission: |
        request,accepted,reason,required_guarantee_usd
        R1,no,guarantee,1000
        R2,yes,,200
  - about: OTHER missed only its performance guarantee.
    replace:
      defaults: |
        auction_date,term,request,agent,date,reason
        2016-12-07,annual,Y1,DEBTOR,2017-02-07,payment
        2016-12-07,annual,Y2,OTHER,2016-12-20,guarantee
    expect:
      admission: |
        request,accepted,reason,required_guarantee_usd
        R1,no,guarantee,1000
        R2,yes,,200
