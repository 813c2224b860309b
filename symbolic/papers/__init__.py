"""The built-in papers. Each is a folder that is imported only when it is asked for.

In a paper's folder, `model.py` exports `MODELS` (without claims) and `paper.py` exports `PAPER`. The
claims are in one file for each part of the paper, in the order in which they are printed.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from symbolic.errors import InputError

if TYPE_CHECKING:
    from symbolic.model import Model
    from symbolic.paper import Paper

MODELS: dict[str, str] = {
    "dominican": "dominican",
    "sliar_basic": "sliar",
    "sliar_symptoms": "sliar",
    "africa": "africa",
    "cuba_linear": "cuba",
    "cuba_nonlinear": "cuba",
    "philippines": "philippines",
}
"""The paper of each model."""

PAPERS: tuple[str, ...] = tuple(dict.fromkeys(MODELS.values()))


def load_paper(name: str) -> Paper:
    """A paper, whose models carry the claims printed about them."""
    if name not in PAPERS:
        raise InputError(f'"{name}" is not a built-in paper. Use one of: {", ".join(PAPERS)}.')
    paper: Paper = import_module(f"{__name__}.{name}.paper").PAPER
    return paper


def load_model(name: str) -> Model:
    """One model, without its claims."""
    if name not in MODELS:
        raise InputError(f'"{name}" is not a built-in model. Use one of: {", ".join(MODELS)}.')
    models: tuple[Model, ...] = import_module(f"{__name__}.{MODELS[name]}.model").MODELS
    return next(model for model in models if model.name == name)
