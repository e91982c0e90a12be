format: 1
about: D9. The tie's sections earn 900 and −100, split 30:70; a right of 50 MW takes a rent of 400 from them.
procedure: congestion
input:
  nodes: |
    node,area
    A,GT
    BORDER,GT
    B,SV
    C,SV
  branches: |
    branch,from_node,to_node,x_pu,km,tie,owner
    T1,A,BORDER,0.03,30,GT-SV,OWNER1
    T2,BORDER,B,0.07,70,GT-SV,OWNER2
    BC,B,C,0.1,50,,OWNER2
  prices: |
    date,period,node,price
    2016-07-01,0,A,50
    2016-07-01,0,BORDER,59
    2016-07-01,0,B,58
    2016-07-01,0,C,62
    2016-07-01,1,A,50
    2016-07-01,1,BORDER,50
    2016-07-01,1,B,50
    2016-07-01,1,C,50
  flows: |
    date,period,branch,flow_mw,national_flow_mw,loss_mw,national_loss_mw
    2016-07-01,0,T1,100,0,0,0
    2016-07-01,0,T2,100,0,0,0
    2016-07-01,0,BC,90,10,3,1
    2016-07-01,1,T1,0,0,0,0
    2016-07-01,1,T2,0,0,0,0
    2016-07-01,1,BC,10,10,1,1
  rights: |
    right,agent,injection_node,withdrawal_node,mw,first_month,last_month
    R,HOLDER,A,B,50,2016-07,2016-07
  income: |
    month,ivdt_usd
    2016-07,1000
runs:
  - expect:
      rents: |
        period,right,rent_usd
        0,R,400
      charges: |
        period,branch,cvt_usd,rights_share_usd,net_cvt_usd
        0,T1,240,120,120
        0,T2,560,280,280
        0,BC,200,0,200
      transmission_income: |
        month,branch,net_cvt_usd,ivdt_usd
        2016-07,T1,120,300
        2016-07,T2,280,700
        2016-07,BC,200,0
    notices: [partial_month]
  - about: Over every branch, 80 of the rent are left for the balance to spread.
    set: {congestion.rent_base: all}
    expect:
      transmission_income: |
        branch,net_cvt_usd,ivdt_usd
        T1,127.06,300
        T2,296.47,700
        BC,176.47,0
  - about: >-
      With no rights, no branch participates, so the IVDT falls to every branch by its CVT:
      240, 560 and 200 of 1,000.
    replace:
      rights: |
        right,agent,injection_node,withdrawal_node,mw,first_month,last_month
    expect:
      transmission_income: |
        branch,net_cvt_usd,ivdt_usd,ivdt_basis
        T1,240,240,every_branch
        T2,560,560,every_branch
        BC,200,200,every_branch
      owner_income: |
        owner,total_usd
        OWNER1,480
        OWNER2,1520
  - about: With no market flow there is no CVT, and neither the rent nor the IVDT can be placed.
    replace:
      flows: |
        date,period,branch,flow_mw
        2016-07-01,0,T1,0
        2016-07-01,0,T2,0
        2016-07-01,0,BC,0
        2016-07-01,1,T1,0
        2016-07-01,1,T2,0
        2016-07-01,1,BC,0
    expect:
      unallocated: |
        subject,usd
        rent,-400
        ivdt,1000
    notices: [unallocated]
  - about: A tie cannot be split without its lengths.
    replace:
      branches: |
        branch,from_node,to_node,x_pu,km,tie
        T1,A,BORDER,0.03,30,GT-SV
        T2,BORDER,B,0.07,,GT-SV
        BC,B,C,0.1,,
    refused: [T2, km]
