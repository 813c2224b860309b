"""A model as a function file, in the language that MATLAB and Octave have in common."""

from codegen.matlab.source import source

__all__ = ["source"]
