format: 1
id: USE-IT-OR-LOSE-IT
title: {en: "Use it or lose it", es: "Úselo o piérdalo"}
status: proposal
amends: CRIE-46-2015
hooks:
  congestion.rent:
    formula: "IF(previous > 0; previous * MIN(1; TOTAL(schedule.declared_mw; right) / mw); previous)"
    says:
      en: A right earns rent only on the MW that its contracts use
      es: Un derecho solo gana renta por los MW que usan sus contratos
    clause: Art. 1
