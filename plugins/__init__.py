"""The formulas that the regulations set: one package a regulation."""
