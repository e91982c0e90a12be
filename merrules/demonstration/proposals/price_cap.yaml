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
  predispatch.pricing: {formula: "MIN(previous, price.cap)", clause: Art. 1}
