"""Formulas in Excel's syntax. They are data: parsed and checked, and never passed to `eval`."""
