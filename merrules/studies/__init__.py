"""Runs, trials and sweeps, and the records that they leave."""
