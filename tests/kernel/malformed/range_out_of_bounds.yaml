format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
parameters:
  cup.price: {value: 1, plausible: [-1, 3]}  # at least 0
