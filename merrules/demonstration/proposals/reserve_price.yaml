format: 1
id: RESERVE-PRICE
title: {en: "A reserve price", es: "Un precio de reserva"}
status: proposal
amends: CRIE-46-2015
parameters:
  reserve.price:
    type: number
    unit: USD/MWh
    minimum: 0
    maximum: 10000
    description: {en: The least price, es: El precio mínimo}
    value: 1
hooks:
  auction.minimum_bid:
    formula: "MAX(previous, reserve.price * mw * hours)"
    says: {en: No bid is below the reserve price, es: Ninguna oferta baja del precio de reserva}
    clause: Art. 1
