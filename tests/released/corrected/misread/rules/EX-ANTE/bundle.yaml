format: 1
id: EX-ANTE
title: Ex-ante prices
status: proposal
valid_from: 2025-07-01
amends: RMER-BASE
parameters:
  deviations.price_order: {value: [ex_ante]}
