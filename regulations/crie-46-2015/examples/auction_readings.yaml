format: 1
about: Certificates, the slope of losses and the import capacity, on a line of 100 MW.
procedure: auction
input:
  nodes: |
    node,area
    A,GT
    B,SV
  branches: |
    branch,from_node,to_node,x_pu,r_pu,limit_mw
    L,A,B,0.1,0.02,100
  auction: |
    date,first_month,term
    2015-12-07,2016-01,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd,certified_injection_mw,certified_withdrawal_mw
    HIGH,A1,A,B,100,2000,80,50
    MID,A2,A,B,30,450,30,30
    LOW,A3,A,B,100,1000,40,90
runs:
  - about: >-
      HIGH and LOW ask for more than is certified (3.2.7(b)), so MID is alone and pays nothing.
    expect:
      admission: |
        request,accepted,reason
        HIGH,no,not_certified
        LOW,no,not_certified
      awards: |
        request,mw,payment_usd
        MID,30,0
  - about: >-
      HIGH becomes 50 MW for 1,000 and LOW 40 MW for 400. The bids stay at 20, 15 and 10 a MW,
      so LOW gets the last 20 MW and sets the price.
    set:
      auction.over_certificate: trim
    expect:
      admission: |
        request,accepted
        HIGH,yes
        LOW,yes
      awards: |
        request,mw,payment_usd
        HIGH,50,500
        MID,30,300
        LOW,20,200
  - about: >-
      D4.1.1. Ten segments of 10 MW lose 0.0002·10²·(1 + 3 + … + 19) = 2 MW. Half falls at each
      end, so the line is full at 99 MW.
    set:
      auction.loss_model: piecewise
      auction.loss_segment_mw: 10
    replace:
      requests: |
        request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
        R,A1,A,B,150,1500,5
    expect:
      awards: |
        request,mw,loss_mw,payment_usd
        R,99,2,990
  - about: As printed they lose 0.0002·10²·(0.5 + 1.5 + … + 9.5) = 1 MW.
    set:
      auction.loss_model: piecewise
      auction.loss_segment_mw: 10
      auction.loss_slope: printed
    replace:
      requests: |
        request,agent,injection_node,withdrawal_node,mw,bid_usd,max_loss_pct
        R,A1,A,B,150,1500,5
    expect:
      awards: |
        request,mw,loss_mw,payment_usd
        R,99.5,1,995
  - about: >-
      3.1.2(a), with no limit on the line. An import capacity equal to the transfer capacity limits
      it too, so all 250 MW are offered and not 80% of them.
    replace:
      branches: |
        branch,from_node,to_node,x_pu
        L,A,B,0.1
      transfer_limits: |
        from_area,to_area,transfer_mw,import_mw,export_mw
        GT,SV,250,250,300
      requests: |
        request,agent,injection_node,withdrawal_node,mw,bid_usd
        R,A1,A,B,300,3000
    expect:
      capacities: |
        from_area,to_area,capacity_mw
        GT,SV,250
      awards: |
        request,mw,payment_usd
        R,250,2500
