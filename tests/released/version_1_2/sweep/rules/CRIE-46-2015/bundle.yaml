format: 1
id: CRIE-46-2015
version: "1.1"
title:
  en: Firm contracts and firm rights
  es: Procedimiento de Aplicación de los Contratos Firmes y Derechos Firmes
description:
  en: In force from its notification. Later amendments, such as CRIE-50-2020, are not modelled.
  es: Vigente desde su notificación. No se modelan reformas posteriores, como la CRIE-50-2020.
status: in_force
valid_from: 2015-11-13
unamended_to: 2020-12-31
amends: RMER-BASE
module: merrules.plugins.crie_46_2015

hooks:
  auction.calendar: {rule: business_day_calendar, clause: 3.2.3 to 3.9}
  auction.capacity: {rule: operating_capacity, clause: 3.1}
  auction.topology: {rule: network_at_the_call, clause: "3.1.3, 3.3.3, D5"}
  auction.adjustments:
    - {rule: trimmed_to_its_certificates, clause: 3.2.7(b)}
  auction.defaulters:
    - {rule: missed_an_earlier_payment, clause: 3.3.11}
  auction.minimum_bid: {rule: projected_rent, clause: 3.4.2}
  auction.guarantee: {rule: share_of_the_bid, clause: 3.2.7(d)}
  auction.admission:
    - {rule: late, clause: 3.2.4}
    - {rule: not_allowed, clause: "3.2.1(a), 3.10.1"}
    - {rule: node_not_tradable, clause: 3.2.2}
    - {rule: not_authorised, clause: 3.2.7(c)}
    - {rule: not_certified, clause: 3.2.7(b)}
    - {rule: guarantee, clause: 3.2.7(d)}
    - {rule: minimum_price, clause: 3.2.1(b)}
  auction.allocation: {rule: simultaneous_feasibility, clause: "3.2.1(c), 3.3.1, 3.3.4, 3.3.13, D2 to D5"}
  auction.ac_due: {rule: when_all_capacity_is_offered, clause: "3.3.14, D6.1"}
  auction.ac_conditions:
    - {rule: overload, clause: D6.2(a)}
    - {rule: low_voltage, clause: D6.2(b)}
    - {rule: loss_shortfall, clause: D6.2(c)}
  auction.ac_cut: {rule: least_uniform_cut, clause: D6.3}
  auction.ac_limits: {rule: lower_by_the_excess, clause: D6.4}
  auction.pricing: {rule: implicit_nodal_prices, clause: "D7, D8.2"}
  predispatch.reductions:
    - {rule: firm_right, clause: "1.2, 2.1"}
    - {rule: transmission_if_cut, clause: "2.4"}
  billing.dates: {rule: monthly_deadlines, clause: "3.3.8, 3.3.9, 3.7.1"}
  billing.plan: {rule: instalments_or_prepayment, clause: "3.3.8 to 3.3.10, 3.5.1, 3.6.1"}
  billing.default: {rule: missed_payment_or_guarantee, clause: 3.3.10}
  billing.application: {rule: oldest_first, clause: "3.6"}
  billing.interest: {rule: simple_interest, clause: 3.6.2}
  billing.owners_claim: {rule: what_sellers_leave, clause: D8.2.1}
  billing.settlement: {rule: by_funds_collected, clause: 3.7.1}
  billing.interest_sharing: {rule: among_the_unpaid, clause: 3.6.2}
  billing.income: {rule: instalments_and_yields, clause: D9.4.2}
  billing.deposit_interest:
    - {rule: to_the_depositor, clause: 3.8.2}
  billing.statement: {rule: early_next_month, clause: 3.5.2}
  congestion.rent: {rule: nodal_price_difference, clause: "3"}
  congestion.charge: {rule: variable_transmission_charge, clause: D9.2.3(a)}
  congestion.pooling:
    - {rule: ties_by_km, clause: D9.2.3(b)}
  congestion.participation: {rule: carries_the_rights, clause: D9.2.3(c)}
  congestion.allocation: {rule: by_absolute_cvt, clause: "D9.2.3(c), D9.4.1"}
  congestion.balance: {rule: spread_the_gap, clause: D9.2.3(d)}
  congestion.income: {rule: by_hour_and_cvt, clause: D9.4.1}

