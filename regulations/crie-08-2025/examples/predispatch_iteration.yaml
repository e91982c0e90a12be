format: 1
about: IV. Non-firm contracts give way pro rata, and the last run's prices carry no penalty.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    L,A,B,0.1,100
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,FIRM,CF,S1,B1,A,B,60
    2025-06-02,0,N1,CNFFF,S2,B2,A,B,30
    2025-06-02,0,N2,CNFFF,S3,B3,A,B,50
    2025-06-02,0,PAYS,CNFFF,S4,B4,A,B,40
  offers: |
    date,period,offer,agent,node,contract,side,mw,price
    2025-06-02,0,F,S1,A,FIRM,injection,60,50
    2025-06-02,0,SPOT,S5,A,,injection,100,40
    2025-06-02,0,CVT,B4,B,PAYS,transmission,40,5
runs:
  - tolerance: 0.0005
    expect:
      schedule: |
        contract,declared_mw,injection_mw,withdrawal_mw
        FIRM,60,0,60
        N1,14.999,14.999,14.999
        N2,24.999,24.999,24.999
        PAYS,0.002,0.002,0.002
      cuts: |
        contract,cause,declared_cut_mw
        N1,optimisation,15.001
      prices: |
        node,price
        A,40
        B,45
  - replace:
      branches: |
        branch,from_node,to_node,x_pu,limit_mw
        L,A,B,0.1,150
    expect:
      schedule: |
        contract,declared_mw
        N1,30
        N2,50
        PAYS,10
      obligations: |
        agent,owed_usd
        S1,2400
        S5,-2400
        B1,300
        B4,50
