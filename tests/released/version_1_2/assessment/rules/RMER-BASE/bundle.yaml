format: 1
id: RMER-BASE
version: "1.1"
title:
  en: Stand-in for the market rulebook (RMER)
  es: Modelo sustituto del Reglamento del MER (RMER)
description:
  en: >-
    Our stand-in for the parts of the RMER that the other regulations cite and that we do not
    have. Nothing in it is the RMER's own text.
  es: >-
    Nuestro modelo sustituto de las partes del RMER que citan las demás normas y de las que no
    disponemos. Nada de lo que contiene es texto del RMER.
status: stand_in
valid_from: 2013-06-01
module: merrules.plugins.rmer_base

hooks:
  predispatch.transfer_limit: {rule: least_of_its_columns, clause: stand-in}
  predispatch.national: {rule: fixed_national_schedules, clause: stand-in}
  predispatch.weights: {rule: above_the_highest_offer, clause: stand-in}
  predispatch.dispatch: {rule: greatest_welfare, clause: stand-in}
  predispatch.pricing: {rule: marginal_nodal_prices, clause: stand-in}
  predispatch.obligations: {rule: at_nodal_prices, clause: stand-in}
  predispatch.closing: {rule: last_cuts_stand, clause: stand-in}
  deviations.node_price: {rule: first_price_available, clause: stand-in}
  deviations.pricing: {rule: node_by_node, clause: stand-in}
  deviations.grave: {rule: origin_pays_and_affected_receive, clause: stand-in}
  deviations.amount: {rule: at_its_price, clause: stand-in}
  deviations.allocation: {rule: by_net_deviation, clause: stand-in}

groups:
  predispatch: {en: Predispatch, es: Predespacho}
  cut: {en: Cuts of contracts, es: Cortes de contratos}
  deviations: {en: Deviations, es: Desviaciones}

parameters:
  predispatch.loss_model:
    type: text
    choices:
      quadratic: {en: Quadratic, es: Cuadráticas}
      none: {en: No losses, es: Sin pérdidas}
    description:
      en: How the predispatch computes losses
      es: Cómo calcula las pérdidas el predespacho
    value: quadratic
    clause: stand-in
    basis: assumed
  predispatch.national_gap_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: Gap between an area's national generation and demand past which a notice is given
      es: Diferencia entre generación y demanda nacionales de un área a partir de la cual se avisa
    value: 0.1
    clause: stand-in
    basis: assumed
    plausible: [0.05, 0.2]
  predispatch.extreme_price_ratio:
    type: number
    minimum: 1
    description:
      en: How many times the largest price offered a nodal price may be before it is called extreme
      es: Cuántas veces el mayor precio ofertado puede alcanzar un precio nodal sin llamarse extremo
    value: 3
    clause: stand-in
    basis: assumed
    plausible: [2, 10]
  cut.priority:
    type: text
    choices:
      weights: {en: By weights, es: Por pesos}
      strict: {en: Strict priority, es: Prioridad estricta}
    description:
      en: Whether the weights decide what is cut, or a CF is cut only when no cut of CNFFF spares it
      es: Si los pesos deciden qué se corta o un CF solo se corta cuando no basta cortar los CNFFF
    value: weights
    clause: stand-in
    basis: assumed
  cut.uncut_offer:
    type: text
    choices:
      whole: {en: Keeps its whole offer, es: Conserva toda su oferta}
      held: {en: Stays held, es: Sigue limitado}
    description:
      en: Whether a CF that the last run leaves uncut keeps its whole offer, or stays held to its required energy
      es: Si un CF que la última corrida deja sin corte conserva toda su oferta o sigue limitado a su energía requerida
    value: whole
    clause: stand-in
    basis: assumed
  cut.weight_b:
    type: number
    minimum: 1
    description:
      en: The constant b. The weight ρ of a CF cut is b times the highest price offered
      es: Constante b. El peso ρ del corte de un CF es el producto de b por la oferta más alta
    value: 100
    clause: stand-in
    basis: assumed
    plausible: [10, 1000]
  cut.weight_a:
    type: number
    above: 0
    below: 1
    description:
      en: The constant a. The weight σ of a CNFFF cut is a times ρ
      es: Constante a. El peso σ del corte de un CNFFF es el producto de a por ρ
    value: 0.1
    clause: stand-in
    basis: assumed
    plausible: [0.02, 0.5]
  deviations.price_order:
    type: list
    choices:
      ex_post: {en: ex post, es: ex post}
      ex_ante: {en: ex ante, es: ex ante}
      national: {en: national, es: nacional}
    description:
      en: The prices that may value a tie node's deviation; the first that it has is used
      es: Precios con que se puede valorar la desviación de un nodo de enlace; se usa el primero disponible
    value: [ex_post, ex_ante, national]
    clause: stand-in, as 7.3 of the net-deviation proposal
    basis: assumed
