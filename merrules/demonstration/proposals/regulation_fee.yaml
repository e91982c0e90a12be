format: 1
id: REGULATION-FEE
title: {en: "A regulation fee", es: "Un cargo por regulación"}
status: proposal
amends: RMER-BASE
parameters:
  fee.rate:
    type: number
    unit: USD/MWh
    minimum: 0
    maximum: 100
    description: {en: Fee on each MWh withdrawn, es: Cargo por cada MWh retirado}
    value: 0.5
levies:
  regulation_fee:
    description: {en: Regulation fee, es: Cargo por regulación}
    clause: Art. 1
    from: {table: obligations, party: agent, usd: "fee.rate * withdrawal_mw"}
    to: CRIE
