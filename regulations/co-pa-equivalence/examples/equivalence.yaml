format: 1
about: 500 MW of access rights toward Panama share a 400 MW link, so θ is 0.8 that way and 1 the other.
procedure: equivalence
input:
  link: |
    date,max_transfer_mw,commissioned,design_loss_pct,design_availability_pct,observed_loss_pct,observed_availability_pct
    2028-12-31,400,2027-01-01,3,98,4,95
  access_rights: |
    agent,direction,mw
    X,CO-PA,100
    Y,CO-PA,400
    H,PA-CO,50
    T,PA-CO,100
  plants: |
    plant,agent,country,technology,committed_pct,oef_mwh_year,firm_energy_mwh_month,critical_month,firm_power_mw,effective_capacity_mw,failure_index
    X1,X,CO,hydro,0,438000,,,,,
    X2,X,CO,thermal,0,438000,,,,,
    Y1,Y,CO,hydro,40,876000,,,,,
    H1,H,PA,hydro,0,,28000,2027-02,,,
    T1,T,PA,thermal,50,,,,90,100,0.2
runs:
  - expect:
      equivalences: |
        agent,firm_power_mw,firm_energy_mwh_day,firm_energy_mwh_year,limited_by
        X,76.048,,,access_right
        Y,57.036,,,plants
        H,,950.6,347919.6,plants
        T,,912.576,334002.816,plants
  - about: From month 25 the observed figures apply.
    replace:
      link: |
        date,max_transfer_mw,commissioned,design_loss_pct,design_availability_pct,observed_loss_pct,observed_availability_pct
        2029-01-01,400,2027-01-01,3,98,4,95
    expect:
      equivalences: |
        agent,firm_power_mw,firm_energy_mwh_day,firm_energy_mwh_year
        X,72.96,,
        H,,912,332880
