"""From references to the derived values that they name."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from operator import add
from typing import Any

from sympy import Add, Basic, Dummy, Expr, ImmutableMatrix, Mul, S, Symbol, Tuple

from symbolic import calculus
from symbolic.claims import true
from symbolic.claims.matrices import Table, divide, polynomial
from symbolic.claims.references import ENDEMIC, operations, plain_symbols, references, threshold_symbol
from symbolic.claims.true import Reference
from symbolic.derivation import Derivation
from symbolic.domain import Domain
from symbolic.errors import NotDerived
from symbolic.exact.shorten import tidy
from symbolic.formula import Term, inputs, substitute, terms
from symbolic.model import TIME, exact


def finite(formula: Any) -> Any:
    """The formula, unless values that were put into it made a denominator 0."""
    if any(body.has(S.NaN, S.ComplexInfinity) for body in (formula, *(t.definition for t in terms(formula)))):
        raise NotDerived("a formula divides by zero")
    return formula


def _mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    return value.holding(change(value.matrix)) if isinstance(value, Table) else change(value)


class Resolver:
    """Calling it gives a formula or a `Table` without references.

    The states of an endemic equilibrium stay symbols, since a model may have several or no closed form.
    """

    def __init__(self, derivation: Derivation) -> None:
        self.derivation, self.model = derivation, derivation.model
        self._known: dict[Basic, Any] = {}
        self._marks: dict[Basic, int] = {}

    def __call__(self, expr: Basic) -> Any:
        if expr not in self._known:
            self._known[expr] = self._resolve(expr)
        return self._known[expr]

    def _resolve(self, expr: Any) -> Any:
        if isinstance(expr, Reference):
            return getattr(self, f"_{expr.operation}")(*expr.operands)
        if isinstance(expr, Term):
            value = self(expr.definition)
            return (
                value if isinstance(value, Table) else Term(expr.name, value, expr.description, expr.notation)
            )
        if expr.is_Symbol:
            name = exact(expr)
            is_r0 = name.name == "R0" and self.model.fresh("R0") == "R0"
            return self.derivation.r0 if is_r0 else self.model.definitions.get(name, name)
        if isinstance(expr, ImmutableMatrix):
            return Table.of(expr.applyfunc(self.scalar))
        if isinstance(expr, Tuple):
            return Table.of(
                ImmutableMatrix([[*map(self.scalar, x if isinstance(x, Tuple) else [x])] for x in expr])
            )
        if not expr.args:
            return exact(expr)
        return self._combined(expr)

    def _combined(self, expr: Any) -> Any:
        if expr.is_Piecewise:
            return expr.func(*((self.scalar(value), self(condition)) for value, condition in expr.args))
        args = [self(argument) for argument in expr.args]
        tables = [a for a in args if isinstance(a, Table)]
        if not tables:
            return expr if tuple(args) == expr.args else expr.func(*args)
        if expr.is_Add and len(tables) == len(args) and len({t.matrix.shape for t in tables}) == 1:
            labelled = max(tables, key=lambda table: table.rows[0] is not None)
            return labelled.holding(reduce(add, (table.matrix for table in tables)))
        if expr.is_Mul and len(tables) == 1:
            return tables[0].holding(tables[0].matrix * Mul(*(a for a in args if a is not tables[0])))
        raise NotDerived("matrices can only be scaled, added to others of their shape, or put in a product")

    def scalar(self, expr: Basic) -> Expr:
        if isinstance(value := self(expr), Table):
            if value.matrix.shape != (1, 1):
                raise NotDerived("a matrix stands where a number is needed")
            return value.matrix[0]
        return value

    def table(self, expr: Basic) -> Table:
        return Table.of(self(expr))

    def at_disease_free(self, value: Any) -> Any:
        return _mapped(value, self.derivation.disease_free.at)

    def explicit(self, expr: Basic) -> Expr:
        """For a kind of claim that gives no value to the symbol of an endemic state or a threshold."""
        if operations(expr) & {*ENDEMIC, "threshold"}:
            raise NotDerived(
                "a claim of this kind cannot name an endemic state or a threshold. Write its formula"
            )
        return self.scalar(expr)

    def refuse_mixed_states(self, formulas: Iterable[Basic], meaning: str | None) -> None:
        """A state and its endemic value resolve to one symbol, so S - S* would pass for 0."""
        for formula in formulas if meaning != "endemic" else ():
            endemic = [self.table(r).matrix for r in references(formula) if r.operation in ENDEMIC]
            plain = inputs(*map(self, plain_symbols(formula))) if meaning is None else self.model.states
            if mixed := [x for x in self.model.states if x in plain and x in inputs(*endemic)]:
                raise NotDerived(
                    f"{mixed[0]} stands both for its endemic value and for another. Write the formula of that value"
                )

    def domain_of(self, symbols: Iterable[Symbol]) -> Domain:
        """The model's domain, in which a symbol that it lacks is any real number."""
        own = {*self.model.states, *self.model.parameters, TIME}
        return self.derivation.domain.real(*sorted(set(symbols) - own, key=str))

    # One method for each operation of `symbolic.claims.true`.

    def _states(self) -> Table:
        return Table.column({x: x for x in self.model.states})

    def _rhs(self) -> Table:
        return Table.column(self.model.written)

    def _jacobian(self) -> Table:
        return Table(self.derivation.jacobian, self.model.states, self.model.states)

    def _at_dfe(self, value: Basic) -> Any:
        found = self.at_disease_free(self(value))
        if found in self.model.states:
            raise NotDerived(f"{found} keeps growing, so it has no disease-free value")
        return found

    def _at_endemic(self, value: Basic) -> Any:
        return self(value)

    def _hurwitz_dfe(self) -> Table:
        return Table.of(self.derivation.stability_dfe.conditions)

    def _hurwitz_endemic(self) -> Table:
        return Table.of([c for family in self.derivation.stability_endemic for c in family.conditions])

    def _R0(self) -> Expr:
        return self.derivation.r0

    def _F(self) -> Table:
        return self._on_infected(self.derivation.next_generation.F)

    def _V(self) -> Table:
        return self._on_infected(self.derivation.next_generation.V)

    def _K(self) -> Table:
        return self._on_infected(self.derivation.next_generation.K)

    def _on_infected(self, matrix: ImmutableMatrix) -> Table:
        return Table(matrix, self.model.infected, self.model.infected)

    def _new_infections(self) -> Table:
        return Table.column(
            {x: self.derivation.split.new_infections.get(x, S.Zero) for x in self.model.states}
        )

    def _transfers(self) -> Table:
        return self(true.transfers_out(self.model.states) - true.transfers_in(self.model.states))

    def _transfers_in(self) -> Table:
        return self._flows(self.derivation.split.inflows, "target")

    def _transfers_out(self) -> Table:
        return self._flows(self.derivation.split.outflows, "source")

    def _flows(self, infected: dict[Symbol, Expr], end: str) -> Table:
        flows = self.derivation.network.flows
        others = {
            x: Add(*(flow.rate for flow in flows if getattr(flow, end) == x)) for x in self.model.states
        }
        return Table.column(others | infected)

    def _sensitivity(self, p: Symbol) -> Expr:
        return self.derivation.sensitivity.derivatives[self._parameter(p)]

    def _elasticity(self, p: Symbol) -> Expr:
        return self.derivation.sensitivity.elasticities[self._parameter(p)]

    def _threshold(self, p: Symbol) -> Expr:
        return threshold_symbol(self._parameter(p))

    def _parameter(self, p: Symbol) -> Symbol:
        if self(p) not in self.model.parameters:
            raise NotDerived(f"{p} is not a parameter of the model")
        return self(p)

    def _at(self, value: Basic, changes: Tuple) -> Any:
        values = {self(name): self.scalar(new) for name, new in changes}
        mark = self._marks.setdefault(changes, len(self._marks) + 1)
        closed = self._in_closed_form(value, values)
        return _mapped(closed, lambda formula: substitute(formula, values, f"_at{mark}", f"({mark})"))

    def _in_closed_form(self, value: Basic, varied: Any) -> Any:
        """The value with its equilibrium or threshold in closed form, if a parameter is to vary beneath it."""
        resolved = self(value)
        if set(varied) <= set(self.model.states):
            return resolved
        forms: list[dict[Symbol, Expr]] = []
        for reference in references(value):
            if reference.operation in ENDEMIC:
                found = self.derivation.endemic
                forms.append(_only(found.branches if found.closed else (), "endemic equilibrium"))
            elif reference.operation == "threshold":
                formulas = self.derivation.threshold(self._parameter(*reference.operands)).formulas
                forms.append({self(reference): _only(formulas, "threshold")})
        values = {name: formula for form in forms for name, formula in form.items()}
        return (
            _mapped(resolved, lambda formula: substitute(formula, values, "_star", "*"))
            if values
            else resolved
        )

    def _derivative(self, value: Basic, by: Basic, holding: Tuple) -> Any:
        variables = [self(x) for x in (by if isinstance(by, Tuple) else [by])]
        resolved, held = self._in_closed_form(value, variables), {self(term): Dummy() for term in holding}
        table = Table.of(resolved)
        slopes = calculus.jacobian(list(substitute(table.matrix, held)), variables)
        slopes = substitute(slopes, {dummy: term for term, dummy in held.items()})
        if not isinstance(by, Tuple):
            return table.holding(slopes.reshape(*table.matrix.shape)) if table is resolved else slopes[0]
        if table is resolved:
            return Table(slopes, table.rows, tuple(variables))
        return Table.column(dict(zip(variables, slopes, strict=True)))

    def _coefficient(self, value: Basic, x: Symbol, power: Expr) -> Expr:
        coefficients = divide(self.scalar(value), S.One, self(x))
        return coefficients[power] if power < len(coefficients) else S.Zero

    def _quotient(self, dividend: Basic, divisor: Basic, x: Symbol) -> Expr:
        return polynomial(divide(self.scalar(dividend), self.scalar(divisor), self(x)), self(x))

    def _entry(self, matrix: Basic, row: Basic, column: Basic) -> Expr:
        return self.table(matrix).entry(exact(row), exact(column))

    def _block(self, matrix: Basic, *labels: Any) -> Table:
        lists = (self.model.infected if isinstance(x, Reference) else exact(x) for x in labels)
        return self.table(matrix).block(*lists)

    def _product(self, *matrices: Basic) -> Table:
        return reduce(Table.times, map(self.table, matrices))

    def _inverse(self, matrix: Basic) -> Table:
        if matrix == true.V:
            return self._on_infected(self.derivation.next_generation.V_inverse)
        return self.table(matrix).inverse()

    def _total(self, matrix: Basic) -> Expr:
        return tidy(Add(*self.table(matrix).matrix))  # flows between the states cancel

    def _trace(self, matrix: Basic) -> Expr:
        return Add(*(row[i] for i, row in enumerate(self.table(matrix).square())))

    def _determinant(self, matrix: Basic) -> Expr:
        return self.table(matrix).determinant()

    def _characteristic(self, matrix: Basic, x: Symbol) -> Expr:
        return self.table(matrix).characteristic(self(x))

    def _eigenvalues(self, *operands: Basic) -> Any:
        raise NotDerived("eigenvalues and roots can only be the whole quantity of a claim")

    _roots = _eigenvalues


resolver_of = lru_cache(maxsize=2)(Resolver)
"""The claims on one model share what they refer to."""


def _only(forms: Any, what: str) -> Any:
    if len(forms) != 1:
        raise NotDerived(f"the {what} has no single closed form in which to vary a parameter")
    return forms[0]
