format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
parameters:
  cup.name: {type: text, description: A name, value: a, plausible: [1, 2]}  # only a single number
