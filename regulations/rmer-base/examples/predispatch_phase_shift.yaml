format: 1
about: Flow = (θ from − θ to − φ)/x. A shift of 5° on x = 0.1 is 87.27 MW, so the second circuit always
  carries that much less than the first, and 43.63 MW go round the loop. With the first full at 60
  the second carries −27.27. Only 32.73 MW cross, and each side keeps its own price.
procedure: predispatch
input:
  nodes: |
    node,area
    1,GT
    2,GT
  branches: |
    branch,from_node,to_node,x_pu,limit_mw,shift_deg
    1-2-1,1,2,0.1,60,0
    1-2-2,1,2,0.1,60,5
  offers: |
    date,period,offer,agent,node,side,mw,price
    2025-06-02,0,CHEAP,G1,1,injection,200,10
    2025-06-02,0,DEAR,G2,2,injection,200,50
    2025-06-02,0,LOAD,D1,2,withdrawal,100,100
runs:
- expect:
    flows: |
      branch,flow_mw,national_flow_mw
      1-2-1,60,43.633
      1-2-2,-27.266,-43.633
    prices: |
      node,price
      1,10
      2,50
    cleared: |
      offer,mw
      CHEAP,32.734
      DEAR,67.266
      LOAD,100
  tolerance: 0.011
