"""The market asks nothing of its own: its hooks are those of its steps."""

STEPS = ("auction", "predispatch", "congestion")
