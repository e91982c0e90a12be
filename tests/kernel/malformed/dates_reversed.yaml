format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
valid_from: 2030-05-01
valid_to: 2030-04-01  # is before
