"""Sections 3.1.1 and 3.1.2: bounds on the solutions."""

from sympy import Integral, exp, symbols

from symbolic.claims import Solution, initial
from symbolic.model import TIME as t
from symbolic.papers.africa.model import E_u, Lambda, N, S_u, alpha_e, lambda_u, mu, nu

SECTION = (3, 1, 1)

y, s = symbols("y s")
k = lambda_u + mu + nu

CLAIMS = (
    Solution("Su-lower-bound", S_u, ">=",
             exp(-k * t) * (initial(S_u) + Integral(Lambda * exp(k * y), (y, 0, t))),
             where="Section 3.1.1", what="Lower bound for S_u(t) by an integrating factor",
             note="The factor treats lambda_u as a constant, but it varies with the state; it is taken at "
                  "the time that multiplies it. Positivity is not affected: see Su-lower-bound-second-reading."),
    Solution("Su-lower-bound-second-reading", S_u, ">=",
             exp(-Integral(k, (s, 0, t)))
             * (initial(S_u) + Integral(Lambda * exp(Integral(k, (s, 0, y))), (y, 0, t))),
             where="Section 3.1.1", what="Lower bound for S_u(t) by an integrating factor, second reading",
             note="Here each exponent is read as the integral of lambda_u + mu + nu over time."),
    Solution("Eu-comparison-solution", E_u, "=", initial(E_u) * exp(-(alpha_e + nu + mu) * t),
             system={E_u: -(alpha_e + nu + mu) * E_u},
             where="Section 3.1.1", what="Solution of the comparison equation for E_u, which has no inflow"),
    Solution("N-bound", N, "<=", initial(N) * exp(-mu * t) + Lambda / mu * (1 - exp(-mu * t)),
             where="Section 3.1.2", what="Upper bound on the living population N(t) at every time"),
)  # fmt: skip
