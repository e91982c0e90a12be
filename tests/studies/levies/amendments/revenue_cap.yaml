# After the European Union's cap of 2022 on market revenues.
format: 1
id: REVENUE-CAP
title: A cap on each seller's mean revenue in a month
status: proposal
amends: RMER-BASE
parameters:
  cap.price: {type: number, unit: USD/MWh, description: The most that a seller keeps, value: 60}
levies:
  windfall:
    description: Nine tenths of a month's revenue above the cap go to the countries that bought
    clause: Art. 1
    from:
      table: obligations
      party: agent
      usd: >-
        IF(injection_mw > 0; 90% * injection_mw *
        MAX(0; TOTAL(-owed_usd; agent) / TOTAL(injection_mw; agent) - cap.price); 0)
    to: {table: cleared, party: nodes.area, share: 'IF(side = "withdrawal"; mw; 0)'}
