format: 1
id: BAD
title: One fault
status: proposal
amends: LEVY
hooks:
  lemonade.adjustments:
    drop: tips  # Did you mean 'tip'?
