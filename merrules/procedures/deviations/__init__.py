"""The settlement of real-time deviations between control areas."""
