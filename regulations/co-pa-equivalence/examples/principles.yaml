format: 1
about: >-
  On a perfect link, OIL's history gives IHF = 120/1,200 = 0.1 and so 90 MW, and GAS does not count.
  T sells 100 MW, of which 90 are backed. Panama has 891 MW for 900 + 90, so all are cut by 10%.
procedure: equivalence
input:
  link: |
    date,max_transfer_mw,commissioned,design_loss_pct,design_availability_pct
    2027-06-01,400,2027-01-01,0,100
  access_rights: |
    agent,direction,mw
    T,PA-CO,300
  plants: |
    plant,agent,country,technology,firm_power_mw,effective_capacity_mw,failure_index,fuel,fuel_verified
    OIL,T,PA,thermal,95,100,,bunker,
    GAS,T,PA,thermal,50,60,0,gas,no
  availability: |
    plant,month,forced_outage_hours,operating_hours
    OIL,2024-05,700,0
    OIL,2024-06,100,500
    OIL,2027-05,20,580
  commitments: |
    agent,direction,firm_energy_mwh_day
    T,PA-CO,2400
  shortages: |
    country,demand_mw,supply_mw
    PA,900,891
runs:
  - expect:
      plant_backing: |
        plant,failure_index,backed_mw,basis,excluded
        OIL,0.1,90,effective_capacity_mw,
        GAS,,0,,fuel_not_verified
      commitment_checks: |
        agent,certified,committed,available,excess
        T,2160,2400,0,240
      rationing: |
        demand_mw,cut_pct,served_mw
        900,10,810
        90,10,81
    notices: [short_history, fuel_not_verified, double_commitment]
  - about: The text has no formula for wind.
    replace:
      plants: |
        plant,agent,country,technology,firm_power_mw
        OIL,T,PA,wind,95
    refused: [OIL, wind]
