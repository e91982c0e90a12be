format: 1
id: PROP-4DA63B
title: La mitad
status: proposal
amends:
- CRIE-46-2015
parameters:
  capacity.transfer_share:
    value: 0.5
