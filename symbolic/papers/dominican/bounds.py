"""Section 4: the bounds in the proofs of Theorems 1, 2 and 3."""

from dataclasses import replace

from sympy import Expr, Integral, Symbol, exp

from symbolic.claims import Identity, Inequality, Solution, initial, true
from symbolic.model import TIME as t
from symbolic.papers.dominican.model import I_A, I_S, D, E, N, P_a, R, S, T, V, a, b, c_S, h, q_V
from symbolic.papers.dominican.rates import PERMUTED, both_readings, k_1, k_2, k_3, k_4, k_5, k_6, k_7, k_8

SECTION = (3, 9)

s = Symbol("s")
KERNELS = {S: k_1, E: k_2, I_A: k_3, I_S: k_4, T: k_5, V: k_6, P_a: k_7, R: k_8}
VARIES = "The rate contains the force of infection, so it is no constant; it is taken at time t."
INTEGRATED = (
    "Here the exponent is read as the integral of the rate over time, which is all that the proof needs."
)


def _bound(id: str, x: Symbol, exponent: Expr, note: str = "", where: str = "Proof of Theorem 1") -> Solution:
    what = f"{x}(t) is at least {x}(0) exp(-{KERNELS[x]} t)"
    return Solution(id, x, ">=", initial(x) * exp(-exponent), where=where, what=what, note=note)


def _either_order(x: Symbol, also: str = "") -> tuple[Solution, Solution]:
    k, second = KERNELS[x], f"bound-{x}-second-reading"
    first = _bound(f"bound-{x}", x, k * t, f"The rates k_i are as defined above (3.5); see also {second}.")
    return (
        replace(first, uses=() if x == T else ("bound-T",)),
        _bound(second, x, PERMUTED[k] * t, f"Here {k} is the rate of leaving {x}. {also}".strip()),
    )


CLAIMS = (
    Inequality("eq-4.2", true.rhs(S) >= -k_1 * S, where="(4.2)", what="dS/dt is at least -k_1 S"),
    _bound("eq-4.3", S, k_1 * t, f"{VARIES} exp(C_1) is S(0). See also eq-4.3-second-reading.", "(4.3)"),
    _bound("eq-4.3-second-reading", S, Integral(k_1, (s, 0, t)), INTEGRATED, "(4.3)"),
    _bound("bound-E", E, k_2 * t),
    _bound("bound-IA", I_A, k_3 * t),
    _bound("bound-IS", I_S, k_4 * t),
    *_either_order(T),
    *_either_order(V, VARIES),
    _bound("bound-V-second-reading-2", V, Integral(PERMUTED[k_6], (s, 0, t)),
           f"k_6 is the rate of leaving V. {INTEGRATED}"),
    _bound("bound-Pa", P_a, k_7 * t),
    *_either_order(R),
    Inequality("dN-dt-bound", true.total(true.rhs()) <= D - a * N, holds_if=(h <= b,), uses=("dN-dt",),
               where="Proof of Theorem 2", what="dN/dt is at most D - a N",
               note="The flow h I_S enters T but never leaves I_S."),
    *both_readings(
        Identity("thm-3-constants", [-true.derivative(true.rhs(x), x, holding=[c_S, q_V]) for x in KERNELS],
                 list(KERNELS.values()), where="Proof of Theorem 3", uses=("bound-T",),
                 what="k_1 to k_8 are the Lipschitz constants of the equations for S, E, I_A, I_S, T, V, P_a "
                      "and R, each in its own state",
                 note="The forces of infection are held fixed, as in the proof. The k_2 in its first line is "
                      "read as k_1."),
        also="k_8 is the rate of leaving R, and the forces of infection are held fixed."),
)  # fmt: skip
