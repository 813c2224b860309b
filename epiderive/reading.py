"""Models for Python and notebooks: `symbolic`'s own classes, which display here in the notation of reports."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from codegen import markdown
from codegen.text.model import describe
from epiderive.inputs import Input, name_list
from symbolic import InputError, Model, Parameter
from symbolic.readers.source import Source
from symbolic.readers.toml import read_toml

__all__ = ["InputError", "Model", "Parameter", "read"]

# `symbolic` may not import the printers, so they are handed to it.
Model.typeset, Model.describe = markdown.model, describe


def read(
    source: str | os.PathLike[str], infected: str | Sequence[str] | None = None, model: str | None = None
) -> Model:
    """The model of a file, a built-in name, or the lines of a TOML file. `model` picks one of several."""
    states = None if infected is None else name_list(infected)
    if isinstance(source, str) and "\n" in source:
        return read_toml(Source(Path("model.toml"), source), states)
    return Input(os.fspath(source), states, needs_infected=False, tell=print).model(model)
