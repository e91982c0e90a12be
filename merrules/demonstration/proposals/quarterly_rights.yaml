format: 1
id: QUARTERLY-RIGHTS
title: {en: "Quarterly rights", es: "Derechos trimestrales"}
status: proposal
amends: CRIE-46-2015
parameters:
  auction.term_months: {value: {quarterly: 3}}
  guarantee.quarterly_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description: {en: Guarantee of a quarterly request, es: Garantía de una solicitud trimestral}
    value: 0.15
