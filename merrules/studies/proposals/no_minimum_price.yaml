# A proposal that drops a rule. Try it with:
#
#   merrules trial auction cases/auction --with proposals/no_minimum_price.yaml --out no-minimum
#
# A hook holds an ordered list of rules. Besides `drop`, a proposal can `add`, `replace` and `order`.
format: 1
id: NO-MINIMUM-PRICE
title:
  en: Accept bids below the minimum price
  es: Aceptar ofertas inferiores al precio mínimo
status: proposal
amends: CRIE-46-2015
hooks:
  auction.admission:
    drop: minimum_price
