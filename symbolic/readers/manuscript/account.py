"""What was read from a manuscript and what was not, for its author to check."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Expr

from symbolic.readers.latex.names import key
from symbolic.readers.manuscript.reading import Reading
from symbolic.readers.source import Source


def account(source: Source, reading: Reading) -> Iterator[str]:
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
    states = {_look(x): x for x in reading.equations}
    for name, parameter in reading.parameters.items():
        if state := states.get(_look(name)):
            yield f"  Warning: {name} is read as a parameter. Is it the state {state}?"
        elif name in reading.doubtful:
            yield f"  Warning: {name} is read as a constant, though an ignored line gives it by the states."
        elif key(name)[0] == "N" and parameter.value is None:
            yield f"  Warning: {name} is read as a constant. If it is a total, define it beside the system."


def _look(name: str) -> tuple[str, str]:
    """The same for names whose subscripts are easily confused: I_V, I_v and I_nu."""
    stem, rest = key(name)
    return stem, rest.casefold().replace("nu", "v")
