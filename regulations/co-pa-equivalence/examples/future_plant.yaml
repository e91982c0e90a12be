format: 1
about: '2.2 and 3.1.2 ask of a Colombian plant only its OEF, so it counts before it enters service:
  876,000/8,760 = 100 MW, and 100·0.95·0.98 = 93.1 (3.2.2). A Panamanian unit still waits for its
  date (3.1.1).'
procedure: equivalence
input:
  link: |
    date,max_transfer_mw,commissioned,design_loss_pct,design_availability_pct
    2028-06-30,400,2028-01-01,2,95
  access_rights: |
    agent,direction,mw
    X,CO-PA,200
    T,PA-CO,100
  plants: |
    plant,agent,country,technology,oef_mwh_year,firm_power_mw,effective_capacity_mw,failure_index,in_service_from
    X1,X,CO,hydro,876000,,,,2030-12-01
    T1,T,PA,thermal,,50,60,0.1,2030-12-01
runs:
- expect:
    equivalences: |
      agent,firm_power_mw,firm_energy_mwh_day,limited_by
      X,93.1,,plants
      T,,0,plants
  tolerance: 0.011
