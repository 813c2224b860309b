"""Sparse linear algebra on formulas, one strongly connected block at a time."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from flint import fmpq_mat
from sympy import Add, Expr, ImmutableMatrix, S, Symbol

from symbolic.analysis.graph import blocks
from symbolic.analysis.names import Names
from symbolic.errors import NotDerived
from symbolic.exact.generic import Generic
from symbolic.exact.shorten import gathered, tidy

Sparse = Mapping[Symbol, Mapping[Symbol, Expr]]
"""A matrix by rows, without its zeros."""


def dense(matrix: Sparse, rows: Sequence[Symbol], columns: Sequence[Symbol]) -> ImmutableMatrix:
    entries = {
        (i, j): matrix[row][column]
        for i, row in enumerate(rows)
        for j, column in enumerate(columns)
        if column in matrix.get(row, ())
    }
    return ImmutableMatrix(len(rows), len(columns), lambda i, j: entries.get((int(i), int(j)), S.Zero))


def sparse(matrix: ImmutableMatrix, states: Sequence[Symbol]) -> dict[Symbol, dict[Symbol, Expr]]:
    rows: dict[Symbol, dict[Symbol, Expr]] = {state: {} for state in states}
    for (i, j), entry in sorted(matrix.todok().items()):
        rows[states[i]][states[j]] = entry
    return rows


def transposed(matrix: Sparse) -> dict[Symbol, dict[Symbol, Expr]]:
    rows: dict[Symbol, dict[Symbol, Expr]] = {state: {} for state in matrix}
    for row, entries in matrix.items():
        for column, entry in entries.items():
            rows[column][row] = entry
    return rows


def entries(matrix: Sparse, rows: Sequence[Symbol], columns: Sequence[Symbol]) -> list[list[Expr]]:
    return [[matrix[row].get(column, S.Zero) for column in columns] for row in rows]


def generic_value(rows: Sequence[Sequence[Expr]], point: Generic) -> fmpq_mat:
    return fmpq_mat([[point.number(entry) for entry in row] for row in rows])


def is_singular(matrix: Sparse, block: Sequence[Symbol], point: Generic) -> bool:
    return bool(generic_value(entries(matrix, block, block), point).det() == 0)


def determinant(rows: Sequence[Sequence[Expr]]) -> Expr:
    """By cofactors, left unexpanded. For small or sparse matrices."""

    @cache
    def minor(columns: tuple[int, ...]) -> Expr:
        if not columns:
            return S.One
        row = rows[len(rows) - len(columns)]
        return Add(
            *(
                (-1) ** i * minor(columns[:i] + columns[i + 1 :]) * row[j]
                for i, j in enumerate(columns)
                if row[j] != 0
            )
        )

    return minor(tuple(range(len(rows))))


class Solver:
    """Solves A x = b for an A whose pivots need no exchange, as those of an M-matrix do not.

    A block of two is solved by Cramer's rule, and a larger one by elimination with named pivots.
    """

    def __init__(self, matrix: Sparse, names: Names) -> None:
        self.matrix, self.names, self.blocks = matrix, names, blocks(matrix)
        point = Generic()
        for block in self.blocks:
            if is_singular(matrix, block, point):
                raise NotDerived(f"nothing leaves {', '.join(map(str, block))}")
        self._factors = {block: self._eliminate(block) for block in self.blocks if len(block) > 2}

    def solve(self, right: Mapping[Symbol, Expr], name: Callable[[Symbol, Expr], Expr]) -> dict[Symbol, Expr]:
        """The entries of x that are not zero, each under the name that `name` gives it."""
        x: dict[Symbol, Expr] = {}
        for block in self.blocks:
            inflow = {row: right.get(row, S.Zero) + _drawn(self.matrix[row], x) for row in block}
            if any(value != 0 for value in inflow.values()):
                solve = self._cramer if len(block) <= 2 else self._substitute
                x |= solve(block, inflow, name)
        return x

    def _cramer(
        self, block: tuple[Symbol, ...], inflow: dict[Symbol, Expr], name: Callable[[Symbol, Expr], Expr]
    ) -> dict[Symbol, Expr]:
        rows = entries(self.matrix, block, block)
        whole = determinant(rows)
        if len(block) == 2:
            whole = self.names.indexed(
                "Delta", block, whole, f"determinant of the exchange between {block[0]} and {block[1]}"
            )
        x = {}
        for j, state in enumerate(block):
            replaced = [[*row[:j], inflow[of], *row[j + 1 :]] for of, row in zip(block, rows, strict=True)]
            x[state] = name(state, gathered([determinant(replaced)]) / whole)
        return x

    def _eliminate(
        self, block: tuple[Symbol, ...]
    ) -> list[tuple[Symbol, dict[Symbol, Expr], dict[Symbol, Expr]]]:
        """For each pivot in turn: its state, what is left of its row, and the multiples of it taken from others."""
        rows = {row: {j: a for j, a in self.matrix[row].items() if j in block} for row in block}
        steps = []
        while rows:
            state = min(rows, key=lambda s: len(rows[s]) * sum(s in row for row in rows.values()))
            pivot_row = rows.pop(state)
            if state not in pivot_row:
                raise NotDerived(f"the rate of leaving {state} is zero")
            multiples = {
                other: row.pop(state) / pivot_row[state] for other, row in rows.items() if state in row
            }
            for other, multiple in multiples.items():
                for j, entry in pivot_row.items():
                    if j != state:
                        value = tidy(rows[other].get(j, S.Zero) - multiple * entry, budget=8)
                        sign, meaning = (1 if j == other else -1), f"net rate once {state} is eliminated"
                        rows[other][j] = sign * self.names.indexed(
                            "g", (other, j, state), sign * value, meaning
                        )
            steps.append((state, pivot_row, multiples))
        return steps

    def _substitute(
        self, block: tuple[Symbol, ...], inflow: dict[Symbol, Expr], name: Callable[[Symbol, Expr], Expr]
    ) -> dict[Symbol, Expr]:
        for state, _, multiples in self._factors[block]:
            if inflow[state].is_Add and multiples:
                inflow[state] = self.names.indexed("h", (state,), inflow[state], f"all that reaches {state}")
            for other, multiple in multiples.items():
                inflow[other] -= multiple * inflow[state]
        x: dict[Symbol, Expr] = {}
        for state, row, _ in self._factors[block][::-1]:
            x[state] = name(state, (inflow[state] + _drawn(row, x)) / row[state])
        return x


def _drawn(row: Mapping[Symbol, Expr], x: Mapping[Symbol, Expr]) -> Expr:
    """What the known entries of x add to the right-hand side of one row."""
    return gathered(-entry * x[column] for column, entry in row.items() if column in x)
