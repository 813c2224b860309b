"""Verdicts on claims about numbers. Their basis is `computed`: they concern one point, and prove nothing more."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import singledispatch
from itertools import pairwise
from typing import Any

from sympy import Expr, Float, ImmutableMatrix

from symbolic.claims import true
from symbolic.claims.judge import Studies, judged
from symbolic.claims.kinds import Identity
from symbolic.claims.numeric.compare import Comparison, setting
from symbolic.claims.numeric.digits import Printed, shown
from symbolic.claims.numeric.kinds import Number, Numbers, Numeric, Ordering, Span, Studied, Value, as_value
from symbolic.claims.numeric.measure import Measure, Missing, formula_of, measures
from symbolic.claims.resolver import resolver_of
from symbolic.claims.verdict import Counterexample, Difference, Verdict
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.model import exact
from symbolic.proof.conclusion import Witness

_LISTED = 3  # comparisons that a reason spells out


@judged.register
def _numeric(claim: Numeric, derivation: Derivation, studies: Studies) -> Verdict:
    try:
        verdict = _verdict(claim, derivation, studies)
        others = [f"{v.label} is {shown(_only(v, derivation, studies).value, 5)}" for v in claim.beside]
    except Missing as missing:
        return _proved(claim, derivation) or Verdict(claim, "uncheckable", reason=str(missing))
    return (
        replace(verdict, reason=f"{verdict.reason} For comparison, {'; '.join(others)}.")
        if others
        else verdict
    )


@singledispatch
def _verdict(claim: Numeric, derivation: Derivation, studies: Studies) -> Verdict:
    raise TypeError(f"{type(claim).__name__} is not a kind of claim that can be judged")


def _as_formula(claim: Number, derivation: Derivation) -> Verdict:
    rows = [[exact(x.value) for x in row] for row in Printed.table(claim.printed)]
    printed = rows[0][0] if isinstance(claim.printed, str) else ImmutableMatrix(rows)
    return judged(Identity(claim.id, as_value(claim.quantity).quantity, printed), derivation, {})


def _proved(claim: Numeric, derivation: Derivation) -> Verdict | None:
    """A named quantity may be the number at all parameter values, as an elasticity of 0.5 is."""
    if not isinstance(claim, Number) or not isinstance(claim.quantity, str):
        return None
    verdict = _as_formula(claim, derivation)
    return verdict if verdict.is_proved else None


def _only(value: Value, derivation: Derivation, studies: Studies) -> Measure:
    if len(found := measures(value, derivation, studies)) != 1:
        raise NotDerived(f"{value.label or 'the quantity'} has {len(found)} values{setting(value)}")
    return found[0]


def _float(x: Fraction) -> Expr:
    return Float(repr(float(x)), 15)


def _settled(verdict: Verdict, misses: Sequence[Measure]) -> Verdict:
    """A miss refutes nothing if the computed value rests on an assumption."""
    if not misses or not all(miss.doubt for miss in misses):
        return verdict
    reason = f"{verdict.reason} This does not decide the claim: {misses[0].doubt}."
    return Verdict(verdict.claim, "undecided", None, reason, verdict.printed, verdict.derived)


def _example(miss: Comparison) -> Counterexample:
    """A named parameter set stands in the reason, and is not listed again."""
    value, point = miss.value, miss.measure.point
    at_defaults = bool(point) and not (value.parameter_set or value.values)
    listed = {} if value.parameter_set else point
    return Counterexample(listed, _float(miss.printed.value), _float(miss.measure.value), at_defaults)


@_verdict.register
def _number(claim: Number, derivation: Derivation, studies: Studies) -> Verdict:
    value, table = as_value(claim.quantity), Printed.table(claim.printed)
    if not isinstance(value.quantity, Studied):
        shape = resolver_of(derivation).table(formula_of(value, derivation.model)).matrix.shape
        size = len(table), len(table[0])
        if shape != size and not (1 in size and shape == size[::-1]):
            return _as_formula(claim, derivation)
        if shape != (1, 1):
            return _matrix(claim, shape, derivation)
    if len(table) * len(table[0]) > 1:
        raise NotDerived("several numbers are printed for one that a study gives")
    printed = table[0][0]
    if not (found := measures(value, derivation, studies)):
        reason = f"The quantity does not exist{setting(value) or ' at the default values'}."
        example = Counterexample({}, _float(printed.value), None)
        return Verdict(claim, "fails", "computed", reason, example.printed, None, example)
    each = [Comparison(value, printed, measure, Fraction(str(claim.within))) for measure in found]
    best = min(each, key=lambda c: (not c.agrees, abs(c.measure.value - printed.value)))
    if best.measure.value == printed.value and (proof := _proved(claim, derivation)):
        return proof
    reason = best.sentences() + (f" It is the nearest of {len(each)} solutions." if each[1:] else "")
    sides = _float(printed.value), _float(best.measure.value)
    if best.agrees:
        return Verdict(claim, "holds", "computed", reason, *sides)
    return _settled(Verdict(claim, "fails", "computed", reason, *sides, _example(best)), [best.measure])


def _matrix(claim: Number, shape: tuple[int, int], derivation: Derivation) -> Verdict:
    value, entries = as_value(claim.quantity), [x for row in Printed.table(claim.printed) for x in row]
    whole, finest = formula_of(value, derivation.model), min(x.unit for x in entries)
    row = []
    for k, printed in enumerate(entries):
        i, j = divmod(k, shape[1])
        label = f"entry {k + 1}" if 1 in shape else f"entry ({i + 1}, {j + 1})"
        entry = replace(value, quantity=true.entry(whole, i, j), label=label)
        # Beside 2.45, a bare 0 or 1 means 0.00 or 1.00.
        read = replace(printed, unit=finest) if printed.unit == printed.digits == 1 else printed
        row.append(Comparison(entry, read, _only(entry, derivation, {}), Fraction(str(claim.within))))
    return _row(claim, row, shape[1])


@_verdict.register
def _numbers(claim: Numbers, derivation: Derivation, studies: Studies) -> Verdict:
    return _row(
        claim, [Comparison(v, Printed.of(x), _only(v, derivation, studies)) for v, x in claim.entries]
    )


@_verdict.register
def _span(claim: Span, derivation: Derivation, studies: Studies) -> Verdict:
    found = sorted(((v, _only(v, derivation, studies)) for v in claim.over), key=lambda pair: pair[1].value)
    ends = zip(("least", "greatest"), (claim.least, claim.greatest), (found[0], found[-1]), strict=True)
    row = [
        Comparison(replace(value, label=f"the {end} ({value.label})"), Printed.of(text), measure)
        for end, text, (value, measure) in ends
    ]
    return _row(claim, row)


def _row(claim: Numeric, row: list[Comparison], columns: int = 1) -> Verdict:
    printed = ImmutableMatrix(len(row) // columns, columns, [_float(c.printed.value) for c in row])
    derived = ImmutableMatrix(len(row) // columns, columns, [_float(c.measure.value) for c in row])
    misses = {k: c for k, c in enumerate(row) if not c.agrees}
    settings = {setting(c.value) for c in row}
    place = settings.pop() if len(settings) == 1 else ""
    if not misses:
        reason = f"Each computed value{place} agrees with the printed one, at its digits."
        return Verdict(claim, "holds", "computed", reason, printed, derived)
    listed = "; ".join(f"{c.value.label} is {c.computed}, not {c.printed.text}" for c in misses.values())
    reason = f"The computed values{place} differ in {len(misses)} of {len(row)} places: {listed}."
    if excused := [c.value.label for c in misses.values() if c.excusable]:
        reason += f" Rounding in the printed inputs could explain the miss for {', '.join(excused)}."
    elif all(c.reach for c in misses.values()):
        reason += " Rounding in the printed inputs explains none of these."
    differences = tuple(Difference(k // columns + 1, k % columns + 1, printed[k], derived[k]) for k in misses)
    example = _example(next(iter(misses.values())))
    verdict = Verdict(claim, "fails", "computed", reason, printed, derived, example, differences)
    return _settled(verdict, [c.measure for c in misses.values()])


@_verdict.register
def _ordering(claim: Ordering, derivation: Derivation, studies: Studies) -> Verdict:
    def measured(item: Any) -> tuple[str, Measure]:
        if isinstance(item, Value):
            return item.label or str(item.quantity), _only(item, derivation, studies)
        return "", Measure(Fraction(str(item)))

    def named(label: str, measure: Measure) -> str:
        return f"{label} ({shown(measure.value, 5)})" if label else shown(measure.value)

    pairs = [pair for chain in claim.chains for pair in pairwise(map(measured, chain))]
    if not pairs:
        raise NotDerived("no chain has two values to compare")
    reverse = [(a, b) for a, b in pairs if a[1].value <= b[1].value]
    wrong = [(a, b) for a, b in reverse if a[1].value + a[1].error <= b[1].value - b[1].error]
    if not wrong:
        listed = "; ".join(f"{named(*a)} exceeds {named(*b)}" for a, b in pairs)
        reason = (
            f"All {len(pairs)} comparisons hold" if reverse or pairs[_LISTED:] else f"As computed, {listed}"
        )
        reason += f", {len(reverse)} of them only within the sampling error." if reverse else "."
        return Verdict(claim, "holds", "computed", reason)
    listed = "; ".join(f"{named(*a)} does not exceed {named(*b)}" for a, b in wrong[:_LISTED])
    more = f"; and {len(wrong) - _LISTED} more" if wrong[_LISTED:] else ""
    reason = f"The computed values contradict {len(wrong)} of {len(pairs)} comparisons: {listed}{more}."
    if close := sum(_could_exceed(a[1], b[1]) for a, b in wrong):
        reason += f" Rounding in the printed inputs could explain {close} of them."
    witness = Witness({}, shows={label: _float(measure.value) for label, measure in wrong[0] if label})
    verdict = Verdict(claim, "fails", "computed", reason, witness=witness)
    return _settled(verdict, [a[1] if a[1].doubt else b[1] for a, b in wrong])


def _could_exceed(first: Measure, second: Measure) -> bool:
    return max(first.reach() or [first.value]) > min(second.reach() or [second.value])
