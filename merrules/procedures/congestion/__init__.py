"""Congestion rents, and the transmission owners' income."""
