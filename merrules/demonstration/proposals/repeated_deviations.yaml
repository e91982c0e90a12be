format: 1
id: REPEATED-DEVIATIONS
title: {en: "A penalty for repeated deviations", es: "Una penalización por desviaciones reiteradas"}
status: proposal
amends: RMER-BASE
parameters:
  penalty.periods:
    type: integer
    minimum: 1
    maximum: 24
    description: {en: Periods in a row from which it applies, es: Períodos seguidos a partir de los que se aplica}
    value: 3
  penalty.factor:
    type: number
    minimum: 1
    maximum: 10
    description: {en: Factor on the amount, es: Factor sobre el monto}
    value: 1.5
hooks:
  deviations.amount:
    formula: "IF(STREAK(deviation_mwh < 0; area) >= penalty.periods; penalty.factor; 1) * previous"
    says: {en: A lasting shortfall costs more, es: Un déficit que persiste cuesta más}
    clause: Art. 1
