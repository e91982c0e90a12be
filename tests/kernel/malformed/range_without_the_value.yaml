format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
parameters:
  cup.tip:
    value: 1
    plausible: [2, 3]  # outside its own plausible range
