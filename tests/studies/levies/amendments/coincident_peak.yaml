# After Texas's coincident-peak charge.
format: 1
id: COINCIDENT-PEAK
title: The network is paid for at the month's peak
status: proposal
amends: RMER-BASE
tables:
  allowed_revenue:
    key: [month, owner]
    columns: {month: {type: month}, owner: {type: text}, usd: {type: number, unit: USD}}
levies:
  peak_charge:
    description: Buyers pay the owners by what they withdraw in the month's peak hour
    clause: Art. 1
    to: {table: allowed_revenue, party: owner, usd: usd}
    from:
      table: obligations
      party: agent
      share: "IF(TOTAL(withdrawal_mw; date; period) = LARGEST(TOTAL(withdrawal_mw; date; period)); withdrawal_mw; 0)"
