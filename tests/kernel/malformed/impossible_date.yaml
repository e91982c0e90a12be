format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
valid_from: 2030-31-01  # 2030-31-01
