format: 1
id: LEVY
title: {en: "A levy, shown beside each payment", es: "Un cargo, mostrado junto a cada pago"}
status: proposal
amends: CRIE-46-2015
results:
  awards:
    levy_usd: {formula: "2% * MAX(payment_usd, 0)", description: {en: Levy, es: Cargo}}
