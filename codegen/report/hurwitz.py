"""What is known about local stability over the whole domain: proofs, counterexamples and Hopf points."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from decimal import Decimal

from sympy import Expr, Symbol

from codegen.report.document import Block, Math, Strong, Text
from codegen.report.writing import R0, listed, math, say, sentence, text
from symbolic.model import Model
from symbolic.proof.conclusion import Conclusion, Witness
from symbolic.theory.hurwitz import EndemicStability
from symbolic.theory.instability import Hopf

_INSIDE = "For all parameter values inside the domain, "
_DETERMINANT = r"\det(-\mathbf{J}^{*})"


def disease_free(found: Conclusion, model: Model) -> Iterator[Block]:
    below, above = math(R0, " < 1"), math(R0, " > 1")
    if found.proved:
        claim = ("the disease-free state, where it exists, is locally asymptotically stable if ", below)
        yield say(Strong("Theorem."), " ", _INSIDE, claim, " and unstable if ", above, ".")
        yield _proof(found, model)
        return
    statement = text("the Routh-Hurwitz conditions hold exactly when ", below)
    yield from _unproved(found, statement, model)


def endemic(found: EndemicStability, model: Model) -> Iterator[Block]:
    every = "every endemic equilibrium"
    if found.stable.proved:
        claim = f"{every} is locally asymptotically stable, wherever one exists."
        yield say(Strong("Theorem."), " ", _INSIDE, claim)
        yield _proof(found.stable, model)
        return
    yield from _unproved(found.stable, text(f"{every} is stable"), model)
    if found.hopf:
        yield _hopf(found.hopf)
    if found.unless_saddle and found.unless_saddle.proved:
        yield say(
            (Strong("Theorem."), " ", _INSIDE, "an endemic equilibrium is locally asymptotically stable if "),
            (math(_DETERMINANT, " > 0"), " and unstable if ", math(_DETERMINANT, " < 0"), ". "),
            "So stability changes only where an eigenvalue is zero, as at a fold, and there is no Hopf point. ",
            "In a backward bifurcation the lower branch is the unstable one, and the upper one is stable ",
            "from the fold at which they meet to any next fold.",
        )
        yield _proof(found.unless_saddle, model)


def _proof(found: Conclusion, model: Model) -> Block:
    return say(Strong("Proof."), " ", sentence(found.reason, model))


def _unproved(found: Conclusion, statement: Text, model: Model) -> Iterator[Block]:
    if found.witness is None:
        yield say("It is ", Strong("undecided"), " whether ", statement, ". ", sentence(found.reason, model))
        return
    yield say("It is ", Strong("false"), " that ", statement, ". ", sentence(found.reason, model))
    yield _counterexample(found.witness)


def _counterexample(witness: Witness) -> Block:
    shown = [math(R0, " = ", float(value)) for value in witness.shows.values()]
    state = (" The equilibrium is ", _values(witness.state), ".") if witness.state else ()
    return say("Take ", _values(witness.parameters), *((", where ", s) for s in shown), ".", state)


def _hopf(hopf: Hopf) -> Block:
    brackets = (
        math(_decimal(low), r" \le ", p, r" \le ", _decimal(high)) for p, (low, high) in hopf.brackets.items()
    )
    fixed = (" with ", _values(hopf.fixed), ", and") if hopf.fixed else ()
    return say(
        (Strong("Hopf point."), " At a point", fixed, " with ", listed(brackets)),
        ", the last Hurwitz determinant changes sign while the other conditions hold. ",
        ("A pair of eigenvalues crosses the imaginary axis there with frequency ", hopf.frequency),
        (", so that small oscillations have the period ", hopf.period, "."),
    )


def _values(values: Mapping[Symbol, Expr]) -> Text:
    return listed(math(x, " = ", _decimal(value)) for x, value in values.items())


def _decimal(value: Expr) -> Math:
    """As a decimal where that is exact."""
    if value.is_Rational and 10**12 % value.q == 0 and abs(value) < 10**12:
        return math(f"{Decimal(value.p) / value.q:f}")
    return math(value)
