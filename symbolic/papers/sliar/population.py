"""Section 3.2.2: bounds on the total population of model (3.1)."""

from sympy import exp

from symbolic.claims import LongRunBound, Solution, initial
from symbolic.model import TIME as t
from symbolic.papers.sliar.model import I_1, I_2, A, L, Lambda, R, S, mu

SECTION = (3, 2, 2)
ABOUT = "sliar_symptoms"

N = S + L + I_1 + I_2 + A + R

CLAIMS = (
    Solution("m2-N-bound", N, "<=", Lambda / mu + exp(-mu * t) * (initial(N) - Lambda / mu),
             where="Section 3.2.2", what="Upper bound on the total population N(t) at every time"),
    LongRunBound("m2-N-limit", N, Lambda / mu,
                 where="Section 3.2.2", what="In the long run the total population is at most Lambda/mu",
                 note="The limit is read as an upper limit."),
)  # fmt: skip
