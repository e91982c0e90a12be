"""Our stand-in for the parts of the market rulebook (RMER) that the other texts cite."""
