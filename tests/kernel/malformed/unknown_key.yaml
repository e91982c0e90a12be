format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
paramters: {}  # Did you mean 'parameters'?
