format: 1
about: >-
  Flow = (θ from − θ to − φ)/x. A shift of 5° on x = 0.1 is 87.266 MW, so 43.633 MW go round the
  loop of two circuits.
procedure: auction
input:
  nodes: |
    node,area
    1,GT
    2,GT
  branches: |
    branch,from_node,to_node,x_pu,limit_mw,shift_deg
    1-2-1,1,2,0.1,60,0
    1-2-2,1,2,0.1,60,5
  auction: |
    date,first_month,term
    2016-06-07,2016-07,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd
    R,A1,1,2,150,1500
runs:
  - about: >-
      In the auction the first circuit has 60 − 43.63 MW of room, and takes half of a right.
    expect:
      awards: |
        request,mw,payment_usd
        R,32.733537,327.34
