"""Sets of the signs that a quantity may take, and their arithmetic."""

from __future__ import annotations

Signs = frozenset[int]

ANY, ZERO, PLUS, MINUS = frozenset({-1, 0, 1}), frozenset({0}), frozenset({1}), frozenset({-1})
NOT_MINUS, NOT_PLUS, NOT_ZERO = PLUS | ZERO, MINUS | ZERO, PLUS | MINUS


def times(a: Signs, b: Signs) -> Signs:
    return frozenset(x * y for x in a for y in b)


def plus(a: Signs, b: Signs) -> Signs:
    return ANY if -1 in times(a, b) else frozenset(x or y for x in a for y in b)


def power(a: Signs, exponent: int) -> Signs:
    """Points at which a denominator vanishes do not count."""
    if exponent < 0:
        a = a - ZERO or ANY
    return frozenset(x ** abs(exponent) for x in a)
