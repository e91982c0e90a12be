format: 1
id: PRICE-CAP
title: {en: "A cap on nodal prices", es: "Un tope a los precios nodales"}
status: proposal
amends: RMER-BASE
parameters:
  price.cap:
    type: number
    unit: USD/MWh
    minimum: 0
    maximum: 10000
    description: {en: The highest price, es: El precio máximo}
    value: 120
hooks:
  predispatch.pricing:
    formula: "MIN(previous, price.cap)"
    says: {en: No price exceeds the cap, es: Ningún precio supera el tope}
    clause: Art. 1
