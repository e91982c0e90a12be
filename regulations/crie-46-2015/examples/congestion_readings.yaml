format: 1
about: D9.2.3. The right earns 40·(60 − 50) = 400 on AB, which has only national flow and so no CVT.
  All of it is then δ, to be spread over BC's 900 and CD's −300. By absolute values they bear 300
  and 100.
procedure: congestion
input:
  nodes: |
    node,area
    A,GT
    B,GT
    C,SV
    D,SV
  branches: |
    branch,from_node,to_node,x_pu,owner
    AB,A,B,0.1,OWNER1
    BC,B,C,0.1,OWNER2
    CD,C,D,0.1,OWNER3
  prices: |
    date,period,node,price
    2016-07-01,0,A,50
    2016-07-01,0,B,60
    2016-07-01,0,C,69
    2016-07-01,0,D,66
  flows: |
    date,period,branch,flow_mw,national_flow_mw
    2016-07-01,0,AB,100,100
    2016-07-01,0,BC,100,0
    2016-07-01,0,CD,100,0
  rights: |
    right,agent,injection_node,withdrawal_node,mw,first_month,last_month,loss_mw
    R,HOLDER,A,B,40,2016-07,2016-07,2
runs:
- expect:
    rents: |
      right,rent_usd
      R,400
    charges: |
      branch,cvt_usd,net_cvt_usd
      AB,0,0
      BC,900,600
      CD,-300,-400
  tolerance: 0.011
- about: As printed, each keeps 1 − 400/600 of its CVT.
  set:
    congestion.balance_base: signed
  expect:
    rents: |
      right,rent_usd
      R,400
    charges: |
      branch,net_cvt_usd
      AB,0
      BC,300
      CD,-100
  tolerance: 0.011
- about: Section 3, with 42 MW injected. The rent is 40·60 − 42·50 = 300, borne as 225 and 75.
  set:
    congestion.rent_losses: charged
  expect:
    rents: |
      right,rent_usd
      R,300
    charges: |
      branch,net_cvt_usd
      AB,0
      BC,675
      CD,-375
  tolerance: 0.011
