"""The sentences that support a verdict of any kind."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from sympy import Expr, Float, Symbol

from codegen.report.document import Link, Math, Text
from codegen.report.posedness import example
from codegen.report.writing import listed, marked, math, text
from symbolic.claims import Counterexample, Verdict
from symbolic.model import Model
from symbolic.proof.conclusion import Witness

_LONGEST_FRACTION = 10**12


def link(verdict: Verdict) -> Link:
    return Link(verdict.id, f"claim {verdict.model} {verdict.id}")


def links(verdicts: Iterable[Verdict]) -> Text:
    return listed(map(link, verdicts))


def spaced(*sentences: Any) -> Text:
    """Those of the sentences that say something, one after another."""
    return text(*(piece for each in sentences if each for piece in (" ", each)))[1:]


def about(verdict: Verdict, model: Model) -> Text:
    """What a claim states, in our words."""
    quantity = getattr(verdict.claim, "quantity", "")
    what = verdict.claim.what or (quantity.replace(".", " ") if isinstance(quantity, str) else "")
    return marked(what.rstrip("."), model)


def subject(verdict: Verdict, model: Model) -> Text:
    """What a claim is about, and where it is printed."""
    what, where = about(verdict, model), verdict.claim.where
    return text(what, ", " if what and where else "", where)


def compared(verdict: Verdict) -> Text:
    """The two sides of a claim about a number, and the size of a miss."""
    if verdict.numbers is None:
        return ()
    printed, derived = verdict.numbers
    relative = printed / derived - 1 if derived and verdict.is_error else 0
    size = f" ({100 * relative:+.2g}%)" if abs(relative) < 0.1 else f" ({100 * relative:+.0f}%)"
    shown = size.replace("-", "\u2212") if 1e-5 < abs(relative) < 10 else ""
    return text("printed as ", math(Float(printed)), " and computed as ", derived, shown)


def refutation(verdict: Verdict, model: Model) -> Text:
    """The point at which a reader can recompute the failure."""
    found, witness = verdict.counterexample, verdict.witness
    if witness is not None and (witness.parameters or witness.state or witness.shows):
        shown = text("Counterexample. ", example(witness, model))
        return shown if witness.shows else text("Counterexample: ", _assignments(_point(witness)), ".")
    if found is None or (verdict.numbers and (found.at_defaults or not found.point)):
        return ()
    return _counterexample(found, model)


def _point(witness: Witness) -> dict[Symbol, Expr]:
    return {**witness.parameters, **witness.state}


def _counterexample(example: Counterexample, model: Model) -> Text:
    derived = "does not exist" if example.derived is None else ("is ", _number(example.derived))
    usual = model.defaults if example.at_defaults else {}
    given = {x: value for x, value in example.point.items() if usual.get(x) != value}
    return text(
        "Counterexample: ",
        "at the default values, " if len(given) < len(example.point) else "",
        ("at ", _assignments(given), ", ") if given else "",
        ("with the equilibrium ", _assignments(example.state, exact=False), ", ") if example.state else "",
        ("the printed side is ", _number(example.printed), " and the derived side ", derived, "."),
    )


def _assignments(values: Mapping[Symbol, Expr], exact: bool = True) -> Text:
    """A point is given exactly, however long, so that a reader can recompute both sides."""
    return listed(
        math(x, "=", v) if (exact and v.is_Rational) or not v.is_number else math(x, r"\approx ", float(v))
        for x, v in values.items()
    )


def _number(value: Expr) -> Math:
    """A short fraction that has no exact decimal is given both ways."""
    if value.is_Rational and abs(value.p) * value.q < _LONGEST_FRACTION and _LONGEST_FRACTION % value.q:
        return math(value, r"\approx ", float(value))
    return math(value.evalf(12))
