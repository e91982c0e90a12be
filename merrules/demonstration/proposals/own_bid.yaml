format: 1
id: OWN-BID
title: {en: "Pay as bid", es: "Pago según la oferta"}
status: proposal
amends: CRIE-46-2015
hooks:
  auction.pricing: {formula: awarded_bid_usd, clause: Art. 1}
