# After Colombia's and Ireland's reliability options.
format: 1
id: RELIABILITY-OPTIONS
title: Firm capacity gives back the price above a strike
status: proposal
amends: RMER-BASE
tables:
  options:
    key: node
    columns: {node: {type: text}, seller: {type: text}, mw: {type: number, default: 0}}
parameters:
  option.strike: {type: number, unit: USD/MWh, description: The strike price, value: 70}
levies:
  difference:
    description: A seller of options gives back the price above the strike, whether or not it runs
    clause: Art. 1
    from: {table: prices, party: options.seller, usd: "options.mw * MAX(price - option.strike; 0)"}
    to: {table: obligations, party: agent, share: withdrawal_mw}
    per: period
