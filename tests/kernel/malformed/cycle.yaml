format: 1
id: BAD
title: One fault
status: proposal
amends: BAD  # a cycle
