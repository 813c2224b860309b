"""Section 4.2: the signs and the order of the sensitivity indices, at the values of Tables 1 and 2."""

from collections.abc import Callable

from sympy import And, Basic, Expr, Symbol

from symbolic.claims import Inequality, true
from symbolic.formula import Term
from symbolic.papers.dominican.indices import TABLED
from symbolic.papers.dominican.model import alpha, c_S, e, kappa, q_A, q_S, q_T, r, tau, theta, varpi
from symbolic.papers.dominican.rates import k_1, k_2, k_3, k_4, k_5, k_6
from symbolic.papers.dominican.reproduction import R_c

SECTION = (4, 2, 2)

RISING, FALLING = (r, q_A, q_S, q_T, varpi, theta, tau), (alpha, kappa, e)


def _indices(*holding: Symbol) -> dict[Symbol, Expr]:
    return {
        x: Term(f"index_{x}", true.at(x / R_c * true.derivative(R_c, x, holding), TABLED))
        for x in (*RISING, *FALLING)
    }


READINGS = {
    "": (_indices(k_1, k_2, k_3, k_4, k_5, k_6), "with the rates k_i held fixed, as the authors do"),
    "-second-reading": (_indices(c_S), "by the total derivative"),
}
STATEMENTS: dict[str, tuple[str, Callable[[dict[Symbol, Expr]], list[Basic]]]] = {
    "sens-positive": ("r, q_A, q_S, q_T, varpi, theta and tau have positive indices",
                      lambda S: [S[x] > 0 for x in RISING]),
    "sens-largest": ("tau and q_A have the largest indices",
                     lambda S: [S[x] > S[y] for x in (tau, q_A) for y in S if y not in (tau, q_A)]),
    "sens-negative": ("alpha, kappa and e have negative indices", lambda S: [S[x] < 0 for x in FALLING]),
    "sens-smallest": ("kappa and alpha have the most negative indices",
                      lambda S: [S[x] < S[y] for x in (kappa, alpha) for y in S if y not in (kappa, alpha)]),
}  # fmt: skip

CLAIMS = tuple(
    Inequality(
        name + suffix,
        And(*relations(indices)),
        at_defaults=True,
        uses=("table-3-theta-formula",) if name + suffix == "sens-positive" else (),
        where="Section 4.2",
        what=what + (", second reading" if suffix else ""),
        note=f"Computed from the printed (4.29) and the constant c_S of Table 1, {how}.",
        conclusion=name in ("sens-largest", "sens-smallest") and not suffix,
    )
    for name, (what, relations) in STATEMENTS.items()
    for suffix, (indices, how) in READINGS.items()
)
