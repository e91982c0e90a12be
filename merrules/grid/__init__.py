"""Physics and optimisation that no regulator can change."""
