"""Sensitivities and elasticities of R0, by one reverse pass of the chain rule."""

from __future__ import annotations

from dataclasses import dataclass

from sympy import Expr, S, Symbol

from symbolic.analysis.names import Names
from symbolic.calculus import gradient
from symbolic.exact.rational import all_but_sums
from symbolic.exact.shorten import direct, size, tidy
from symbolic.formula import Term, terms

SMALL = 16  # terms in an R0 whose derivatives are worth simplifying one by one


@dataclass(frozen=True)
class Sensitivity:
    """For each parameter p, dR0/dp and (p/R0) dR0/dp."""

    derivatives: dict[Symbol, Expr]
    elasticities: dict[Symbol, Expr]


def sensitivity(r0: Term, names: Names) -> Sensitivity:
    slopes, beneath = gradient(r0), set(terms(r0))
    derivatives = {p: slopes.get(p, S.Zero) for p in names.model.parameters}
    elasticities = {p: p * slope / r0 if r0.definition != 0 else S.Zero for p, slope in derivatives.items()}
    if len(beneath) > SMALL:
        return Sensitivity(derivatives, elasticities)

    def shortest(formula: Expr) -> Expr:
        """Terms of R0 itself are already known to the reader, so only new ones add to the length."""
        forms = [direct(formula, lambda term: term not in beneath), direct(formula, all_but_sums, 40)]
        forms.append(tidy(forms[-1], lambda term: term in beneath, 40))
        return min(
            forms[::-1],
            key=lambda form: size(form) + sum(size(t.definition) for t in terms(form) if t not in beneath),
        )

    return Sensitivity(*({p: shortest(f) for p, f in table.items()} for table in (derivatives, elasticities)))
