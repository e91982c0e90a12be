format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
parameters:
  cup.price: {value: 1}
  cup.price: {value: 2}  # twice
