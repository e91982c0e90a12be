format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
hooks:
  lemonade.price: {add: per_cup}  # exactly one rule
