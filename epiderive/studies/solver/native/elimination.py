"""Sparse LU for one pattern of Jacobian: the order of the pivots, and the C that follows it."""

from __future__ import annotations

from collections.abc import Sequence

from epiderive.studies.solver.native.build import Unavailable

WRITTEN_OUT = 1500  # operations; more would compile slowly, so they go in a table
_MOST_UPDATES = 500_000

Entry = tuple[int, int]

_SOURCE = """
enum {{ N_FACTORS = {size} }};

/* Factor shift - J, keeping the reciprocals of the pivots. Returns the least pivot. */
static __attribute__((noinline)) real factor(const real *restrict jacobian, real shift, real *restrict lu)
{{
    real least = shift;
{factor}
    return least;
}}

/* Overwrite x with the solution of (shift - J) z = x. */
static __attribute__((noinline)) void substitute(const real *restrict lu, real *restrict x)
{{
{substitute}
}}
"""
# Each operation is a statement and three indices.
_ZERO, _NEGATE, _SHIFT = "lu[{0}] = number(0);", "lu[{0}] = -jacobian[{1}];", "lu[{0}] += shift;"
_PIVOT = "least = minimum(least, lu[{0}]), lu[{0}] = 1.0 / lu[{0}];"
_SCALE, _UPDATE = "lu[{0}] *= lu[{1}];", "lu[{0}] -= lu[{1}] * lu[{2}];"
_REDUCE, _DIVIDE = "x[{0}] -= lu[{1}] * x[{2}];", "x[{0}] *= lu[{1}];"

Operation = tuple[str, int, int, int]


def source(states: int, entries: Sequence[Entry]) -> str:
    """elimination.h, for a Jacobian whose values come in the order of `entries`."""
    pivots = _pivots(states, entries)
    filled = {(k, k) for k in range(states)}
    filled |= {(i, k) for k, below, _ in pivots for i in below}
    filled |= {(k, j) for k, _, right in pivots for j in right}
    at = {entry: place for place, entry in enumerate(sorted(filled))}

    factor: list[Operation] = [(_ZERO, at[entry], 0, 0) for entry in sorted(filled - set(entries))]
    factor += [(_NEGATE, at[entry], place, 0) for place, entry in enumerate(entries)]
    for k, below, right in pivots:
        factor += [(_SHIFT, at[k, k], 0, 0), (_PIVOT, at[k, k], 0, 0)]
        factor += [(_SCALE, at[i, k], at[k, k], 0) for i in below]
        factor += [(_UPDATE, at[i, j], at[i, k], at[k, j]) for i in below for j in right]
    substitute: list[Operation] = [(_REDUCE, i, at[i, k], k) for k, below, _ in pivots for i in below]
    for k, _, right in reversed(pivots):
        substitute += [*((_REDUCE, k, at[k, j], j) for j in reversed(right)), (_DIVIDE, k, at[k, k], 0)]
    return _SOURCE.format(size=len(at), factor=_code(factor), substitute=_code(substitute))


def _pivots(states: int, entries: Sequence[Entry]) -> list[tuple[int, list[int], list[int]]]:
    """Each diagonal pivot with the rows below it and the columns to its right, least work first (Markowitz)."""
    rows: dict[int, set[int]] = {k: set() for k in range(states)}
    columns: dict[int, set[int]] = {k: set() for k in range(states)}
    for i, j in entries:
        if i != j:
            rows[i].add(j)
            columns[j].add(i)
    pivots, updates = [], 0
    while rows:
        k = min(rows, key=lambda k: len(rows[k]) * len(columns[k]))
        below, right = columns.pop(k), rows.pop(k)
        for i in below:
            rows[i] = (rows[i] | right) - {i, k}
        for j in right:
            columns[j] = (columns[j] | below) - {j, k}
        pivots.append((k, sorted(below), sorted(right)))
        updates += len(below) * len(right)
        if updates > _MOST_UPDATES:
            raise Unavailable("the Jacobian is too large and dense for the compiled stiff method")
    return pivots


def _code(operations: list[Operation]) -> str:
    if len(operations) <= WRITTEN_OUT:
        return "\n".join("    " + statement.format(*indices) for statement, *indices in operations)
    kinds = list(dict.fromkeys(statement for statement, *_ in operations))
    table = ",\n".join(f"{{{kinds.index(statement)}, {a}, {b}, {c}}}" for statement, a, b, c in operations)
    cases = "\n".join(
        f"case {kind}: {statement.format('row[1]', 'row[2]', 'row[3]')} break;"
        for kind, statement in enumerate(kinds)
    )
    return (
        f"static const int table[][4] = {{{table}}};\n"
        f"for (int n = 0; n < {len(operations)}; n++) {{ const int *row = table[n]; switch (row[0]) {{{cases}}} }}"
    )
