# After Britain's reallocation of the residual cashflow of imbalances.
format: 1
id: IMBALANCE-REBATE
title: A charge on deviations that is handed back
status: proposal
amends: RMER-BASE
levies:
  imbalance:
    description: Each MWh of deviation pays 5 USD, which goes back by metered energy
    clause: Art. 1
    from: {table: settlement, party: area, usd: "5 * ABS(deviation_mwh)"}
    to: {table: interchanges, party: area, share: ABS(metered_mw)}
    per: period
