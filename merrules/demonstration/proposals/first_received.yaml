format: 1
id: FIRST-RECEIVED
title: {en: "Ties by time of receipt", es: "Empates según el momento de recepción"}
status: proposal
amends: CRIE-46-2015
hooks:
  auction.priority:
    formula: received
    says:
      en: Equal bids are served in the order in which they were received
      es: Las ofertas iguales se atienden en el orden en que se recibieron
    clause: Art. 1
