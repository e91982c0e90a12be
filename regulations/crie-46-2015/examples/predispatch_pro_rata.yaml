format: 1
about: The rule of 2.4 runs only after a firm cut in 2015, and before every optimisation in 2025.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu
    L,B,A,0.1
  transfer_limits: |
    from_area,to_area,transfer_mw
    GT,SV,100
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-04-14,0,OUT,CF,S1,B1,A,B,150
    2025-04-14,0,BACK,CF,S2,B2,B,A,30
    2025-04-15,0,OUT,CF,S1,B1,A,B,150
    2025-04-15,0,BACK,CF,S2,B2,B,A,30
  offers: |
    date,period,offer,agent,node,contract,side,mw,price
    2025-04-14,0,F1,S1,A,OUT,injection,150,50
    2025-04-14,0,F2,S2,B,BACK,injection,30,60
    2025-04-14,0,LOCAL,S3,B,,injection,100,200
    2025-04-15,0,F1,S1,A,OUT,injection,150,50
    2025-04-15,0,F2,S2,B,BACK,injection,30,60
    2025-04-15,0,LOCAL,S3,B,,injection,100,200
runs:
  - tolerance: 0.0002
    expect:
      schedule: |
        date,contract,required_mw
        2025-04-14,OUT,150
        2025-04-14,BACK,30
        2025-04-15,OUT,124.999
        2025-04-15,BACK,24.999
      prices: |
        date,node,price
        2025-04-14,A,50
        2025-04-14,B,200
        2025-04-15,A,50
        2025-04-15,B,60
  - set:
      reduction.counterflow: spared
      reduction.epsilon_mw: 0.5
    expect:
      schedule: |
        date,contract,required_mw
        2025-04-15,OUT,129.5
        2025-04-15,BACK,30
  - about: With no local offer the 2015 model must cut, so the rule runs.
    on: '2016-03-01'
    replace:
      offers: |
        date,period,offer,agent,node,contract,side,mw,price
        2025-04-14,0,F1,S1,A,OUT,injection,150,50
        2025-04-14,0,F2,S2,B,BACK,injection,30,60
        2025-04-15,0,F1,S1,A,OUT,injection,150,50
        2025-04-15,0,F2,S2,B,BACK,injection,30,60
    expect:
      schedule: |
        date,contract,declared_mw,required_mw
        2025-04-14,OUT,125,125
        2025-04-14,BACK,25,25
