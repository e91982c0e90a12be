format: 1
id: OWN-BID
title: {en: "Pay as bid", es: "Pago según la oferta"}
status: proposal
amends: CRIE-46-2015
hooks:
  auction.pricing:
    formula: awarded_bid_usd
    says: {en: Each winner pays what it bid, es: Cada adjudicatario paga lo que ofertó}
    clause: Art. 1
