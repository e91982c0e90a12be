format: 1
id: CAPACITY-BY-COUNTRY
title: {en: "Capacity by country", es: "Capacidad por país"}
status: proposal
amends: CRIE-46-2015
parameters:
  capacity.by_exporter:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    by: area
    description: {en: Share offered, es: Parte ofrecida}
    value: {GT: 0.8, "*": 1}
hooks:
  auction.capacity:
    formula: "previous * capacity.by_exporter[from_area]"
    says: {en: Each exporter offers its own share, es: Cada exportador ofrece su propia parte}
    clause: Art. 1
