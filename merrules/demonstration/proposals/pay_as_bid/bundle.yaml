# A proposal that brings a rule of its own, in Python. Running it runs that code. Try it with:
#
#   merrules trial auction cases/auction --with proposals/pay_as_bid --out pay-as-bid
#
# Then see what lies between no payment and the whole bid:
#
#   merrules sweep auction cases/auction --with proposals/pay_as_bid --vary pricing.bid_share=0:1:0.25 --out shares
format: 1
id: PAY-AS-BID
title:
  en: Each winner pays its own bid
  es: Cada adjudicatario paga el precio que ofertó
status: proposal
amends: CRIE-46-2015
python: rules.py
hooks:
  auction.pricing: {rule: pay_as_bid, clause: Article 1}
parameters:
  # A new parameter says what it is. The rule reads it, so no number stands in the Python.
  pricing.bid_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: Share of its bid that a winner pays
      es: Proporción de su oferta que paga un adjudicatario
    value: 1
    clause: Article 1
    basis: stated
