"""The example year: the six countries in 2026, built from the small tables in `data`."""
