"""CRIE-08-2025: the procedure for cutting regional contracts."""
