"""The equivalence of Colombian firm energy and Panamanian firm power."""
