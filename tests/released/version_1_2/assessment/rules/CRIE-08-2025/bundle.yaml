format: 1
id: CRIE-08-2025
version: "1.1"
title:
  en: Cutting regional contracts in the predispatch
  es: Procedimiento de corte de contratos regionales ante desatención forzosa
description:
  en: EOR's procedure, version 1.0, under resolution CRIE-08-2025. In force from the procedure's date.
  es: Procedimiento del EOR, versión 1.0, según la resolución CRIE-08-2025. Vigente desde su fecha.
status: in_force
valid_from: 2025-04-15
amends: CRIE-46-2015
module: merrules.plugins.crie_08_2025

hooks:
  predispatch.reductions:
    - {rule: CRIE-46-2015/firm_right, clause: "CRIE-46-2015 1.2, 2.1"}
    - {rule: connectivity, clause: III.1}
    - {rule: generation, clause: III.2}
    - {rule: CRIE-46-2015/transmission, clause: III.3}
    - {rule: optimisation, clause: IV.1 to IV.3}
    - {rule: guarantee, clause: "IV.4.2, IV.4.3"}
  predispatch.weights: {rule: above_the_highest_offer, clause: "IV.1.1, IV.2.1"}
  predispatch.refunds:
    - {rule: share_of_the_payment, clause: IV.4.5}

groups:
  refund: {en: Refunds, es: Reintegros}

parameters:
  cut.weight_b: {value: 100, clause: IV.1.1, basis: assumed, plausible: [10, 1000]}
  cut.weight_a: {value: 0.1, clause: IV.2.1, basis: assumed, plausible: [0.02, 0.5]}
  cut.epsilon_x:
    type: number
    unit: MW
    minimum: 0
    description:
      en: εx, taken once from a CNFFF that the optimisation cuts
      es: εx, que se resta una vez al CNFFF que la optimización corta
    value: 0.001
    clause: IV.2.1
    basis: assumed
    plausible: [0.0001, 0.01]
  cut.epsilon_y:
    type: number
    unit: MW
    minimum: 0
    description:
      en: εy, taken once from a CF that the optimisation cuts
      es: εy, que se resta una vez al CF que la optimización corta
    value: 0.001
    clause: IV.1.1
    basis: assumed
    plausible: [0.0001, 0.01]
  cut.modulation_factor:
    type: number
    above: 1
    description:
      en: By how much each modulation raises ε
      es: Factor por el que cada modulación aumenta ε
    value: 10
    clause: IV.3.2, IV.3.3
    basis: assumed
    plausible: [2, 100]
  cut.most_epsilon_mw:
    type: number
    unit: MW
    minimum: 0
    description:
      en: The largest ε that a modulation may take from a contract
      es: Mayor ε que una modulación puede restar a un contrato
    value: 1
    clause: IV.3.2, IV.3.3
    basis: assumed
    plausible: [0.1, 5]
  cut.most_drift:
    type: number
    minimum: 1
    description:
      en: How many times ε a contract may lose because of the others' ε, before no ε is taken
      es: Cuántas veces ε puede perder un contrato por los ε de otros, antes de prescindir de ε
    value: 20
    clause: IV.3.1
    basis: assumed
    plausible: [5, 100]
  cut.most_runs:
    type: integer
    minimum: 1
    description:
      en: Runs of one period after which what is still cut stays cut
      es: Ejecuciones de un período tras las cuales lo que aún se corta queda cortado
    value: 50
    clause: IV.3.1
    basis: assumed
    plausible: [10, 100]
  cut.kept_on_removal:
    type: list
    description:
      en: The leading reductions that are not redone when an agent is removed
      es: Reducciones iniciales que no se rehacen al retirar a un agente
    value: [firm_right, connectivity, generation]
    clause: IV.4.3
    basis: stated
  refund.causes:
    type: list
    description:
      en: The causes of a CF's cut that earn a refund of its right's payment
      es: Causas de corte de un CF que dan lugar al reintegro del pago de su derecho
    value: [connectivity, generation, transmission, optimisation, guarantee]
    clause: IV.4.5
    basis: assumed
