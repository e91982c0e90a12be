format: 1
id: NET-DEVIATION
version: "1.0"
title:
  en: Deviations by the net of each control area
  es: Conciliación de Desviaciones por el Neto de Área de Control
description:
  en: A proposal to amend sections 6 and 7 of the PDC. It applies only when asked for.
  es: Propuesta de ajuste a los numerales 6 y 7 del PDC. Solo se aplica cuando se pide.
status: proposal
amends: RMER-BASE
module: merrules.plugins.net_deviation

hooks:
  deviations.pricing: {rule: net_at_weighted_price, clause: "6.1, 7.1.1"}
  # The stand-in already has these rules. They are named again to cite the proposal's clauses.
  deviations.node_price: {rule: first_price_available, clause: "7.3"}
  deviations.grave: {rule: origin_pays_and_affected_receive, clause: "7.2.2, 7.2.3"}
  deviations.allocation: {rule: by_net_deviation, clause: "7.1.2, 7.2.4, 7.2.5"}
