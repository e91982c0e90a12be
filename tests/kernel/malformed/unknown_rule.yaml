format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
hooks:
  lemonade.price: per_cap  # Did you mean 'per_cup'?
