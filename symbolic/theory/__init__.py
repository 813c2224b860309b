"""Theorems about a model, decided on its whole domain. Each is a function of a `Derivation`."""
