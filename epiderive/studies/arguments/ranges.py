"""The values of a sampled study's parameters, and the ranges of those that vary, from what a user gives."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from sympy import lambdify

from epiderive.studies.arguments.sampling import Constraint, Space
from epiderive.studies.arguments.settings import check_set, domain_of
from symbolic.errors import InputError
from symbolic.formula import inline, inputs
from symbolic.model import Model, Parameter
from symbolic.readers.source import closest

SPREAD = 0.25  # either side of the value of a parameter that has no range


def values_of(model: Model, parameters: Mapping[Any, Any] | str | None) -> dict[str, float]:
    """The defaults (NaN where there is none), changed by a dict or by the name of a parameter set."""
    label = parameters if isinstance(parameters, str) else ""
    if label:
        check_set(model, label)
    if not (parameters is None or isinstance(parameters, str | Mapping)):
        raise InputError("parameters must be a dict of values, or the name of a parameter set.")
    known = model.values(label)
    values = {name.name: float(known.get(name, np.nan)) for name in model.parameters}
    for name, value in parameters.items() if isinstance(parameters, Mapping) else ():
        if not (isinstance(value, Real) and np.isfinite(float(value))):
            raise InputError(f"{name} must be one finite number, not {value!r}.")
        low, high = domain_of(_declared(model, name))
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
        least, most = domain_of(declared)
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


def _range(model: Model, name: Any, ends: Any) -> tuple[float, float]:
    least, most = domain_of(_declared(model, name))
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        raise InputError(f"the range of {name} must be two numbers, (low, high), not {ends!r}.") from None
    if not least <= low <= high <= most:
        raise InputError(
            f"the range of {name}, {low:g} to {high:g}, must rise and lie within its domain, {least:g} to {most:g}."
        )
    return low, high
