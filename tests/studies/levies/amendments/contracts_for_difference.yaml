# After Britain's contracts for difference, written in Spanish.
format: 1
id: DIFERENCIAS
title: Contratos por diferencias
status: proposal
amends: RMER-BASE
tables:
  agents:
    columns:
      precio_pactado: {type: number, unit: USD/MWh}
levies:
  compensación:
    description: {es: La demanda paga la diferencia con el precio pactado}
    clause: Art. 1
    to:
      table: casadas
      party: agente
      usd: 'SI(Y(lado = "inyección"; NO(ESBLANCO(agentes.precio_pactado))); mw * (agentes.precio_pactado - precios.precio); 0)'
    from: {table: obligaciones, party: agente, share: retiro_mw}
