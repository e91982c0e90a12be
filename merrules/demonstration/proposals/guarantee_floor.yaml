format: 1
id: GUARANTEE-FLOOR
title: {en: "A least guarantee", es: "Una garantía mínima"}
status: proposal
amends: CRIE-46-2015
parameters:
  guarantee.floor_usd:
    type: number
    unit: USD
    minimum: 0
    maximum: 100000000
    description: {en: The least guarantee, es: La garantía mínima}
    value: 50000
hooks:
  auction.guarantee:
    formula: "MAX(previous, guarantee.floor_usd)"
    says: {en: No guarantee is less than the floor, es: Ninguna garantía es menor que el mínimo}
    clause: Art. 1
