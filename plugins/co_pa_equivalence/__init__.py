"""The equivalence of firm energy in Colombia and firm power in Panama."""
