"""A model as a model file, which reads back equal."""

from codegen.toml.source import source

__all__ = ["source"]
