format: 1
id: NEWEST-FIRST
title: {en: "The newest contract is cut first", es: "El contrato más reciente se reduce primero"}
status: proposal
amends: CRIE-08-2025
tables:
  contracts:
    columns:
      signed: {type: date, description: {en: The day it was signed, es: El día de su firma}}
hooks:
  predispatch.priority:
    formula: signed
    says: {en: The newest contract is cut first, es: El contrato más reciente se reduce primero}
    clause: Art. 1
