format: 1
id: SLIPS
title: Formulas that were misread
status: proposal
amends: CRIE-46-2015
parameters:
  capacity.by_exporter: {type: number, by: area, description: Share offered, value: {gt: 0.8, "*": 1}}
hooks:
  auction.capacity: {formula: "previous * capacity.by_exporter[from_area]"}
  auction.guarantee: {formula: 'IF(term = "mensual", 7, MAX(previous, 1,000))'}
results:
  awards:
    levy_usd: {formula: 0.025% * payment_usd, description: The levy}
