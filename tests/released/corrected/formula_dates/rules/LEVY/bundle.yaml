format: 1
id: LEVY
title: A levy that rises in July
status: proposal
amends: RMER-BASE
parameters:
  levy.share:
    type: number
    unit: share
    description: The levy
    values:
      - {value: 0.1, to: 2025-06-30}
      - {value: 0.2, from: 2025-07-01}
results:
  settlement:
    levy_usd: {formula: levy.share * total_usd, description: The levy}
hooks:
  deviations.amount: {formula: 'IF(date >= "01/07/2025", 2, 1) * previous'}
