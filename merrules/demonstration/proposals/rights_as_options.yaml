format: 1
id: RIGHTS-AS-OPTIONS
title: {en: "Rights as options", es: "Derechos como opciones"}
status: proposal
amends: CRIE-46-2015
hooks:
  congestion.rent:
    formula: "MAX(previous, 0)"
    says: {en: No rent is negative, es: Ninguna renta es negativa}
    clause: Art. 1
