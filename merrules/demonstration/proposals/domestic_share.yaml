format: 1
id: DOMESTIC-SHARE
title: {en: "A cap on rights within one country", es: "Un tope a los derechos dentro de un país"}
status: proposal
amends: CRIE-46-2015
parameters:
  domestic.mw:
    type: number
    unit: MW
    minimum: 0
    maximum: 10000
    description: {en: The most in each country, es: Lo máximo en cada país}
    value: 20
hooks:
  auction.constraints:
    add:
      rule: domestic
      for_each: [injection_area]
      weight: "IF(injection_area = withdrawal_area, 1, 0)"
      at_most: domestic.mw
      says: {en: Rights within a country have a cap, es: Los derechos dentro de un país tienen un tope}
      clause: Art. 1
