format: 1
id: BAD
title: One fault
status: proposed  # proposal
amends: STALL
