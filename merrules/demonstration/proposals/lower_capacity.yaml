# A proposal that changes a parameter. Try it with:
#
#   merrules trial market cases/market --with proposals/lower_capacity.yaml --out lower
#
# `merrules show CRIE-46-2015` lists every parameter that you could change.
format: 1
id: LOWER-CAPACITY
title:
  en: Offer 80% of the transfer capacity
  es: Subastar el 80% de la capacidad operativa de transmisión
status: proposal
amends: CRIE-46-2015
parameters:
  capacity.transfer_share: {value: 0.8}
