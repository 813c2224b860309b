"""How R0 responds to each parameter, and the value of each at which R0 = 1."""

from __future__ import annotations

from collections.abc import Iterator

from codegen.report.document import Block, Code, Equation, Equations, Text
from codegen.report.writing import R0, length, listed, marked, math, say, stated, table, text
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.formula import terms

_LONGEST = 120  # symbols and operations in the closed forms of one threshold
_ELASTICITY = r"\mathcal{E}_{"


def sensitivities(derivation: Derivation) -> Iterator[Block]:
    found, point = derivation.sensitivity, derivation.point
    slopes = {p: slope for p, slope in found.derivatives.items() if slope != 0}
    yield say(
        ("The elasticity ", math(_ELASTICITY, r"x} = (x/", R0, r")\,\partial", R0, r"/\partial x")),
        (" is the relative change in ", R0, " for a small relative change in ", math("x"), ". "),
        (R0, " does not depend on ", listed(idle, " or "), ".")
        if (idle := [p for p in found.derivatives if p not in slopes])
        else "",
    )
    values = {p: point.float(found.elasticities[p]) for p in slopes}
    if any(value is not None for value in values.values()):
        ranked = sorted(slopes, key=lambda p: -abs(values[p] or 0))
        rows = [(p, point.float(p), point.float(slopes[p]), values[p]) for p in ranked]
        yield table(("Parameter", "Value", "Sensitivity", "Elasticity"), rows, "lrrr")
    if not slopes:
        return
    yield say("The sensitivities are")
    yield Equations(
        tuple(stated(math(r"\frac{\partial", R0, r"}{\partial", p, "}"), s) for p, s in slopes.items())
    )
    r0 = derivation.next_generation.r0
    if simpler := [p for p, slope in slopes.items() if found.elasticities[p] != p * slope / r0]:
        yield say("The elasticities " if len(simpler) == len(slopes) else "Some elasticities ", "simplify to")
        yield Equations(tuple(stated(math(_ELASTICITY, p, "}"), found.elasticities[p]) for p in simpler))


def thresholds(derivation: Derivation) -> Iterator[Block]:
    model, point, r0 = derivation.model, derivation.point, derivation.next_generation.r0
    rows: list[tuple[object, ...]] = []
    formulas: list[Equation] = []
    long = []
    for p in (p for p in model.parameters if p in r0.inputs):
        try:
            found = derivation.threshold(p)
        except NotDerived as reason:
            rows.append((p, point.float(p), None, marked(f"not derived: {reason}", model)))
            continue
        values: Text = listed(found.values, ", ") if found.values else text(None)
        rows.append((p, point.float(p), values, marked(found.note, model)))
        if length(*found.formulas, known=terms(r0)) > _LONGEST:
            long.append(p)
        else:
            formulas += [stated(math("{", p, r"}^{\dagger}"), formula) for formula in found.formulas]
    if not rows:
        yield say(R0, " depends on no parameter.")
        return
    yield say(
        "A threshold is the value of one parameter at which ",
        math(R0, "= 1"),
        ", with the others held fixed.",
    )
    if len((values_table := table(("Parameter", "Value", "Threshold", "Remark"), rows, "lrrl")).header) > 1:
        yield values_table
    if formulas:
        yield say(
            "Each of these closed forms is a threshold where it lies in the domain and gives ",
            math(R0, "= 1"),
            ":",
        )
        yield Equations(tuple(formulas))
    if long:
        command = Code(f"epiderive show MODEL threshold.{long[0]}")
        yield say(
            "The closed forms for ",
            listed(long),
            " are long, and are left to commands such as ",
            command,
            ".",
        )
