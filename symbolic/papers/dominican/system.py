"""Sections 3 and 4: the system restated, and the sum of its equations."""

from symbolic.claims import Identity, true  # noqa: I001
from symbolic.papers.dominican.model import (
    I_A, I_S, D, E, N, P_a, R, S, T, V, a, alpha, b, c_S, d, e, f, g, h, i, j, l, m, n, q_V, r, w, y, z,
)  # fmt: skip
from symbolic.papers.dominican.rates import k_1, k_2, k_3, k_4, k_5, k_6, k_7, k_8

SECTION = (3,)

RESTATED = [
    (1 - alpha) * D + j * R - k_1 * S,
    c_S * S + q_V * V + n * P_a - k_2 * E,
    d * E - k_3 * I_A,
    f * I_A + y * E + l * P_a - k_4 * I_S,
    e * I_A + g * I_S + i * T - k_5 * R,
    h * I_S - k_6 * T,
    w * V + m * E + z * S - k_7 * P_a,
    alpha * D + r * S - k_8 * V,
]

# Each row of (4.5) is an equation, and is judged as one. What the rows leave out counts once, in dN/dt.
ROWS = {
    "recruitment": (D * (1 - alpha) + D * alpha, D),
    "S": (-(z + r + a + c_S) * S + c_S * S + r * S + z * S, -a * S),
    "E": (-(m + a + d + y) * E + d * E + y * E + m * E, -a * E),
    "IA": (-(f + a + e) * I_A + f * I_A, -a * I_A - e * I_A),
    "IS": (-(g + a + b) * I_S + h * I_S, -a * I_S - (g + b - h) * I_S),
    "T": (-(i + a + b) * T, a * T - (i + b) * T),
    "V": (-(q_V + a + w) * V + q_V * V + w * V, -a * V),
    "Pa": (-(a + n + l) * P_a + n * P_a + l * P_a, -a * P_a),
    "R": (-(a + j) * R + j * R, -a * R),
}
INCOMPLETE = "The row is judged as an equation. It leaves out the flow into R, which is counted under dN-dt."
NOTES = {
    "IA": INCOMPLETE,
    "IS": INCOMPLETE,
    "T": f"The next display has -aT, so damage in extraction may explain the sign of aT. {INCOMPLETE}",
}

CLAIMS = (
    Identity("eq-3.5", true.rhs(), RESTATED, where="(3.5)", what="The system, written with k_1 to k_8"),
    *(Identity(f"eq-4.5-{name}", left, right,
               where="(4.5)", what=f"Collected {name} terms of dN/dt", note=NOTES.get(name, ""))
      for name, (left, right) in ROWS.items()),
    Identity("dN-dt", true.total(true.rhs()), D - a * N - (e * I_A + (g + b - h) * I_S + (i + b) * T),
             where="Proof of Theorem 2", what="Rate of change of the total population",
             note="The rows of (4.5) leave out the three flows into R."),
    Identity("eq-4.7", true.rhs(), RESTATED, where="(4.7)", what="Integrands of the system in integral form",
             note="K_5 is read as k_5, and the states under the integrals as functions of the variable of "
                  "integration."),
)  # fmt: skip
