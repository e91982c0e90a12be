format: 1
title: A fee, or less capacity?
options:
  fee: {with: [fee.yaml]}
  eighty: {set: {capacity.transfer_share: 0.8}}
scenarios:
  wet: {weight: 3}
  dry: {edit: ["offers.price[offer=GEN]*=1.5"]}
doubts: [fee.rate]
