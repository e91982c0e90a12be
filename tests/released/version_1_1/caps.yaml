format: 1
id: CAPS
title: {en: Caps on awards and prices, es: Topes a las adjudicaciones y a los precios}
status: proposal
amends: [CRIE-46-2015, RMER-BASE]
tables:
  agents:
    columns:
      rating: {type: text, choices: [A, B], default: B, description: Credit rating}
parameters:
  cap.mw: {type: number, unit: MW, by: agent, description: The most that an agent may win, value: {BUY: 70, "*": 100}}
  cap.price: {type: number, unit: USD/MWh, description: The highest price, value: 80}
hooks:
  auction.constraints:
    add: {rule: agent_cap, for_each: [agent], at_most: "cap.mw[agent]", clause: Art. 1}
  predispatch.pricing: {formula: "MIN(previous, cap.price)", clause: Art. 2}
