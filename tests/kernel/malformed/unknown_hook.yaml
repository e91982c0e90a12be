format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
hooks:
  lemonade.prize: per_cup  # Did you mean 'lemonade.price'?
