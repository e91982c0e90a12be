"""JSON Schemas of bundles, examples, tables and run records."""
