# An invented resolution. It is kept as the first release read it, and must never be edited.
format: 1
id: INVENTED-2027
version: "1.0"
title:
  en: An invented reform of the contract cuts
  es: Una reforma inventada del corte de contratos
status: in_force
valid_from: 2027-01-01
amends: CRIE-08-2025
python: reform.py

hooks:
  predispatch.reductions:
    replace:
      transmission: {rule: largest_first, clause: Article 2}
  predispatch.pricing: {rule: one_price_an_area, clause: Article 3}

parameters:
  cut.epsilon_x: {value: 0.5, clause: Article 1, basis: stated}
  reform.margin_mw:
    type: number
    unit: MW
    minimum: 0
    description: {en: Capacity left free by the cut, es: Capacidad que deja libre el corte}
    values:
      - {value: 10, to: 2027-12-31, clause: Article 2, basis: stated}
      - {value: 5, from: 2028-01-01, clause: Article 2, basis: assumed}
