format: 1
id: DEVIATION-BAND
title: {en: "A band of tolerance for deviations", es: "Una banda de tolerancia para las desviaciones"}
status: proposal
amends: RMER-BASE
parameters:
  deviations.band:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description: {en: Deviation that is not settled, es: Desviación que no se concilia}
    value: 0.05
hooks:
  deviations.amount:
    formula: "IF(ABS(deviation_mwh) <= deviations.band * ABS(scheduled_mwh), 0, previous)"
    says: {en: A deviation within the band is not settled, es: Dentro de la banda no se concilia}
    clause: Art. 1