groups:
  auction: {en: Auction, es: Subasta}
  capacity: {en: Capacity offered, es: Capacidad subastada}
  guarantee: {en: Guarantees, es: Garantías}
  calendar: {en: Calendar, es: Calendario}
  reduction: {en: Reductions of contracts, es: Reducciones de contratos}
  ac_check: {en: AC check, es: Verificación AC}
  billing: {en: Billing, es: Facturación}
  congestion: {en: Congestion, es: Congestión}

parameters:
  auction.term_months:
    type: integer
    unit: months
    by: term
    minimum: 1
    maximum: 120
    description:
      en: How long the rights of each term last
      es: Cuánto duran los derechos de cada período de validez
    value: {monthly: 1, annual: 12}
    clause: 3.2.3
  capacity.transfer_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: Share of the transfer capacity between control areas that is auctioned
      es: Proporción de la capacidad operativa de transmisión entre áreas de control que se subasta
    values:
      - {value: 0.8, to: 2015-12-31, clause: 3.1.2(a), basis: stated}
      - {value: 1.0, from: 2016-01-01, clause: 3.1.2(b), basis: stated}
  capacity.import_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: Share of the import capacity that is auctioned, where it is the tightest
      es: Proporción de la capacidad de importación que se subasta, cuando es la limitante
    value: 1.0
    clause: 3.1.2
    basis: stated
  capacity.equal_import:
    type: text
    choices:
      limiting: {en: Is limiting, es: Es limitante}
      not_limiting: {en: Is not limiting, es: No es limitante}
    description:
      en: Whether an import capacity equal to the least of the others is the one that limits
      es: Si una capacidad de importación igual a la menor de las demás es la limitante
    value: limiting
    clause: 3.1.2
    basis: assumed
  guarantee.monthly_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: Guarantee of a monthly request, as a share of its bid
      es: Garantía de una solicitud mensual, como proporción de su oferta
    value: 0.2
    clause: 3.2.7(d)
    basis: stated
  guarantee.annual_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: Guarantee of an annual request, as a share of its bid
      es: Garantía de una solicitud anual, como proporción de su oferta
    value: 0.1
    clause: 3.2.7(d)
    basis: stated
  guarantee.defaulter_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: Guarantee of an agent that has defaulted, as a share of its bid
      es: Garantía de un agente que incumplió un pago, como proporción de su oferta
    value: 1.0
    clause: 3.3.11
    basis: stated
  auction.zero_bid_usd:
    type: number
    unit: USD
    above: 0
    below: 0.001
    description:
      en: The value at which a bid of zero is modelled
      es: Valor con que se modela una oferta de cero
    value: 0.0001
    clause: 3.4.2
    basis: assumed
    plausible: [0.00001, 0.0009]
  auction.allow_sales:
    type: boolean
    description:
      en: Whether holders may offer their rights for sale
      es: Si los titulares pueden ofrecer sus derechos en venta
    value: false
    clause: 3.2.1(a), 3.10.1
    basis: stated
  auction.allow_financial_rights:
    type: boolean
    description:
      en: Whether financial rights (DFPP) may be requested
      es: Si se pueden solicitar Derechos Financieros Punto a Punto (DFPP)
    value: false
    clause: 3.2.1(a)
    basis: stated
  auction.use_contingencies:
    type: boolean
    description:
      en: Whether rights must also be feasible after each contingency
      es: Si los derechos deben ser factibles también tras cada contingencia
    value: false
    clause: 3.3.15
    basis: stated
  auction.contingency_limits:
    type: text
    choices:
      emergency: {en: Emergency limit, es: Límite de emergencia}
      normal: {en: Normal limit, es: Límite normal}
    description:
      en: Whether a branch may carry its emergency limit after a contingency
      es: Si una rama puede llevar su límite de emergencia tras una contingencia
    value: emergency
    clause: D2.1, D2.2
    basis: assumed
  auction.outage_model:
    type: text
    choices:
      each_state: {en: Each state, es: Cada estado}
      whole_month: {en: The whole month, es: El mes entero}
    description:
      en: Whether awards must fit each state of the month, or any outage lasts the whole month
      es: Si lo asignado debe caber en cada estado del mes o toda indisponibilidad dura el mes entero
    value: each_state
    clause: D5
    basis: assumed
  auction.least_outage_hours:
    type: number
    unit: h
    minimum: 0
    description:
      en: A branch that is out for fewer hours of a month counts as in service
      es: Una rama que sale menos horas en un mes cuenta como en servicio
    value: 24
    clause: D5
    basis: assumed
    plausible: [0, 168]
  auction.over_certificate:
    type: text
    choices:
      reject: {en: Is rejected, es: Se rechaza}
      trim: {en: Is trimmed, es: Se recorta}
    description:
      en: Whether a request for more than is certified is rejected, or trimmed
      es: Si una solicitud por más de lo certificado se rechaza o se recorta
    value: reject
    clause: 3.2.7(b)
    basis: assumed
  auction.rejected_requests:
    type: text
    choices:
      ignored: {en: Left out, es: No se cuentan}
      counted: {en: Counted, es: Se cuentan}
    description:
      en: Whether only accepted requests bear on others, or any request's sale and loss offer, even of 0%
      es: Si solo las solicitudes aceptadas inciden en las demás, o toda venta y oferta de pérdidas, aun de 0%
    value: ignored
    clause: 3.3.4
    basis: stated
  auction.existing_rights:
    type: text
    choices:
      netted: {en: Netted, es: Por el neto}
      gross: {en: Right by right, es: Derecho por derecho}
    description:
      en: Whether existing firm rights take capacity by their net flow, or right by right
      es: Si los DF existentes ocupan capacidad por su flujo neto o derecho por derecho
    value: netted
    clause: D3.1
    basis: stated
  auction.firm_price:
    type: text
    choices:
      netted: {en: Netted, es: Por el neto}
      per_limit: {en: Limit by limit, es: Límite por límite}
    description:
      en: Whether a firm right pays the net of the limits' prices, or each limit that it loads
      es: Si un DF paga el neto de los precios de los límites o cada límite que carga
    value: netted
    clause: D7.1.2 (15)
    basis: stated
  auction.loss_model:
    type: text
    choices:
      quadratic: {en: Quadratic, es: Cuadráticas}
      piecewise: {en: Piecewise, es: Por tramos}
      none: {en: No losses, es: Sin pérdidas}
    description:
      en: How the auction computes losses
      es: Cómo calcula las pérdidas la subasta
    value: quadratic
    clause: D4.1.1
    basis: assumed
  auction.loss_segment_mw:
    type: number
    unit: MW
    above: 0
    description:
      en: Width FS of a segment of the piecewise losses
      es: Ancho FS de cada tramo de las pérdidas linealizadas
    value: 10
    clause: D4.1.1 (1)
    basis: assumed
    plausible: [5, 50]
  auction.loss_slope:
    type: text
    choices:
      corrected: {en: Corrected, es: Corregida}
      printed: {en: As printed, es: Como en el texto}
    description:
      en: Whether the piecewise losses add up to r·F², or to half of it as printed
      es: Si las pérdidas por tramos suman r·F² o la mitad, como en el texto
    value: corrected
    clause: D4.1.1 (2)
    basis: assumed
  auction.loss_price:
    type: text
    choices:
      marginal: {en: Marginal, es: Marginal}
      uniform: {en: One price, es: Un solo precio}
    description:
      en: Whether PON includes the losses that each injection causes, or one price for all losses
      es: Si PON incluye las pérdidas que causa cada inyección o un solo precio para todas
    value: marginal
    clause: D7.1.2 (14)
    basis: assumed
  calendar.country:
    type: text
    description:
      en: "Whose public holidays count, as the ISO code of a country or of a part of one: the operator's seat"
      es: "País o departamento cuyos feriados cuentan, en código ISO: la sede del EOR"
    value: SV-SS
    clause: 3.2.5
    basis: assumed
  calendar.annual_months:
    type: list
    choices: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
    description:
      en: The months in which annual auctions are held
      es: Meses en que se realizan las asignaciones anuales
    value: [6, 12]
    clause: 3.2.3(a)
    basis: stated
  calendar.lead_months:
    type: integer
    unit: months
    minimum: 0
    maximum: 12
    description:
      en: From the month of an auction to the usual first month of its rights
      es: Del mes de una asignación al primer mes habitual de sus derechos
    value: 1
    clause: 3.2.3
    basis: assumed
    plausible: [1, 2]
  calendar.transitional_month:
    type: text
    description:
      en: The month whose auction was called on a date of its own
      es: Mes cuya asignación se convocó en una fecha especial
    value: 2015-12
    clause: Resuelve QUINTO
    basis: stated
  calendar.transitional_call:
    type: date
    description:
      en: The day on which that auction was called
      es: Día en que se convocó esa asignación
    value: 2015-11-16
    clause: Resuelve QUINTO
    basis: stated
  calendar.call_days:
    type: integer
    unit: business days
    minimum: 1
    maximum: 60
    description:
      en: Business day of the month before by which the call is published
      es: Día hábil del mes previo en que a más tardar se publica la convocatoria
    value: 3
    clause: 3.2.6
    basis: stated
  calendar.requests_close_days:
    type: integer
    unit: business days
    minimum: 1
    maximum: 60
    description:
      en: Business day of the month on which requests close
      es: Día hábil del mes en que cierra la recepción de solicitudes
    value: 2
    clause: 3.2.4
    basis: stated
  calendar.checks_end_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the close of requests to the end of their checks
      es: Del cierre de solicitudes al fin de su verificación
    value: 2
    clause: 3.2.9
    basis: stated
  calendar.accepted_list_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the end of the checks to the list of accepted and rejected requests
      es: Del fin de la verificación al listado de solicitudes aceptadas y rechazadas
    value: 1
    clause: 3.2.10
    basis: stated
  calendar.results_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the end of the checks to the results
      es: Del fin de la verificación a los resultados
    value: 1
    clause: 3.3.4
    basis: stated
  calendar.challenges_close_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the results to the close of challenges
      es: De los resultados al cierre de impugnaciones
    value: 1
    clause: 3.3.5
    basis: stated
  calendar.final_award_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the close of challenges to the final award
      es: Del cierre de impugnaciones a la asignación definitiva
    value: 1
    clause: 3.3.6, 3.3.7
    basis: stated
  calendar.rerun_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: What a re-run after an upheld challenge adds
      es: Lo que añade repetir la asignación tras una impugnación aceptada
    value: 1
    clause: 3.3.6
    basis: stated
  calendar.conciliation_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the final award to the conciliation
      es: De la asignación definitiva a la conciliación
    value: 1
    clause: 3.5.1
    basis: stated
  calendar.invoice_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the conciliation to the invoices
      es: De la conciliación a la facturación
    value: 1
    clause: 3.6.1
    basis: stated
  calendar.payment_due_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the invoices to the payment
      es: De la facturación al pago
    value: 5
    clause: 3.3.8, 3.3.9
    basis: stated
  calendar.performance_guarantee_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the invoices to an annual right's performance guarantee
      es: De la facturación a la Garantía de Debido Cumplimiento de un derecho anual
    value: 5
    clause: 3.3.10
    basis: stated
  calendar.settlement_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the payment to the settlement
      es: Del pago a la liquidación
    value: 2
    clause: 3.7.1
    basis: stated
  calendar.paper_invoices_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the settlement to the invoices on paper
      es: De la liquidación al envío de la facturación en forma física
    value: 1
    clause: 3.6.1
    basis: stated
  calendar.certificates_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 60
    description:
      en: From the settlement to the certificates
      es: De la liquidación a los Certificados de Titularidad
    value: 1
    clause: 3.9.1
    basis: stated
  calendar.statement_days:
    type: integer
    unit: business days
    minimum: 1
    maximum: 60
    description:
      en: Business day of the next month on which the DTER-DF is published
      es: Día hábil del mes siguiente en que se publica el DTER-DF
    value: 2
    clause: 3.5.2
    basis: stated
  reduction.epsilon_mw:
    type: number
    unit: MW
    minimum: 0
    description:
      en: ε, taken from each CF that the pro-rata cut reduces
      es: ε, que se resta a cada CF reducido por el corte proporcional
    value: 0.001
    clause: "2.4"
    basis: assumed
    plausible: [0.0001, 0.01]
  reduction.counterflow:
    type: text
    choices:
      cut: {en: Is cut too, es: También se corta}
      spared: {en: Is spared, es: No se corta}
    description:
      en: Whether the pro-rata cut also reduces a CF that relieves the limit
      es: Si el corte proporcional reduce también un CF que alivia el límite
    value: cut
    clause: "2.4"
    basis: stated
  reduction.right_check:
    type: text
    choices:
      own_right: {en: Every CF, es: Todo CF}
      named_only: {en: Only if it names one, es: Solo si indica uno}
    description:
      en: Whether every CF needs a firm right of its own parties, or only one that names a right is checked
      es: Si todo CF requiere un Derecho Firme de sus propias partes o solo se verifica el que indica uno
    value: own_right
    clause: "1.2"
    basis: assumed
  reduction.late_publication:
    type: text
    description:
      en: The hour by which a predispatch with a pro-rata cut must be published
      es: Hora límite para publicar un predespacho con corte proporcional
    value: "16:30"
    clause: "2.5"
    basis: stated
  reduction.redispatch_extra_hours:
    type: number
    unit: h
    minimum: 0
    description:
      en: The further time to publish an adjustment or a redispatch with a pro-rata cut
      es: Plazo adicional para publicar un ajuste o redespacho con corte proporcional
    value: 2
    clause: "2.5"
    basis: stated
  reduction.least_sensitivity:
    type: number
    minimum: 0
    maximum: 1
    description:
      en: Sensitivity below which a CF does not touch a limit
      es: Sensibilidad por debajo de la cual un CF no afecta un límite
    value: 1e-6
    clause: "2.4"
    basis: assumed
    plausible: [0.000000001, 0.01]
  ac_check.due_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: Share of the transfer capacity on offer from which the AC check is due
      es: Proporción de la capacidad subastada a partir de la cual corresponde la verificación AC
    value: 1.0
    clause: 3.3.14
    basis: stated
  ac_check.most_cut_share:
    type: number
    unit: share
    minimum: 0
    maximum: 1
    description:
      en: The most by which the AC check may cut the awards without clearing again
      es: Máxima reducción de lo asignado sin repetir la asignación
    value: 0.1
    clause: D6.3
    basis: stated
  ac_check.cut_step_share:
    type: number
    unit: share
    minimum: 0.000001
    maximum: 1
    description:
      en: Step in which awards are cut after the AC check
      es: Paso con que se reduce la asignación tras la verificación AC
    value: 0.0001
    clause: D6.3
    basis: assumed
    plausible: [0.00001, 0.01]
  ac_check.lowering_share:
    type: number
    unit: share
    above: 0
    maximum: 1
    description:
      en: What each lowered limit loses in a new clearing, when the fault is not an overload
      es: Lo que pierde cada límite reducido al repetir la asignación, si la falla no es una sobrecarga
    value: 0.1
    clause: D6.4
    basis: assumed
    plausible: [0.05, 0.25]
  ac_check.lowered_limits:
    type: text
    choices:
      feeders: {en: Those that feed the nodes at fault, es: Los que alimentan los nodos con falla}
      all: {en: All in use, es: Todos los usados}
    description:
      en: Whether a fault other than an overload lowers the limits that feed its nodes, or all in use
      es: Si una falla que no es sobrecarga reduce los límites que alimentan sus nodos, o todos los usados
    value: feeders
    clause: D6.4
    basis: assumed
  ac_check.tolerance_mw:
    type: number
    unit: MW
    above: 0
    description:
      en: An overload or a shortfall of losses up to this is not a fault
      es: Sobrecarga o falta de pérdidas que aún no se considera falla
    value: 0.001
    clause: D6.2
    basis: assumed
    plausible: [0.0001, 0.1]
  ac_check.material_mw:
    type: number
    unit: MW
    minimum: 0
    description:
      en: What the awards may add to a limit that is exceeded, or all but reached, without them
      es: Lo que la asignación puede agregar a un límite ya excedido, o casi alcanzado, sin ella
    value: 0.5
    clause: D6.2(a)
    basis: assumed
    plausible: [0.1, 2]
  ac_check.least_voltage_pu:
    type: number
    unit: pu
    minimum: 0
    maximum: 1
    description:
      en: The voltage below which firm power cannot be withdrawn at a node
      es: Tensión por debajo de la cual no se puede retirar la potencia firme en un nodo
    value: 0.9
    clause: D6.2(b)
    basis: assumed
    plausible: [0.85, 0.95]
  billing.instalment_days:
    type: integer
    unit: business days
    minimum: 1
    maximum: 60
    description:
      en: Business day of its month on which each instalment after the first is due
      es: Día hábil de su mes en que vence cada cuota posterior a la primera
    value: 5
    clause: 3.3.9
    basis: stated
  billing.grace_days:
    type: integer
    unit: business days
    minimum: 0
    maximum: 260
    description:
      en: How late a payment or guarantee may be without a default; interest runs all the same
      es: Retraso de un pago o garantía que no es incumplimiento; los intereses corren igual
    value: 0
    clause: 3.3.10
    basis: stated
  billing.called_guarantee:
    type: text
    choices:
      held: {en: Is held, es: Se retiene}
      applied: {en: Pays the arrears, es: Paga la mora}
    description:
      en: Whether a bid guarantee that is called is all held, or first pays the agent's arrears
      es: Si la garantía ejecutada se retiene entera o paga primero la mora del agente
    value: held
    clause: 3.3.10
    basis: assumed
  billing.annulled_invoice:
    type: text
    choices:
      owed: {en: Is still owed, es: Se sigue adeudando}
      cancelled: {en: Is voided, es: Se anula}
    description:
      en: Whether the missed invoice of a month that is annulled is still owed
      es: Si la factura impaga de un mes anulado se sigue adeudando
    value: owed
    clause: 3.3.10
    basis: assumed
  billing.performance_guarantee:
    type: text
    choices:
      held: {en: Is held, es: Se retiene}
      called: {en: Pays the instalment, es: Paga la cuota}
    description:
      en: Whether the performance guarantee is only held, or pays a missed instalment
      es: Si la Garantía de Debido Cumplimiento solo se retiene o paga la cuota incumplida
    value: held
    clause: 3.3.10
    basis: assumed
  billing.marks_agents:
    type: boolean
    description:
      en: Whether any default also marks its agent in the table agents, beside its row in defaults
      es: Si todo incumplimiento marca además a su agente en la tabla de agentes
    value: false
    clause: 3.3.11
    basis: stated
  billing.days_in_a_year:
    type: integer
    unit: days
    minimum: 360
    maximum: 366
    description:
      en: The days over which a year's late interest runs
      es: Días del año con que se calcula el interés por mora
    value: 360
    clause: 3.6.2
    basis: assumed
    plausible: [360, 365]
  congestion.rent_base:
    type: text
    choices:
      participating: {en: Those that take part, es: Las que participan}
      all: {en: All branches, es: Todas las ramas}
    description:
      en: Whether Σ|CVT| runs over the branches that carry the rights, or over all
      es: Si Σ|CVT| abarca las ramas que participan en el flujo de los derechos o todas
    value: participating
    clause: D9.2.3(c), D9.4.1
    basis: assumed
  congestion.rent_losses:
    type: text
    choices:
      ignored: {en: Left out, es: No se cuentan}
      charged: {en: Deducted, es: Se descuentan}
    description:
      en: Whether the losses that a right supplies are deducted from its rent
      es: Si las pérdidas a cargo de un derecho se descuentan de su renta
    value: ignored
    clause: "3"
    basis: assumed
  congestion.balance_base:
    type: text
    choices:
      absolute: {en: By absolute value, es: Por valor absoluto}
      signed: {en: With its sign, es: Con su signo}
    description:
      en: Whether an hour's gap δ is spread by the size of each net CVT, or by its signed value
      es: Si el descuadre δ de una hora se reparte por el valor absoluto de cada CVT neto o con su signo
    value: absolute
    clause: D9.2.3(d)
    basis: assumed
  congestion.least_flow_mw:
    type: number
    unit: MW
    minimum: 0
    description:
      en: The rights' net flow above which a branch counts as carrying them
      es: Flujo neto de los derechos por encima del cual una rama participa
    value: 0.000001
    clause: D9.2.3(c)
    basis: assumed
    plausible: [0.000000001, 0.01]
