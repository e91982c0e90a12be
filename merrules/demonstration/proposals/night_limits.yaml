format: 1
id: NIGHT-LIMITS
title: {en: "Less non-firm energy at night", es: "Menos energía no firme de noche"}
status: proposal
amends: CRIE-08-2025
hooks:
  predispatch.reductions:
    add:
      rule: night
      formula: 'SI(Y(kind = "CNFFF"; period < 6); declared_mw / 2; declared_mw)'
      before: transmission
      says: {en: Non-firm contracts are halved at night, es: De noche lo no firme baja a la mitad}
      clause: Art. 1
