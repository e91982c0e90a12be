format: 1
id: CRIE-08-2025
version: "1.0"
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
    - {rule: CRIE-46-2015/firm_right, clause: CRIE-46-2015 1.2}
    - {rule: connectivity, clause: III.1}
    - {rule: generation, clause: III.2}
    - {rule: CRIE-46-2015/transmission, clause: III.3}
    - {rule: optimisation, clause: IV.1 to IV.3}
    - {rule: guarantee, clause: "IV.4.2, IV.4.3"}
  predispatch.refunds:
    - {rule: share_of_the_payment, clause: IV.4.5}

parameters:
  cut.weight_b: {value: 100, clause: IV.1.1, basis: assumed}
  cut.weight_a: {value: 0.1, clause: IV.2.1, basis: assumed}
  cut.epsilon_x:
    type: number
    unit: MW
    minimum: 0
    description:
      en: εx, taken from a CNFFF for each run that cuts it
      es: εx, que se resta a un CNFFF por cada ejecución que lo corta
    value: 0.001
    clause: IV.2.1
    basis: assumed
  cut.epsilon_y:
    type: number
    unit: MW
    minimum: 0
    description:
      en: εy, taken from a CF for each run that cuts it
      es: εy, que se resta a un CF por cada ejecución que lo corta
    value: 0.001
    clause: IV.1.1
    basis: assumed
  cut.modulation_factor:
    type: number
    above: 1
    description:
      en: By how much each modulation raises ε and the weights
      es: Factor por el que cada modulación aumenta ε y los pesos
    value: 2
    clause: IV.3.2, IV.3.3
    basis: assumed
  cut.most_runs:
    type: integer
    minimum: 1
    description:
      en: Runs of one period after which the iteration is given up
      es: Ejecuciones de un período tras las cuales se abandona la iteración
    value: 50
    clause: IV.3.1
    basis: assumed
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
