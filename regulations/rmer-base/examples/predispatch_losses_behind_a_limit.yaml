format: 1
about: SV can import 1 MW, which covers the 0.0001·100² lost on BC, so N gets 99.5. C's price is B's
  plus the 5 offered and also B's times 1.01/0.99, so B's is 247.5.
procedure: predispatch
input:
  nodes: |
    node,area
    A,GT
    B,SV
    C,SV
  branches: |
    branch,from_node,to_node,x_pu,r_pu
    AB,A,B,0.1,0
    BC,B,C,0.1,0.01
  transfer_limits: |
    from_area,to_area,transfer_mw
    GT,SV,1
  contracts: |
    date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,declared_mw
    2025-06-02,0,N,CNFFF,S1,B1,B,C,150
  offers: |
    date,period,offer,agent,node,contract,side,mw,price
    2025-06-02,0,G,S2,A,,injection,400,50
    2025-06-02,0,CVT,B1,C,N,transmission,150,5
runs:
- expect:
    schedule: |
      contract,declared_mw
      N,99.5
    prices: |
      node,price
      A,50
      B,247.5
      C,252.5
  notices:
  - extreme_price
  tolerance: 0.011
- about: With a limit of 0 nothing can supply a loss, N gets nothing, and no finite prices support
    that. With BC held at 0, the prices nearest 50 are p, p and p + 5, where p = 50 − 5/3.
  replace:
    transfer_limits: |
      from_area,to_area,transfer_mw
      GT,SV,0
  expect:
    schedule: |
      contract,declared_mw
      N,0
    prices: |
      node,price
      A,48.333
      B,48.333
      C,53.333
  tolerance: 0.02
