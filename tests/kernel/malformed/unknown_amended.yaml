format: 1
id: BAD
title: One fault
status: proposal
amends: STAL  # Did you mean 'STALL'?
