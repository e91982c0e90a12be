format: 1
id: FEE
title: {en: A fee on withdrawals, es: Un cargo a los retiros}
status: proposal
amends: [CRIE-46-2015, RMER-BASE]
parameters:
  fee.rate:
    type: number
    unit: USD/MWh
    description: The fee on each MWh withdrawn
    value: 2
    basis: assumed
    plausible: [1, 3]
hooks:
  auction.priority: {formula: "-mw", says: The largest request is served first, clause: Art. 1}
  congestion.rent:
    formula: "previous * MIN(1; TOTAL(schedule.declared_mw; right) / mw)"
    says: A right earns rent only on the MW that its contracts use
    clause: Art. 2
levies:
  regulation_fee:
    description: {en: Regulation fee, es: Cargo por regulación}
    clause: Art. 3
    from: {table: obligations, party: agent, usd: "fee.rate * withdrawal_mw"}
    to: CRIE
