format: 1
about: A normal period, a fault that leaves a surplus, and a fault that leaves a deficit.
procedure: deviations
input:
  interchanges: |
    date,period,area,node,scheduled_mw,metered_mw,ex_post_price,ex_ante_price,national_price
    2016-07-01,0,GT,G1,50,80,100,1,1
    2016-07-01,0,GT,G2,20,10,60,1,1
    2016-07-01,0,SV,S1,-70,-90,80,1,1
    2016-07-01,1,GT,G1,10,-20,100,,
    2016-07-01,1,SV,S1,-30,-10,80,,
    2016-07-01,1,HN,H1,20,30,,50,1
    2016-07-01,2,GT,G1,0,10,100,,
    2016-07-01,2,SV,S1,0,-15,80,,
    2016-07-01,2,HN,H1,0,5,,,40
  faults: |
    date,period,area,role
    2016-07-01,1,GT,origin
    2016-07-01,1,SV,affected
    2016-07-01,2,GT,origin
    2016-07-01,2,SV,affected
runs:
  - expect:
      settlement: |
        period,area,role,deviation_mwh,price,amount_usd,allocation_usd,total_usd
        0,GT,normal,20,90,1800,-100,1700
        0,SV,normal,-20,80,-1600,-100,-1700
        1,GT,origin,-30,100,-3000,0,-3000
        1,SV,affected,20,80,1600,600,2200
        1,HN,normal,10,50,500,300,800
        2,GT,origin,10,100,0,-200,-200
        2,SV,affected,-15,80,0,0,0
        2,HN,normal,5,40,200,0,200
      tie_deviations: |
        period,node,price,price_source
        0,G1,100,ex_post
        1,H1,50,ex_ante
        2,H1,40,national
  - about: >-
      A fault from outside the market. SV's shortfall is not charged, and the deficit of 1,200 in
      period 2 is shared 10:15:5 as if there were no fault.
    replace:
      faults: |
        date,period,area,role
        2016-07-01,2,MX,origin
        2016-07-01,2,SV,affected
    expect:
      settlement: |
        period,area,amount_usd,allocation_usd,sharing
        2,GT,1000,-400,normal
        2,SV,0,-600,normal
        2,HN,200,-200,normal
    notices: [no_origin, outside_market]
  - replace:
      interchanges: |
        date,period,area,node,scheduled_mw,metered_mw,ex_post_price
        2016-07-01,1,GT,G1,10,-20,100
        2016-07-01,1,SV,UNPRICED,-30,0,
        2016-07-01,2,GT,G1,0,10,100
        2016-07-01,2,SV,UNPRICED,0,-10,80
    refused: [UNPRICED]
