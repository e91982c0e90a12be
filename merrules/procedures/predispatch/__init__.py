"""The regional predispatch, with the cuts of contracts."""
