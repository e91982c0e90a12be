format: 1
id: GUARANTEE-BY-RATING
title: {en: "Guarantees by credit rating", es: "Garantías según la calificación crediticia"}
status: proposal
amends: CRIE-46-2015
tables:
  agents:
    columns:
      rating: {type: text, choices: [A, B, C], default: C, description: {en: Credit rating, es: Calificación}}
parameters:
  guarantee.by_rating:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    by: rating
    description: {en: Share of the bid, es: Parte de la oferta}
    value: {A: 0.05, B: 0.1, "*": 0.25}
hooks:
  auction.guarantee:
    formula: "bid_usd * guarantee.by_rating[agents.rating]"
    says: {en: The guarantee depends on the credit rating, es: La garantía depende de la calificación}
    clause: Art. 1
