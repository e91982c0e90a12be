format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
hooks:
  lemonade.adjustments: {drop: tip}  # neither amends the other
