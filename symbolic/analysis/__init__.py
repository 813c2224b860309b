"""The derivations: one module each, from values to a value."""
