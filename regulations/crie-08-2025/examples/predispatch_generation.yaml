format: 1
about: III.1 and III.2. M1 has 90 MW free and fails Ec. 1; M2 has 80 and fails Ec. 2; M3 is undeclared.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
    ALONE,SV
  branches: |
    branch,from_node,to_node,x_pu
    L,A,B,0.1
  national: |
    date,period,node,meter,generation_mw,demand_mw,max_generation_mw,primary_reserve_mw,secondary_reserve_mw
    2025-06-02,0,A,M1,80,0,200,5,5
    2025-06-02,0,A,M2,20,0,100,0,0
    2025-06-02,0,A,LOAD,0,100,0,0,0
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,meter,declared_mw,required_mw,seller_commits,buyer_commits
    2025-06-02,0,CF1,CF,S1,B1,A,B,M1,30,30,si,ne
    2025-06-02,0,CF2,CF,S1,B1,A,B,M1,60,60,no,ne
    2025-06-02,0,CF3,CF,S1,B1,A,B,M1,40,30,no,ne
    2025-06-02,0,N1,CNFFF,S1,B1,A,B,M1,10,,si,si
    2025-06-02,0,CF4,CF,S2,B1,A,B,M2,30,30,no,ne
    2025-06-02,0,CF5,CF,S2,B1,A,ALONE,M2,25,25,no,ne
    2025-06-02,0,N2,CNFFF,S2,B1,A,B,M2,10,,si,si
    2025-06-02,0,N3,CNFFF,S2,B1,A,B,M2,50,,si,no
    2025-06-02,0,N4,CNFFF,S2,B1,A,B,M2,30,,no,no
    2025-06-02,0,N5,CNFFF,S3,B2,A,B,M3,20,,si,si
    2025-06-02,0,N6,CNFFF,S3,B2,A,B,M3,15,,no,si
    2025-06-02,0,FIN,CNFF,S2,B1,A,B,M2,500,,ne,ne
  offers: |
    date,period,offer,agent,node,meter,contract,side,mw,price
    2025-06-02,0,SPOT,S1,A,M1,,injection,20,95
    2025-06-02,0,LOCAL,S4,B,,,injection,1000,90
    2025-06-02,0,F1,S1,A,M1,CF1,injection,30,50
    2025-06-02,0,F2,S1,A,M1,CF2,injection,60,50
    2025-06-02,0,F3,S1,A,M1,CF3,injection,40,50
    2025-06-02,0,F4,S2,A,M2,CF4,injection,30,50
    2025-06-02,0,F5,S2,A,M2,CF5,injection,25,50
runs:
  - expect:
      schedule: |
        contract,declared_mw,required_mw,injection_mw,withdrawal_mw
        CF1,30,30,30,30
        CF2,36,36,36,36
        CF3,24,24,24,24
        N1,0,,0,0
        CF4,30,30,30,30
        CF5,0,0,0,0
        N2,10,,10,10
        N3,25,,25,25
        N4,15,,15,15
        N5,20,,0,20
        N6,0,,0,0
        FIN,500,,0,0
      cuts: |
        contract,cause,declared_cut_mw
        CF5,connectivity,25
        CF2,generation,24
        N1,firm_priority,10
        N3,generation,25
      prices: |
        node,price
        B,90
      obligations: |
        agent,owed_usd
        S3,1800
        S4,-1800
  - about: The day before the procedure, nothing is cut for lack of generation.
    on: '2025-04-14'
    expect:
      schedule: |
        contract,declared_mw
        CF2,60
        N3,50
        N6,15
