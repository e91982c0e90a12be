format: 1
about: M1 can give 100 MW and offers 40 of them on the spot market, so Ec. 1 leaves 60 for a CF of
  80 (III.2). A run that cannot use part of its input must say so.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu
    L,A,B,0.1
  national: |
    date,period,node,meter,max_generation_mw
    2025-06-02,0,A,M1,100
  rights: |
    right,agent,injection_node,withdrawal_node,mw,first_month,last_month,payment_usd
    R1,B1,A,B,80,2025-06,2025-06,7200
  guarantees: |
    agent,available_usd
    S1,100000
    B1,100000
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,meter,declared_mw,right
    2025-06-02,0,FIRM,CF,S1,B1,A,B,M1,80,R1
  offers: |
    date,period,offer,agent,node,meter,contract,side,mw,price
    2025-06-02,0,F,S1,A,M1,FIRM,injection,80,50
    2025-06-02,0,SPOT,S1,A,M1,,injection,40,70
runs:
- expect:
    schedule: |
      contract,declared_mw
      FIRM,60
  tolerance: 0.011
- about: With no meter column in offers, the 40 MW cannot be deducted.
  replace:
    offers: |
      date,period,offer,agent,node,contract,side,mw,price
      2025-06-02,0,F,S1,A,FIRM,injection,80,50
      2025-06-02,0,SPOT,S1,A,,injection,40,70
  expect:
    schedule: |
      contract,declared_mw
      FIRM,80
  notices:
  - check_skipped
  tolerance: 0.011
- about: The 2015 rules check no guarantees.
  'on': '2025-04-14'
  expect:
    schedule: |
      contract,declared_mw
      FIRM,80
  notices:
  - rows_not_used
  tolerance: 0.011
