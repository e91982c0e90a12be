format: 1
about: A CF is limited by its own right (CRIE-46-2015, 1.2). B1 holds all 100 MW of the line, and
  the parties to OTHER hold nothing. So OTHER goes to 0 before any pro-rata cut, and HELD keeps its
  100 MW.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,limit_mw
    L,A,B,0.1,100
  rights: |
    right,agent,injection_node,withdrawal_node,mw,first_month,last_month,payment_usd
    R1,B1,A,B,100,2025-06,2025-06,7200
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw,right
    2025-06-02,0,HELD,CF,S1,B1,A,B,100,R1
    2025-06-02,0,OTHER,CF,S2,B2,A,B,100,
  offers: |
    date,period,offer,agent,node,contract,side,mw,price
    2025-06-02,0,F1,S1,A,HELD,injection,100,50
    2025-06-02,0,F2,S2,A,OTHER,injection,100,40
runs:
- about: OTHER names no right.
  expect:
    schedule: |
      contract,declared_mw,required_mw
      HELD,100,100
      OTHER,0,0
    cuts: |
      contract,cause,declared_cut_mw
      OTHER,firm_right,100
  tolerance: 0.011
- about: OTHER names B1's right, and gets no share of it.
  replace:
    contracts: |
      date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw,right
      2025-06-02,0,HELD,CF,S1,B1,A,B,100,R1
      2025-06-02,0,OTHER,CF,S2,B2,A,B,100,R1
  expect:
    schedule: |
      contract,declared_mw,required_mw
      HELD,100,100
      OTHER,0,0
    cuts: |
      contract,cause,declared_cut_mw
      OTHER,firm_right,100
  tolerance: 0.011
- about: Neither names a right, but the buyer of HELD holds one on its nodes.
  replace:
    contracts: |
      date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw,right
      2025-06-02,0,HELD,CF,S1,B1,A,B,100,
      2025-06-02,0,OTHER,CF,S2,B2,A,B,100,
  expect:
    schedule: |
      contract,declared_mw,required_mw
      HELD,100,100
      OTHER,0,0
    cuts: |
      contract,cause,declared_cut_mw
      OTHER,firm_right,100
  tolerance: 0.011
