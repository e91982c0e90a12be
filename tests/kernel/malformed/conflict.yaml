format: 1
id: MALFORMED
title: One fault
status: proposal
amends: STALL
hooks:
  lemonade.adjustments: {drop: tip}  # neither amends the other
