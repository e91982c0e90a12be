format: 1
id: LEVY
title: A year of doubled bills
status: in_force
valid_from: 2031-01-01
valid_to: 2031-12-31
amends: STALL
hooks:
  lemonade.adjustments:
    add: {rule: double, clause: "9"}
