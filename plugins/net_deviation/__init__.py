"""The proposal to settle deviations by the net of each control area."""
