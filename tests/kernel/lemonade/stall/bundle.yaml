# A regulation with no electricity in it, which brings a whole procedure.
format: 1
id: STALL
title: Lemonade stalls
status: in_force
valid_from: 2030-01-01
python: stall.py
procedures: lemonade

hooks:
  lemonade.price: {rule: per_cup, clause: "1"}
  lemonade.adjustments:
    - {rule: discount, clause: "2"}
    - {rule: tip, clause: "3"}

parameters:
  cup.price:
    type: number
    unit: USD
    minimum: 0
    description: The price of a cup
    values:
      - {value: 2, to: 2030-06-30, clause: 1(a)}
      - {value: 3, from: 2030-07-01, clause: 1(b)}
  cup.discount:
    {type: number, unit: share, maximum: 1, description: The discount, value: 50%, clause: "2"}
  cup.tip:
    {type: number, unit: USD, description: The tip, value: 1, clause: "3", basis: assumed}
