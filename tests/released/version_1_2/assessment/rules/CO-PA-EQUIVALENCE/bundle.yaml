format: 1
id: CO-PA-EQUIVALENCE
version: "1.1"
title:
  en: Equivalence of Colombian firm energy and Panamanian firm power
  es: Equivalencia entre la Energía Firme de Colombia y la Potencia Firme de Panamá
description:
  en: Dated from CREG 002 of 2012, which bears the annex's title.
  es: Con la fecha de la Resolución CREG 002 de 2012, que lleva el título del anexo.
status: in_force
valid_from: 2012-01-26
module: merrules.plugins.co_pa_equivalence

hooks:
  equivalence.link: {rule: design_then_observed, clause: 3.2.2}
  equivalence.access: {rule: theta, clause: "3.2.2, 3.3"}
  equivalence.admission:
    - {rule: not_in_service, clause: 3.1.1}
    - {rule: fuel_not_verified, clause: 1.v}
  equivalence.backing: {rule: uncommitted_firmness, clause: "3.2.2, 3.3.1, 3.3.2"}
  equivalence.amount: {rule: lesser_of_access_and_plants, clause: "1.v, 3.2.2, 3.3"}
  equivalence.commitment: {rule: no_more_than_certified, clause: 1.vii}
  equivalence.rationing: {rule: in_proportion, clause: 1.ix}

groups:
  equivalence: {en: Equivalence, es: Equivalencia}

parameters:
  equivalence.hours_in_a_year:
    type: number
    unit: h
    above: 0
    description:
      en: The hours over which a year's firm energy obligation is spread, in leap years too
      es: Horas entre las que se divide la Obligación de Energía Firme anual, aun en año bisiesto
    value: 8760
    clause: 3.2.1
    basis: stated
  equivalence.design_months:
    type: integer
    unit: months
    minimum: 0
    maximum: 1200
    description:
      en: How long after commissioning the design losses and availability apply
      es: Tiempo desde la entrada en operación en que rigen las pérdidas y disponibilidad de diseño
    value: 24
    clause: 3.2.2
    basis: stated
  equivalence.history_months:
    type: integer
    unit: months
    minimum: 1
    maximum: 1200
    description:
      en: The history from which a failure index is computed
      es: Historial con que se calcula el Índice Histórico de Fallas
    value: 36
    clause: 3.1.1 B.3
    basis: stated
  equivalence.oef_counts_before_service:
    type: boolean
    description:
      en: Whether a Colombian plant with an OEF counts before it enters service
      es: Si una planta colombiana con OEF cuenta antes de entrar en operación
    value: true
    clause: 2.2, 3.1.2
    basis: assumed
  equivalence.fuels_to_verify:
    type: list
    choices:
      coal: {en: coal, es: carbón}
      gas: {en: gas, es: gas natural}
      diesel: {en: diesel, es: diésel}
      bunker: {en: bunker, es: búnker}
      oil: {en: oil, es: petróleo}
      biomass: {en: biomass, es: biomasa}
      other: {en: other, es: otro}
    description:
      en: The fuels whose contracts a Panamanian unit must have verified
      es: Combustibles cuyos contratos debe tener verificados una unidad de Panamá
    value: [coal, gas]
    clause: 1.v
    basis: stated
