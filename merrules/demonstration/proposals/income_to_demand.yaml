format: 1
id: INCOME-TO-DEMAND
title: {en: "Auction income goes to demand", es: "El ingreso de las subastas pasa a la demanda"}
status: proposal
amends: CRIE-46-2015
levies:
  income_to_demand:
    description:
      en: The IVDT goes to the countries, by their demand
      es: El IVDT pasa a los países, según su demanda
    clause: Art. 1
    from: {table: owner_income, party: owner, usd: ivdt_usd}
    to: {table: national, party: nodes.area, share: demand_mw}
