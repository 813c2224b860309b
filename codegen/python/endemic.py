"""The body of a generated module's `endemic`: one inner function for each family of equilibria."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sympy import Expr, S, Symbol

from codegen.program import program
from codegen.python.functions import Lines, listed
from codegen.python.printer import PythonPrinter, bracketed, indented
from symbolic.model import Model

if TYPE_CHECKING:
    from symbolic.analysis.family import Family
    from symbolic.derivation import Derivation


def endemic(derivation: Derivation) -> Lines:
    model, families = derivation.model, derivation.endemic.families
    lines = [
        "p = _parameters(p)",
        "if p.ndim > 1:",
        "    return _for_each_set(p)",
        *PythonPrinter(model).unpack(list(model.parameters), "p"),
    ]
    if not families:
        return [*lines[:3], "return []  # there is none, whatever the parameters"]
    candidates = []
    for number, family in enumerate(families, 1):
        definitions, found = _family(model, family, f"_{number}" if len(families) > 1 else "")
        lines += definitions
        candidates.append(found)
    infected = ", ".join(str(model.states.index(x)) for x in model.infected)
    accumulating = ", ".join(str(i) for i, x in enumerate(model.states) if x not in families[0].state)
    checked = ", p=p" if not all(family.complete for family in families) else ""
    return [
        *lines,
        "",
        'with np.errstate(all="ignore"):',
        *indented([f"_found {'+=' if i else '='} {found}" for i, found in enumerate(candidates)]),
        *bracketed(
            "return _admissible(",
            f"_found, infected=[{infected}], accumulating=[{accumulating}]{checked}",
            ")",
        ),
    ]


def _family(model: Model, family: Family, suffix: str) -> tuple[Lines, str]:
    """Inner functions, and the code that lists the family's candidates with them.

    A quadratic is solved numerically too, as its formula loses digits and fails if the leading term vanishes.
    """

    def function(name: str, unknowns: Sequence[Symbol], rows: Sequence[tuple[Expr, str]]) -> Lines:
        printer = PythonPrinter(model, decimal_point=False)
        head = bracketed(f"def _{name}{suffix}(", ", ".join(printer.names[x] for x in unknowns), "):")
        work = program([value for value, _ in rows], share=False)
        remarked = [(value, remark) for value, (_, remark) in zip(work.results, rows, strict=True)]
        return [
            "",
            *head,
            *indented([*printer.steps(work.steps), *listed(printer, "return [", remarked, "]")]),
        ]

    def state(values: dict[Symbol, Expr], unknowns: Sequence[Symbol]) -> Lines:
        return function("state", unknowns, [(values.get(x, S.NaN), x.name) for x in model.states])

    if len(family.branches) == 1 and len(family.coefficients) <= 2:
        return state(family.branches[0], ()), f"[_state{suffix}()]"
    if family.coefficients:
        rows = [(c, f"times {family.unknowns[0]}**{k}") for k, c in enumerate(family.coefficients)]
        lines, roots = function("coefficients", (), rows), f"_polynomial_roots(_coefficients{suffix}())"
    else:
        lines = function("equations", family.unknowns, [(equation, "") for equation in family.equations])
        roots = f"_searched_roots(_equations{suffix}, {len(family.unknowns)})"
    return lines + state(family.state, family.unknowns), f"[_state{suffix}(*root) for root in {roots}]"
