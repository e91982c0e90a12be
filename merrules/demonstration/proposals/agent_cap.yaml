format: 1
id: AGENT-CAP
title: {en: "A cap for each agent", es: "Un tope por agente"}
status: proposal
amends: CRIE-46-2015
parameters:
  cap.mw:
    type: number
    unit: MW
    minimum: 0
    maximum: 10000
    description: {en: The most that one agent may win, es: Lo máximo que puede obtener un agente}
    value: 120
hooks:
  auction.constraints:
    add:
      rule: agent_cap
      for_each: [agent]
      at_most: cap.mw
      says: {en: No agent wins more than the cap, es: Ningún agente obtiene más que el tope}
      clause: Art. 1
