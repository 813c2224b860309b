"""Seeded samples of parameters: uniform on their ranges, within their domains and constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy.stats import qmc
from sympy import lambdify

from symbolic.errors import InputError
from symbolic.formula import inline, inputs
from symbolic.model import Model, Parameter
from symbolic.readers.source import closest

SPREAD = 0.25  # either side of the value of a parameter that has no range
BLOCK = 1 << 16  # the largest hypercube drawn at once
LEAST_SHARE = 1e-3  # of the box that must meet the constraints
MOST_REDRAWS = 200

Ranges = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Constraint:
    text: str
    names: frozenset[str]
    holds: Callable[..., Any]  # takes every parameter


@dataclass(frozen=True, eq=False)
class Space:
    """The parameters in `ranges` vary, and the rest keep their `values`. A point is a row of those that vary."""

    values: dict[str, float]
    ranges: Ranges
    constraints: tuple[Constraint, ...]
    notes: tuple[str, ...]

    def complete(self, points: np.ndarray) -> np.ndarray:
        """Rows of every parameter."""
        if len(self.ranges) == len(self.values):
            return points
        rows = np.tile(list(self.values.values()), (len(points), 1))
        rows[:, [name in self.ranges for name in self.values]] = points
        return rows

    def scaled(self, unit: np.ndarray) -> np.ndarray:
        low, high = np.array(list(self.ranges.values())).T
        return low + (high - low) * unit

    def admits(self, points: np.ndarray) -> np.ndarray:
        inside, columns = np.ones(len(points), bool), self.complete(points).T
        with np.errstate(all="ignore"):
            for constraint in self.constraints:
                inside &= constraint.holds(*columns)
        return inside

    @property
    def tied(self) -> np.ndarray:
        """Which columns of a point appear in a constraint."""
        return np.array([any(name in c.names for c in self.constraints) for name in self.ranges])

    def cut(self) -> tuple[float, list[str]]:
        """An estimate of the share of the box that the constraints leave, and a note if it is not all."""
        if not self.constraints:
            return 1.0, []
        points = self.scaled(np.random.default_rng(0).random((BLOCK, len(self.ranges))))
        share, columns = float(self.admits(points).mean()), self.complete(points).T
        with np.errstate(all="ignore"):
            broken = " and ".join(c.text for c in self.constraints if not np.all(c.holds(*columns)))
        if share < LEAST_SHARE:
            raise InputError(
                f"fewer than {LEAST_SHARE:.1%} of the points in the ranges meet {broken}. "
                "Change the ranges or the fixed values."
            )
        note = f"Requiring {broken} removes about {100 * (1 - share):.2g}% of the box; samples fill the rest."
        return share, [note] if broken else []

    def latin(self, count: int, share: float, random: np.random.Generator) -> np.ndarray:
        """A Latin hypercube, or several. Where constraints leave only a `share`, the rest is rejected."""
        points, filled = np.empty((count, len(self.ranges))), 0
        while filled < count:
            size = min(BLOCK, int(np.ceil((count - filled) / share)))
            drawn = self.scaled(qmc.LatinHypercube(len(self.ranges), rng=random).random(size))
            kept = drawn[self.admits(drawn)][: count - filled]
            points[filled : filled + len(kept)] = kept
            filled += len(kept)
        return points

    def redrawn(self, points: np.ndarray, columns: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Draw `columns` afresh in each point that breaks a constraint, until it does not.

        This samples them given the other columns. A point that never gets inside is NaN.
        """
        points, outside = points.copy(), np.flatnonzero(~self.admits(points))
        for attempt in range(MOST_REDRAWS):
            if not outside.size:
                break
            rows = np.repeat(outside, max(1, min(2**attempt, BLOCK // len(outside))))
            tried = np.where(columns, self.scaled(random.random((len(rows), len(columns)))), points[rows])
            inside = np.flatnonzero(self.admits(tried))
            mended, first = np.unique(rows[inside], return_index=True)
            points[mended], outside = tried[inside[first]], np.setdiff1d(outside, mended)
        points[outside] = np.nan
        return points


def generator(seed: Any) -> np.random.Generator:
    return np.random.default_rng(whole(seed, "seed", 0))


def whole(value: Any, what: str, least: int) -> int:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{what} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def values_of(model: Model, parameters: Mapping[Any, Any] | str | None) -> dict[str, float]:
    """The defaults (NaN where there is none), changed by a dict or by the name of a parameter set."""
    label = parameters if isinstance(parameters, str) else ""
    if label and label not in model.parameter_sets:
        sets = ", ".join(model.parameter_sets) or "none"
        raise InputError(f'there is no parameter set "{label}". The model has: {sets}.')
    if not (parameters is None or isinstance(parameters, str | Mapping)):
        raise InputError("parameters must be a dict of values, or the name of a parameter set.")
    known = model.values(label)
    values = {name.name: float(known.get(name, np.nan)) for name in model.parameters}
    for name, value in parameters.items() if isinstance(parameters, Mapping) else ():
        if not (isinstance(value, Real) and np.isfinite(float(value))):
            raise InputError(f"{name} must be one finite number, not {value!r}.")
        low, high = _domain(_declared(model, name))
        if not low <= float(value) <= high:
            raise InputError(f"{name} = {float(value):g} lies outside its domain. Give a value within it.")
        values[str(name)] = float(value)
    return values


def initial_of(model: Model, parameters: Any, initial: Any) -> Any:
    """`initial`, with the initial values of a named parameter set beneath it."""
    if not (isinstance(parameters, str) and (initial is None or isinstance(initial, Mapping))):
        return initial
    named = model.parameter_sets.get(parameters, {})
    return {state.name: float(named[state]) for state in model.states if state in named} | dict(initial or {})


def varied(model: Model, vary: Iterable[Any]) -> list[str]:
    names = vary.replace(",", " ").split() if isinstance(vary, str) else vary
    return [str(name) for name in names if _declared(model, name)]


def space_of(
    model: Model,
    parameters: Mapping[Any, Any] | str | None = None,
    ranges: Mapping[Any, Any] | None = None,
    vary: Iterable[Any] | None = None,
    spread: float = SPREAD,
) -> Space:
    """Those in `vary` and `ranges` vary; without `vary`, so do all that `parameters` gives no value."""
    if not (isinstance(spread, Real) and 0 < spread < 1):
        raise InputError(f"spread must lie between 0 and 1, not {spread!r}.")
    values = values_of(model, parameters)
    given = {str(name): _range(model, name, ends) for name, ends in (ranges or {}).items()}
    fixed = set(map(str, parameters)) if isinstance(parameters, Mapping) else set()
    chosen = set(values) - fixed if vary is None else set(varied(model, vary))
    box, guessed, stuck = {}, [], []
    for name in (name for name in values if name in chosen or name in given):
        declared = _declared(model, name)
        ends = given.get(name) or declared.range or sorted(values[name] * (1 + k * spread) for k in (-1, 1))
        least, most = _domain(declared)
        low, high = max(float(ends[0]), least), min(float(ends[1]), most)
        if low > high or np.isinf([low, high]).any():
            raise InputError(f"the range of {name} is infinite or outside its domain. Give it another.")
        if low < high:
            box[name] = low, high
            guessed += [] if name in given or declared.range else [name]
        else:
            stuck.append(name)
            values[name] = low
    if missing := [name for name, value in values.items() if np.isnan(value) and name not in box]:
        raise InputError(
            f"there is no value for {', '.join(missing)}. Give each a value, or a range to vary in."
        )
    if not box:
        raise InputError("no parameter varies. Give at least one a range.")
    notes = []
    if guessed:
        notes.append(
            f"With no range given, these vary by {100 * spread:g}% either way: {', '.join(guessed)}."
        )
    if stuck:
        notes.append(f"With no room to vary, these are held fixed: {', '.join(stuck)}.")
    constraints = tuple(
        Constraint(
            str(c),
            frozenset(map(str, inputs(c))),
            lambdify(list(model.parameters), inline(c), "numpy", dummify=True),
        )
        for c in model.constraints
    )
    return Space(values, box, constraints, tuple(notes))


def _declared(model: Model, name: Any) -> Parameter:
    by_name = {symbol.name: parameter for symbol, parameter in model.parameters.items()}
    if str(name) not in by_name:
        mend = closest(str(name), by_name) or f"use one of: {', '.join(by_name)}."
        raise InputError(f'"{name}" is not a parameter of {model.name}; {mend}')
    return by_name[str(name)]


def _domain(parameter: Parameter) -> tuple[float, float]:
    low, high = parameter.domain or (0, np.inf)
    return float(low), float(high)


def _range(model: Model, name: Any, ends: Any) -> tuple[float, float]:
    least, most = _domain(_declared(model, name))
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        raise InputError(f"the range of {name} must be two numbers, (low, high), not {ends!r}.") from None
    if not least <= low <= high <= most:
        raise InputError(
            f"the range of {name}, {low:g} to {high:g}, must rise and lie within its domain, {least:g} to {most:g}."
        )
    return low, high
