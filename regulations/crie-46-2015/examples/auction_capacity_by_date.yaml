format: 1
about: 3.1.2 offers 80% of the least scenario to the end of 2015, and 100% afterwards.
procedure: auction
input:
  nodes: |
    node,area
    G,GT
    S,SV
  branches: |
    branch,from_node,to_node,x_pu
    L,G,S,0.1
  transfer_limits: |
    from_area,to_area,scenario,transfer_mw,import_mw
    GT,SV,maximum,300,400
    GT,SV,mean,280,400
    GT,SV,minimum,250,400
  auction: |
    date,first_month,term
    2015-12-07,2016-01,monthly
  requests: |
    request,agent,injection_node,withdrawal_node,mw,bid_usd
    R1,A1,G,S,150,3000
    R2,A2,G,S,100,1000
    R3,A3,G,S,100,500
runs:
  - expect: &id001
      capacities: |
        from_area,to_area,capacity_mw
        GT,SV,200
      awards: |
        request,month,mw,payment_usd
        R1,2016-01,150,1500
        R2,2016-01,50,500
        R3,2016-01,0,0
      income: |
        month,ivdt_usd
        2016-01,2000
    notices: [check_skipped]
  - on: '2015-12-31'
    expect: *id001
  - about: The bids fill the limit exactly, so the best bid left out sets the price.
    on: '2016-01-01'
    expect:
      awards: |
        request,mw,payment_usd
        R1,150,750
        R2,100,500
        R3,0,0
    notices: [price_not_unique]
  - set:
      capacity.transfer_share: 0.9
    expect:
      awards: |
        request,mw,payment_usd
        R2,75,750
  - about: A limiting import capacity is offered whole.
    replace:
      transfer_limits: |
        from_area,to_area,transfer_mw,import_mw
        GT,SV,250,230
    expect:
      awards: |
        request,mw,payment_usd
        R2,80,800
  - on: '2015-11-12'
    refused: ['2015-11-13']
  - set:
      capacity.transfer_share: 80
    refused: [capacity.transfer_share]
  - set:
      capacity.transfer_shar: 0.9
    refused: [capacity.transfer_share]
  - replace:
      requests: |
        request,agent,injection_node,withdrawal_node,mw,bid_usd
        R1,A1,G,NOWHERE,150,3000
    refused: [requests, withdrawal_node, NOWHERE]
