format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
parameters:
  cup.price:
    values:
      - {value: 1, to: 2030-05-01}
      - {value: 2, from: 2030-05-01}  # overlap
