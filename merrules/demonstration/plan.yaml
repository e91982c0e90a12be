# The demo's assessment. Change it, and run it again with:
#
#   merrules assess market cases/market --plan plan.yaml --out mine
format: 1
title:
  en: What should be done about congestion between countries?
  es: ¿Qué hacer con la congestión entre países?
options:
  south:
    title: {en: Raise the Costa Rica–Nicaragua limit 25%, es: Ampliar 25% el límite Costa Rica–Nicaragua}
    edit: ["transfer_limits.transfer_mw[from_area=CR,to_area=NI]*=1.25"]
  north:
    title: {en: Raise the Honduras–Nicaragua limit 25%, es: Ampliar 25% el límite Honduras–Nicaragua}
    edit: ["transfer_limits.transfer_mw[from_area=HN,to_area=NI]*=1.25"]
  eighty:
    title: {en: Auction only 80% of the capacity, es: Subastar solo el 80% de la capacidad}
    with: [proposals/lower_capacity.yaml]
scenarios:
  wet:
    title: {en: Wet, es: Húmedo}
    weight: 2
  dry: # The water of Costa Rica and Panama is worth twice as much.
    title: {en: Dry, es: Seco}
    weight: 1
    edit:
      - offers.price[agent=5G_ARENAL]*=2
      - offers.price[agent=6G_FORTUNA]*=2
      - contracts.cost[seller=5G_ARENAL]*=2
# Leave this line out to test every assumption, which takes some minutes.
doubts: [predispatch.loss_model]
