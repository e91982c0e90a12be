"""Bundles, dates, amendments, rulesets, hook dispatch and trace. Knows no electricity."""
