format: 1
id: MAKE-WHOLE
title: {en: "Make-whole under a price cap", es: "Compensación bajo un precio tope"}
status: proposal
amends: RMER-BASE
parameters:
  make_whole.cap:
    type: number
    unit: USD/MWh
    minimum: 0
    maximum: 10000
    description: {en: The highest price, es: El precio máximo}
    value: 120
hooks:
  predispatch.pricing:
    formula: "MIN(previous; make_whole.cap)"
    says: {en: No price exceeds the cap, es: Ningún precio supera el tope}
    clause: Art. 1
levies:
  make_whole:
    description:
      en: Buyers make whole a seller that is paid less than it asked
      es: Los compradores compensan al vendedor que cobra menos de lo que ofertó
    clause: Art. 2
    to: {table: cleared, party: agent, usd: 'IF(side = "injection"; mw * MAX(price - prices.price; 0); 0)'}
    from: {table: obligations, party: agent, share: withdrawal_mw}
    per: period
