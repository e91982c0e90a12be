format: 1
about: >-
  Each tie node at its own price: GT has 30·100 − 10·60 = 2,400. In the fault, GT pays for the
  node that fell short and gets nothing for the other.
procedure: deviations
input:
  interchanges: |
    date,period,area,node,scheduled_mw,metered_mw,ex_post_price
    2016-07-01,0,GT,G1,50,80,100
    2016-07-01,0,GT,G2,20,10,60
    2016-07-01,0,SV,S1,-70,-90,80
    2016-07-01,1,GT,G1,50,80,100
    2016-07-01,1,GT,G2,20,10,60
    2016-07-01,1,SV,S1,-70,-90,80
  faults: |
    date,period,area,role
    2016-07-01,1,GT,origin
runs:
  - expect:
      settlement: |
        period,area,amount_usd,allocation_usd,total_usd
        0,GT,2400,-400,2000
        0,SV,-1600,-400,-2000
        1,GT,-600,0,-600
        1,SV,-1600,2200,600
    notices: [stand_in]
