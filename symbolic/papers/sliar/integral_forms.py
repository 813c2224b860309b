"""Section 2.2: the solutions and lower bounds that show model (2.1) to be well posed."""

from sympy import Integral, Symbol, exp

from symbolic.claims import Solution, initial
from symbolic.model import TIME as t
from symbolic.papers.sliar.model import A, I, L, R, S, alpha, beta, delta, eta, f, kappa

SECTION = (2, 2)
ABOUT = "sliar_basic"

theta = Symbol("theta")
N = S + L + I + A + R

CLAIMS = (
    Solution("m1-S-solution", S, "=", initial(S) * exp(-beta * Integral(I + delta * A, (theta, 0, t))),
             where="Section 2.2.1", what="S(t) as the exponential of the integrated force of infection"),
    *(Solution(f"m1-{x}-lower-bound", x, ">=", initial(x) * exp(-rate * t),
               where="Section 2.2.1", what=f"{x}(t) is at least {x}(0) exp(-{rate} t)",
               note=f"The further step '> 0' needs {x}(0) > 0.")
      for x, rate in ((I, alpha), (L, kappa), (A, eta))),
    Solution("m1-R-solution", R, "=", Integral(f * alpha * I + eta * A, (theta, 0, t)) + initial(R),
             where="Section 2.2.1", what="R(t) as the integral of the recoveries"),
    Solution("m1-N-solution", N, "=", initial(N) - (1 - f) * alpha * Integral(I, (theta, 0, t)),
             where="Section 2.2.2", what="The total population N(t) as N(0) less the integral of the deaths"),
)  # fmt: skip
