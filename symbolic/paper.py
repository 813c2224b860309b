"""What one report is about: a publication, or a user's file, with its models."""

from __future__ import annotations

from dataclasses import dataclass

from symbolic.model import Model


@dataclass(frozen=True)
class Paper:
    """Each model carries the claims printed about it. `readings` say how an unclear source was read."""

    name: str
    title: str
    models: tuple[Model, ...]
    citation: str = ""
    readings: tuple[str, ...] = ()

    @classmethod
    def of(cls, model: Model) -> Paper:
        return cls(model.name, model.title or model.name, (model,))
