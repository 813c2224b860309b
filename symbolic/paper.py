"""What one report is about: a publication, or a user's file, with its models."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from symbolic.errors import InputError
from symbolic.model import Model
from symbolic.studies import Study

Topic = Literal[
    "well-posedness",
    "threshold",
    "global stability",
    "endemic count",
    "endemic stability",
    "bifurcation",
    "trends",
]


@dataclass(frozen=True)
class Paper:
    """Each model carries the claims printed about it. `readings` say how an unclear source was read.

    `treats` says, for each model by name, where the paper takes up a topic. The report marks the rest as its own.
    `studies` are by model name too. A model that has none gets the default ones.
    `account` says what a reader made of a file. It is for the terminal, and enters no report.
    """

    name: str
    title: str
    models: tuple[Model, ...]
    citation: str = ""
    readings: tuple[str, ...] = ()
    treats: Mapping[str, Mapping[Topic, str]] = field(default_factory=dict)
    studies: Mapping[str, tuple[Study, ...]] = field(default_factory=dict)
    account: str = ""

    def __post_init__(self) -> None:
        for name, studies in self.studies.items():
            ids = [study.id for study in studies]
            if twice := [each for each in ids if ids.count(each) > 1]:
                raise InputError(f'two studies of {name} have the id "{twice[0]}". Rename one.')

    @classmethod
    def of(cls, model: Model) -> Paper:
        return cls(model.name, model.title or model.name, (model,))
