"""The language in which a claim names a true value.

Each name here is a placeholder: a sympy expression that the judge replaces by what it derives from the
model. Scalars take part in arithmetic and may stand on either side of a claim, or inside a `Term`, so that
a printed formula which names an earlier quantity is judged with that quantity's true value:

    a_1 = Term("a_1", true.entry(true.V, E, E))
    R_I = Term("R_I", true.route(into=E, by=I, entering=E))
    Identity("dR", true.derivative(R_I, nu), -R_I / a_1)

Derived vectors and matrices know the states of their rows and columns, so `entry` and `block` take states
as well as positions (from 0). They may be added and scaled; multiply them with `product`. Every operation
also accepts printed formulas and `sympy.Matrix`. Use `at` and `derivative` here, never `subs` or `diff`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from sympy import Basic, Expr, ImmutableMatrix, MatrixBase, Symbol, Tuple, sympify
from sympy.core.symbol import Str

States: TypeAlias = Symbol | Iterable[Symbol] | None
"""One state gives a scalar, several give a column in that order, and None gives all in the model's order."""


class Reference(Expr):
    """An operation, by name, and its operands."""

    is_commutative = True

    @property
    def operation(self) -> str:
        return self.args[0].name

    @property
    def operands(self) -> tuple[Basic, ...]:
        return self.args[1:]

    def _sympystr(self, printer: Any) -> str:
        inside = ", ".join(map(printer.doprint, self.operands))
        return f"{self.operation}({inside})" if inside else self.operation


def as_sympy(value: Any) -> Any:
    """Lists become tuples, mappings tuples of pairs, and matrices immutable."""
    if isinstance(value, MatrixBase):
        return ImmutableMatrix(value)
    if isinstance(value, Mapping):
        return as_sympy(list(value.items()))
    if isinstance(value, list | tuple | range):
        return Tuple(*map(as_sympy, value))
    return sympify(value, strict=True)


def _refer(operation: str, *operands: Any) -> Reference:
    return Reference(Str(operation), *map(as_sympy, operands))


def _pick(vector: Reference, which: States) -> Reference:
    if which is None:
        return vector
    return entry(vector, which) if isinstance(which, Symbol) else block(vector, which)


# The model


def rhs(states: States = None) -> Reference:
    """d(state)/dt. `total(rhs([S, I, R]))` is dN/dt."""
    return _pick(_refer("rhs"), states)


def jacobian(states: Iterable[Symbol] | None = None) -> Reference:
    """The Jacobian at a general state, on these states. See also `at_dfe`, `at_endemic` and `at`."""
    return _refer("jacobian") if states is None else block(_refer("jacobian"), states)


# Equilibria


def at_dfe(value: Any) -> Reference:
    """`value` with every state at its disease-free value."""
    return _refer("at_dfe", value)


def at_endemic(value: Any) -> Reference:
    """`value` at an endemic equilibrium. The claim is judged where one exists, and may match any branch."""
    return _refer("at_endemic", value)


def dfe(states: States = None) -> Reference:
    """Coordinates of the disease-free equilibrium."""
    return at_dfe(_pick(_refer("states"), states))


def endemic(states: States = None) -> Reference:
    """Coordinates of an endemic equilibrium."""
    return at_endemic(_pick(_refer("states"), states))


def hurwitz(equilibrium: str) -> Reference:
    """The column of quantities that are all positive where the "dfe" or "endemic" state is stable."""
    return _refer(f"hurwitz_{equilibrium}")


# The next-generation method. Rows and columns follow the model's list of infected states.

R0 = _refer("R0")
F = _refer("F")
V = _refer("V")
K = _refer("K")  # F V^-1, on all infected states


def new_infections(states: States = None) -> Reference:
    """The rates of new infection at a general state; 0 for an uninfected state. None means the infected."""
    return _flow("new_infections", states)


def transfers(states: States = None) -> Reference:
    """`new_infections - rhs`, which is `transfers_out - transfers_in`."""
    return _flow("transfers", states)


def transfers_in(states: States = None) -> Reference:
    """The terms that add to a state and are not new infections."""
    return _flow("transfers_in", states)


def transfers_out(states: States = None) -> Reference:
    """The terms that take from a state, as positive rates."""
    return _flow("transfers_out", states)


def _flow(name: str, states: States) -> Reference:
    return block(_refer(name), _refer("infected")) if states is None else _pick(_refer(name), states)


def route(into: Symbol, by: Symbol, entering: Symbol) -> Expr:
    """F[into, by] V^-1[by, entering]: infections that a case entering at one state causes from another."""
    return entry(F, into, by) * entry(inverse(V), by, entering)


def sensitivity(parameter: Symbol) -> Reference:
    """dR0/dp."""
    return _refer("sensitivity", parameter)


def elasticity(parameter: Symbol, of: Any = None) -> Expr:
    """(p/R0) dR0/dp, or the same for another formula."""
    return _refer("elasticity", parameter) if of is None else parameter * derivative(of, parameter) / of


def threshold(parameter: Symbol) -> Reference:
    """The value of the parameter at which R0 = 1. The claim is judged where there is one."""
    return _refer("threshold", parameter)


# Operations on any value


def at(value: Any, changes: Mapping[Symbol, Any]) -> Reference:
    """`value` with parameters, states or definitions replaced, all at once: `at(R0, {nu: 0})`."""
    return _refer("at", value, changes)


def derivative(value: Any, by: Symbol | Iterable[Symbol], holding: Iterable[Symbol] = ()) -> Reference:
    """The total derivative, with the terms or definitions in `holding` kept constant.

    With a list `by`, a scalar gives its gradient as a column, and a column gives its Jacobian matrix.
    """
    return _refer("derivative", value, by if isinstance(by, Symbol) else list(by), list(holding))


def coefficient(value: Any, x: Symbol, power: int = 1) -> Reference:
    """The coefficient of x**power in a polynomial in x."""
    return _refer("coefficient", value, x, power)


def quotient(polynomial: Any, divisor: Any, x: Symbol) -> Reference:
    """The quotient of two polynomials in x: a characteristic polynomial without its known factors."""
    return _refer("quotient", polynomial, divisor, x)


# Operations on matrices


def entry(matrix: Any, row: Symbol | int, column: Symbol | int = 0) -> Reference:
    return _refer("entry", matrix, row, column)


def block(matrix: Any, rows: Any, columns: Any = None) -> Reference:
    """These rows and columns, in this order. Without `columns`: the same as `rows`, or a vector's one."""
    return _refer("block", matrix, rows, *([] if columns is None else [columns]))


def product(*matrices: Any) -> Reference:
    return _refer("product", *matrices)


def inverse(matrix: Any) -> Reference:
    return _refer("inverse", matrix)


def total(matrix: Any) -> Reference:
    """The sum of the entries."""
    return _refer("total", matrix)


def trace(matrix: Any) -> Reference:
    return _refer("trace", matrix)


def determinant(matrix: Any) -> Reference:
    return _refer("determinant", matrix)


def characteristic(matrix: Any, x: Symbol) -> Reference:
    """det(x I - matrix), which is monic. For det(matrix - x I), multiply by (-1)**size."""
    return _refer("characteristic", matrix, x)


def eigenvalues(matrix: Any) -> Reference:
    """As a claim's whole quantity only. Print one formula, or a list: each must be an eigenvalue.

    A list as long as the matrix must be the whole spectrum, with multiplicities.
    """
    return _refer("eigenvalues", matrix)


def roots(polynomial: Any, x: Symbol) -> Reference:
    """Like `eigenvalues`, for the roots of a polynomial in x."""
    return _refer("roots", polynomial, x)
