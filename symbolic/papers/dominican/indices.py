"""Section 4.2: the values in Table 3, as the authors compute them and as total derivatives."""

from sympy import Symbol

from symbolic.claims import Number, Value, true
from symbolic.model import exact
from symbolic.papers.dominican.model import alpha, c_S, e, kappa, q_A, q_S, q_T, r, tau, theta, varpi
from symbolic.papers.dominican.rates import k_1, k_2, k_3, k_4, k_5, k_6
from symbolic.papers.dominican.reproduction import R_c

SECTION = (4, 2, 1)

TABLE_3 = {
    alpha: "-0.5603",
    kappa: "-0.5875",
    r: "0.11",
    q_A: "0.9755",
    q_S: "0.0128",
    q_T: "0.0118",
    varpi: "0.0225",
    theta: "0.0037",
    e: "-0.0006",
    tau: "1",
}
TABLED = {c_S: exact("0.7460")}


def _row(x: Symbol, printed: str) -> Number:
    held = x / R_c * true.derivative(R_c, x, holding=[k_1, k_2, k_3, k_4, k_5, k_6])
    return Number(
        f"table-3-{x.name.replace('_', '')}",
        true.at(held, TABLED),
        printed,
        beside=[
            Value(true.elasticity(x, true.at(R_c, TABLED)), "the index from the total derivative of (4.29)"),
            Value(true.elasticity(x), "that of the derived R_c"),
        ],
        uses=("table-3-theta-formula",) if x == theta else (),
        where="Table 3",
        what=f"Value of the sensitivity index of R_c to {x}",
        note="Judged as the authors compute it: from the printed (4.29), with the rates k_i held fixed and "
        "the constant c_S of Table 1.",
    )


CLAIMS = tuple(_row(x, printed) for x, printed in TABLE_3.items())
