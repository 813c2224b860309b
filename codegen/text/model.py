"""A model as plain text, with its terms in the order in which a modeller would write them."""

from __future__ import annotations

from sympy import Add, Expr, Mul

from codegen.text.listing import wrapped
from codegen.text.printer import Printer
from symbolic.model import Model


def describe(model: Model) -> str:
    printer = _InOrder(model)
    values = {x: f" = {float(value):g}" for x, value in model.defaults.items()}
    lines = [
        f"{model.name}: {' '.join(model.title.split())}" if model.title.strip() else model.name,
        *(f"  d{x}/dt = {printer(rate)}" for x, rate in model.written.items()),
        *(f"  {name} = {printer(term.definition)}" for name, term in model.definitions.items()),
        *wrapped("  infected: ", map(printer, model.infected)),
        *wrapped("  parameters: ", (printer(x) + values.get(x, "") for x in model.parameters)),
        *wrapped("  constraints: ", map(printer, model.constraints)),
    ]
    return "\n".join(lines)


class _InOrder(Printer):
    """Parameters, then definitions, then states, and each in the order of declaration."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._settings["order"] = "none"  # or sympy would sort the factors again
        declared = (*model.parameters, *model.definitions.values(), *model.states)
        self._rank = {symbol: i for i, symbol in enumerate(declared)}

    def _place(self, expr: Expr) -> list[int]:
        return sorted((self._rank.get(x, -1) for x in expr.free_symbols), reverse=True)

    def _as_ordered_terms(self, total: Add, order: str | None = None) -> list[Expr]:
        terms = super()._as_ordered_terms(total)
        return sorted(terms, key=lambda term: (bool(term.as_coeff_Mul()[0].is_negative), self._place(term)))

    def _print_Mul(self, product: Mul) -> str:
        return super()._print_Mul(Mul(*sorted(product.args, key=self._place), evaluate=False))
