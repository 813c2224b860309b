"""Section 1: the types of equilibrium in the plane of trace and determinant."""

from collections.abc import Callable

from sympy import Basic, Eq, Not

from symbolic.claims import All, Equivalence, Implication, roots
from symbolic.papers.cuba.planar import WHERE, A, delta, tau

SECTION = (1, 1)
ABOUT = "cuba_linear"

LINEARISED = "Read as a statement about the linearisation: nonlinear terms can decide a borderline case."
SWAPPED = (
    "The signs are exchanged. The criterion in the paragraph before, which the paper uses, has them right."
)


def _stable_if_positive(kind: Callable[..., Basic], region: Basic) -> All:
    name = kind.__name__
    return All(
        f"plane-{name}",
        (
            Implication("type", region, kind(A), what=f"The point is a {name}"),
            Implication(
                "stable", region & (tau > 0), roots.stable(A), what="Stable if the trace is positive"
            ),
            Implication("unstable", region & (tau < 0), roots.unstable(A), what="Unstable if it is negative"),
        ),
        where=WHERE,
        what=f"A {name} is stable if the trace is positive, and unstable if it is negative",
        note=SWAPPED,
    )


CLAIMS = (
    Equivalence("trace-det-criterion", roots.stable(A), (tau < 0) & (delta > 0), where=WHERE, note=LINEARISED,
                what="Asymptotic stability is equivalent to a negative trace and a positive determinant"),
    Implication("plane-saddle", delta < 0, roots.saddle(A) & roots.real(A), where=WHERE,
                what="A negative determinant gives a saddle"),
    _stable_if_positive(roots.node, (delta > 0) & (delta < tau**2 / 4)),
    _stable_if_positive(roots.focus, (delta > tau**2 / 4) & ((tau > 0) | (tau < 0))),
    Implication("plane-centre", Eq(tau, 0) & (delta > 0),
                roots.centre(A) & roots.distinct(A) & Not(roots.unstable(A)), where=WHERE, note=LINEARISED,
                what="Zero trace and a positive determinant give a centre, which is Liapunov stable"),
    Implication("plane-unstable", (tau > 0) | (delta < 0), roots.unstable(A), where=WHERE,
                what="A positive trace or a negative determinant makes the point unstable"),
)  # fmt: skip
