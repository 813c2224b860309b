"""Section 3.2: the inequalities on which the second condition of Castillo-Chavez rests."""

from sympy import And

from symbolic.claims import Inequality, true
from symbolic.formula import Term
from symbolic.papers.africa.model import Lambda, N, S_u, S_v, mu
from symbolic.papers.africa.quantities import N_0, S_u0, S_v0
from symbolic.papers.africa.stability import WHERE, p_2

SECTION = (3, 2, 1)

OMEGA = (Lambda / mu >= N,)
B = true.block(true.at_dfe(true.jacobian()), p_2)
remainder = true.product(B, p_2) - true.rhs(p_2)

CLAIMS = (
    Inequality("B-off-diagonal", And(*(true.entry(B, x, y) >= 0 for x in p_2 for y in p_2 if x != y)),
               where=WHERE, what="No entry of B off its diagonal is negative",
               note="The paper says positive. Many entries are 0, and the method needs no more than this."),
    *(Inequality(f"cc-inequality-{S.name.replace('_', '')}", S / N <= S_0 / N_0, given=OMEGA, where=WHERE,
                 what=f"In the region Omega, {S}/N is at most its disease-free value",
                 note="Omega bounds the total population only, and not the share of any one state.")
      for S, S_0 in ((S_u, S_u0), (S_v, S_v0))),
    Inequality("cc-condition-2",
               And(*(Term(f"remainder_{x}", true.entry(remainder, k)) >= 0 for k, x in enumerate(p_2))),
               given=(*OMEGA, true.R0 < 1), where=WHERE, uses=("cc-inequality-Su", "cc-inequality-Sv"),
               what="Condition 2: for R_c < 1, no entry of the remainder B p_2 - Y_2 is negative in the region Omega"),
)  # fmt: skip
