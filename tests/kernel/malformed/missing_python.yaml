format: 1
id: BAD
title: One fault
status: proposal
amends: STALL
python: absent.py  # there is no file
