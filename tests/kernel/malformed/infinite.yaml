format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
parameters:
  cup.tip: {value: .inf}  # not a finite number
