"""Positive polynomials with a few negative coefficients, which squares of binomials absorb."""

from __future__ import annotations

from collections import Counter
from itertools import product

from flint import fmpq, fmpq_mpoly

_MAX_PAIRS = 150_000  # of a positive and a negative monomial
RATIOS = (fmpq(1), fmpq(2), fmpq(1, 2))


def positive_by_squares(polynomial: fmpq_mpoly) -> bool:
    """True if, on the positive orthant, it is shown to be a sum of squares and of some positive monomials.

    A negative monomial m with m^2 = a b is absorbed by t a - 2 m + b / t, which is never negative.
    """
    numbers = polynomial.coeffs()
    negative = sum(number < 0 for number in numbers)
    if negative * (len(numbers) - negative) > _MAX_PAIRS:
        return False
    left = {tuple(map(int, m)): c for m, c in zip(polynomial.monoms(), numbers, strict=True)}
    spare = {m: c for m, c in left.items() if c > 0}
    pairs = {}
    for m in (m for m in left if m not in spare):
        mirrored = ((a, tuple(2 * k - i for k, i in zip(m, a, strict=True))) for a in spare)
        pairs[m] = [(a, b) for a, b in mirrored if a < b and b in spare]
        if not pairs[m]:
            return False
    demand = Counter(a for found in pairs.values() for pair in found for a in pair)
    for m in sorted(pairs, key=lambda m: len(pairs[m])):
        need = -left[m] / 2
        for t, (a, b) in product(
            RATIOS, sorted(pairs[m], key=lambda pair: demand[pair[0]] + demand[pair[1]])
        ):
            share = min(need, spare[a] / t, spare[b] * t)
            spare[a], spare[b], need = spare[a] - share * t, spare[b] - share / t, need - share
        if need > 0:
            return False
    return any(number > 0 for number in spare.values())
