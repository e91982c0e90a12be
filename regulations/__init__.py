"""The built-in bundles: one folder each, with `bundle.yaml` and `examples/`."""
