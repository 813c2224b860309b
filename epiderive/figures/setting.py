"""What a study runs on: a generated module, its derivation, and the values in force."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.model import Model
from symbolic.studies.kinds import Pairs

_DIGITS = 6  # significant, in a result: fewer than the solver gets right, so that all machines agree


@dataclass(frozen=True)
class Setting:
    """`changes` are to parameters and initial states, by name."""

    module: Any
    derivation: Derivation
    changes: tuple[tuple[str, float], ...] = ()

    @property
    def model(self) -> Model:
        return self.derivation.model

    def changed(self, values: Pairs = (), parameter_set: str = "") -> Setting:
        if parameter_set and parameter_set not in self.model.parameter_sets:
            raise NotDerived(f'the model has no parameter set "{parameter_set}"')
        given = [*self.model.parameter_sets.get(parameter_set, {}).items(), *values]
        _known(
            [name for name, _ in given],
            (*self.module.PARAMETERS, *self.module.STATES),
            "a parameter or a state",
        )
        return replace(self, changes=(*self.changes, *((str(name), float(value)) for name, value in given)))

    def require(self, states: Iterable[Any] = (), parameters: Iterable[Any] = ()) -> None:
        """Refuse a study that names what the model lacks."""
        _known(states, self.module.STATES, "a state")
        _known(parameters, self.module.PARAMETERS, "a parameter")

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter, in the module's order."""
        changes, module = dict(self.changes), self.module
        values = {
            name: changes.get(name, v) for name, v in zip(module.PARAMETERS, module.DEFAULTS, strict=True)
        }
        if missing := [name for name, value in values.items() if np.isnan(value)]:
            raise NotDerived(f"no value is given for {', '.join(missing)}")
        return values

    @property
    def p(self) -> tuple[float, ...]:
        return tuple(self.parameters.values())

    @property
    def initial(self) -> dict[str, float]:
        return {name: value for name, value in self.changes if name in self.module.STATES}


def _known(names: Iterable[Any], among: Container[str], kind: str) -> None:
    for name in names:
        if str(name) not in among:
            raise NotDerived(f"{name} is not {kind}")


def rounded(value: Any, digits: int = _DIGITS) -> float | None:
    return float(f"{value:.{digits}g}") + 0.0 if np.isfinite(value) else None


def floats(values: Any) -> tuple[float, ...]:
    return tuple(np.asarray(values, float).tolist())
