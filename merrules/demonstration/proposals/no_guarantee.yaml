# A proposal that drops a rule. Try it with:
#
#   merrules trial auction cases/auction --with proposals/no_guarantee.yaml --out no-guarantee
#
# A hook holds an ordered list of rules. Besides `drop`, a proposal can `add`, `replace` and `order`.
format: 1
id: NO-GUARANTEE
title:
  en: Accept requests without a guarantee
  es: Aceptar solicitudes sin garantía
status: proposal
amends: CRIE-46-2015
hooks:
  auction.admission:
    drop: guarantee
