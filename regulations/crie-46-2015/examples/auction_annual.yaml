format: 1
about: An annual bid is twelve equal monthly bids (3.3.4); each month's minimum is floored by itself
  (3.4.2).
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw,in_service_from
    L1,A,B,0.1,50,
    L2,B,A,0.1,50,
    PLANNED,A,B,0.1,50,2017-06-01
  outages: |
    branch,first_date,last_date
    L2,2017-03-10,2017-03-12
  auction: |
    date,first_month,term
    2016-12-07,2017-01,annual
  projected_prices: |
    month,node,price
    2017-01,A,60
    2017-01,B,60.01
    2017-02,A,60
    2017-02,B,57
    2017-03,A,60
    2017-03,B,60
    2017-04,A,60
    2017-04,B,60
    2017-05,A,60
    2017-05,B,60
    2017-06,A,60
    2017-06,B,60
    2017-07,A,60
    2017-07,B,60
    2017-08,A,60
    2017-08,B,60
    2017-09,A,60
    2017-09,B,60
    2017-10,A,60
    2017-10,B,60
    2017-11,A,60
    2017-11,B,60
    2017-12,A,60
    2017-12,B,60
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,guarantee_usd
    R,A1,A,B,120,14400,1440
runs:
  - expect:
      admission: |
        request,accepted,minimum_bid_usd,required_guarantee_usd
        R,yes,892.80,1440
      awards: |
        request,month,mw,payment_usd
        R,2017-01,100,1000
        R,2017-03,50,500
        R,2017-12,100,1000
