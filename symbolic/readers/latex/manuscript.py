"""A LaTeX manuscript as a model, with an account of what was read and what was not."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sympy import Expr

from symbolic.errors import InputError
from symbolic.model import Model
from symbolic.paper import Paper
from symbolic.readers import limits
from symbolic.readers.expression import FormulaError
from symbolic.readers.latex.context import Context
from symbolic.readers.latex.layout import Layout, line_of
from symbolic.readers.latex.names import Index, canonical, key
from symbolic.readers.latex.reading import Reading
from symbolic.readers.latex.statements import statements
from symbolic.readers.latex.systems import System, equation, find_systems
from symbolic.readers.latex.tokens import tokenize
from symbolic.readers.numbers import nested_exponent
from symbolic.readers.source import Source


def read_manuscript(source: Source, infected: Sequence[str] | None, choice: str | None = None) -> Paper:
    """`choice` is the number or the name of one of several systems."""
    try:
        layout = Layout(source)
        passages = {passage: statements(source.text, passage) for passage in layout.passages}
        systems = find_systems(source.text, passages)
        name, system = _choose(source, systems, choice)
        reading = Reading(source, Context(source.text, passages, system, systems))
    except FormulaError as error:
        raise source.error(f"the LaTeX here {error.fault}.", (error.start, error.end), error.mend) from None
    model = Model(
        name,
        reading.equations,
        [_state(given, list(reading.equations)) for given in infected or ()],
        definitions=reading.definitions,
        parameters=reading.parameters,
        constraints=reading.constraints,
        initial=reading.initial,
    )
    if any(nested_exponent(formula) > limits.EXPONENT for formula in model.written.values()):
        raise source.error(f"the definitions give an exponent above {limits.EXPONENT}.", mend="lower it.")
    taken = {each.statement for other in systems for each in other}
    for statement in (s for part in passages.values() for s in part if s not in taken):
        if equation(source.text, statement):
            reading.ignored.append((reading.line(statement), "derivatives outside the system"))
    reading.ignored += [(line_of(source, token), "another file") for token in layout.includes]
    return replace(Paper.of(model), account="\n".join(_account(source, reading)))


def _choose(source: Source, systems: list[System], choice: str | None) -> tuple[str, System]:
    if not systems:
        mend = r"set the equations in a display, each as \frac{dX}{dt} = ..., \dot X = ... or X' = ..."
        raise source.error("no system of ordinary differential equations was found.", mend=mend)
    stem = re.sub(r"[^\w-]+", "_", source.path.stem).strip("_-")[:90] or "manuscript"
    listing = []
    for number, system in enumerate(systems, 1):
        name = f"{stem}_{number}" if systems[1:] else stem
        if choice in (name, str(number)) or (choice is None and not systems[1:]):
            return name, system
        first, last = system[0].statement.tokens[0], system[-1].statement.tokens[-1]
        states = ", ".join(each.state or "?" for each in system)
        listing.append(f"  {number}: lines {line_of(source, first)}-{line_of(source, last)}: {states}")
    cause = f"there are {len(systems)} systems" if choice is None else f'there is no system "{choice}"'
    raise InputError("\n".join([f"{source.path}: {cause}. Pick one by number, as in --model 1.", *listing]))


def _state(given: str, states: list[str]) -> str:
    """The state that is spelt like `given`, whatever the braces."""
    found = Index(states, {}).matches(canonical(given, tokenize(given)) or given)
    return found[0] if len(found) == 1 else given


def _account(source: Source, reading: Reading) -> Iterator[str]:
    def row(name: str, formula: Expr, origin: str) -> str:
        shown = f"{float(formula):.12g}" if formula.is_Rational else formula
        return f"    {name} = {shown}  (line {reading.line(reading.origins[origin])})"

    yield f"Read from {source.path}:\n  Equations"
    yield from (row(f"{state}'", rate, state) for state, rate in reading.equations.items())
    if reading.definitions:
        yield "  Definitions"
        yield from (row(name, formula, name) for name, formula in reading.definitions.items())
    yield f"  Parameters: {', '.join(reading.parameters) or 'none'}"
    yield from (row(name, p.value, name) for name, p in reading.parameters.items() if p.value is not None)
    if shares := [name for name, p in reading.parameters.items() if p.domain == (0, 1)]:
        yield f"    In [0, 1], being subtracted from 1: {', '.join([*shares, *map(str, reading.constraints)])}"
    if reading.initial:
        yield "  Initial values (any other is 0)"
        yield from (row(f"{x}(0)", value, f"{x}(0)") for x, value in reading.initial.items())
    yield from _ignored(reading)
    yield from _lookalikes(reading)


def _ignored(reading: Reading) -> Iterator[str]:
    lines: dict[str, list[str]] = {}
    for line, reason in sorted(set(reading.ignored)):
        lines.setdefault(reason, []).append(str(line))
    if lines:
        yield "  Ignored"
    for reason, numbers in lines.items():
        yield f"    line{'s' * (len(numbers) > 1)} {', '.join(numbers)}: {reason}"


def _lookalikes(reading: Reading) -> Iterator[str]:
    """Warnings of parameters that may be misspelt states, or a total whose definition was not found."""
    states = {(key(x)[0], key(x)[1].casefold().replace("nu", "v")): x for x in reading.equations}
    for name, parameter in reading.parameters.items():
        if state := states.get((key(name)[0], key(name)[1].casefold().replace("nu", "v"))):
            yield f"  Warning: {name} is read as a parameter. Is it the state {state}?"
        elif name in reading.doubtful:
            yield f"  Warning: {name} is read as a constant, though an ignored line gives it by the states."
        elif key(name)[0] == "N" and parameter.value is None:
            yield f"  Warning: {name} is read as a constant. If it is a total, define it beside the system."
