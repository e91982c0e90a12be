format: 2  # Upgrade merrules
id: BAD
title: One fault
status: proposal
amends: STALL
