format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
parameters:
  cup.price: 4  # {value: 0.9}
