format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
parameters:
  cup.prize: {value: 1}  # Did you mean 'cup.price'?
