"""Gather a paper's claims from the files of its folder, one file a section."""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules

from symbolic.model import Model

EXTRACTED = (
    "The formulas were model-transcribed from text extracted from the PDF, and some damage in that text is "
    "the extraction's. A claim says so where damage may explain a mismatch. The reference is always the "
    "paper's own equations.",
    "A formula that names an earlier quantity is judged with the true value of that quantity, so each error "
    "counts once.",
)
"""The readings that apply to every built-in paper."""


def with_claims(package: str, *models: Model) -> tuple[Model, ...]:
    """A section's file has `SECTION`, such as (3, 2), `CLAIMS`, and `ABOUT`, a model's name, if there are several."""
    files = [
        import_module(f"{package}.{found.name}") for found in iter_modules(import_module(package).__path__)
    ]
    sections = sorted((file for file in files if hasattr(file, "SECTION")), key=lambda file: file.SECTION)
    about = {file: file.ABOUT if len(models) > 1 else models[0].name for file in sections}
    return tuple(
        model.changed(
            claims=[claim for file in sections if about[file] == model.name for claim in file.CLAIMS]
        )
        for model in models
    )
