"""The values at which a reader can recompute a result, and the conclusions that rest on them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sympy import Expr, Rational, Symbol

from codegen.report.document import Math, Rounded, Strong, Text
from codegen.report.prose import marked, sentence
from codegen.report.writing import listed, math, text
from symbolic.model import Model
from symbolic.proof.conclusion import Conclusion, Witness

_DIGITS = 9  # a decimal with more digits is given as a fraction
_CHAIN = 6  # names that share one value in a chain, a = b = 1
_CONDITIONS = 4  # the most that are quoted


def exactly(value: Expr) -> Math:
    """As a decimal where that is exact."""
    if value.is_Rational and abs(value) < 10**300 and Rational(f"{float(value):.{_DIGITS}g}") == value:
        return Math((Rounded(float(value), _DIGITS),))
    return math(value)


def point(values: Mapping[Symbol, Expr], model: Model) -> Text:
    """Rational values are exact, however long. Where most are the defaults, only the others are listed."""
    usual = {x for x, value in values.items() if model.defaults.get(x) == value}
    if len(usual) < 3 or 2 * len(usual) <= len(values.keys() & model.parameters.keys()):
        return _assigned(values)
    others = {x: value for x, value in values.items() if x not in usual}
    return text("the default values", (" with ", _assigned(others)) if others else "")


def rounded(values: Mapping[Symbol, Expr]) -> Text:
    return listed(
        math(x, r" \approx ", float(v)) if v.is_number and v else math(x, " = ", v) for x, v in values.items()
    )


def _assigned(values: Mapping[Symbol, Expr]) -> Text:
    """A value that many names share is given in a chain."""
    sharing: dict[Expr, list[Symbol]] = {}
    for x, value in values.items():
        sharing.setdefault(value, []).append(x)
    chains = {value: names for value, names in sharing.items() if len(names) > 2}
    single = [_equated([x], value) for x, value in values.items() if value not in chains]
    chained = [
        _equated(names[i : i + _CHAIN], value)
        for value, names in chains.items()
        for i in range(0, len(names), _CHAIN)
    ]
    return listed([*single, *chained])


def _equated(names: list[Symbol], value: Expr) -> Math:
    chain = [part for name in names for part in (" = ", name)][1:]
    if value.is_number and not value.is_Rational:
        return math(*chain, r" \approx ", float(value))
    return math(*chain, " = ", exactly(value))


def example(found: Witness, model: Model, also: Sequence[Symbol] = ()) -> Text:
    """The values of a witness, and what they show."""
    values = {**found.parameters, **found.state}
    shown = [
        text(marked(name, model, also=also), " is ", float(value) if value.is_number else value)
        for name, value in found.shows.items()
    ]
    if not shown:
        return text("Take ", point(values, model), ".") if values else ()
    return text(("At ", point(values, model), ", ") if values else "Here ", listed(shown), ".")


def argued(statement: object, conclusion: Conclusion, model: Model) -> Text:
    """A statement under its status, with its reason, its counterexample and its conditions."""
    witness, conditions = conclusion.witness, conclusion.conditions
    return text(
        (Strong(f"{conclusion.status.capitalize()}:"), " ", statement, "."),
        (" ", sentence(conclusion.reason, model)) if conclusion.reason else "",
        (" ", example(witness, model)) if witness else "",
        (" It holds where ", listed(conditions), ".") if 0 < len(conditions) <= _CONDITIONS else "",
    )
