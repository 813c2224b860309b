"""Section 4.2: the formulas of Table 3, which are elasticities of the printed (4.29)."""

from sympy import Expr, Symbol

from symbolic.claims import Identity, true
from symbolic.papers.dominican.model import Pi, alpha, e, kappa, q_A, q_S, q_T, r, theta, v, varpi
from symbolic.papers.dominican.rates import k_1, k_2, k_3, k_4, k_5, k_6
from symbolic.papers.dominican.reproduction import R_c

SECTION = (4, 2)

# The table writes these out each time that it uses them.
symptomatic = (1 - Pi) * varpi * (1 - theta) + Pi * k_3
contacts = k_5 * q_S + (1 - e) * v * q_T
first_denominator = (1 - kappa) * (r * (1 - alpha) + alpha * k_1 + (1 - alpha) * k_6)
second_denominator = (1 - Pi) * k_4 * k_5 * q_A + symptomatic * contacts

TABLE_3 = {
    alpha: alpha * ((1 - kappa) * (k_1 - r) - k_6) / first_denominator,
    kappa: kappa * (-r * (1 - alpha) - alpha * k_1) / first_denominator,
    r: r * (1 - alpha) * (1 - kappa) / first_denominator,
    q_A: (1 - Pi) * k_4 * k_5 * q_A / second_denominator,
    q_S: symptomatic * k_5 * q_S / second_denominator,
    q_T: v * q_T * (1 - e) * symptomatic / second_denominator,
    varpi: (1 - Pi) * varpi * theta * contacts / second_denominator,
    theta: (1 - Pi) * varpi * theta * contacts / second_denominator,
    e: -e * v * q_T * symptomatic / second_denominator,
}

FIXED = "Judged against the printed (4.29), with the rates k_i held fixed."
BRACKET = (
    "In (4.29) the factor 1 - kappa does not multiply the term in k_6. Damage in extraction may explain the "
    "bracket in the denominator."
)
NUMBER_AGREES = "The number printed beside the formula is that of the right bracket."
NOTES = {
    alpha: BRACKET,
    kappa: f"{BRACKET} {NUMBER_AGREES}",
    r: f"{BRACKET} {NUMBER_AGREES}",
    varpi: "The formula is that of the next row, for theta. Damage in extraction may explain this.",
    theta: "With k_3 fixed the index is negative, and the printed formula lacks the minus sign. When k_3 "
    "varies with theta the index is positive at the tabled values, as the paper says, but of another size.",
    e: "See table-3-e-formula-second-reading for the total derivative.",
}


def _row(x: Symbol, printed: Expr) -> Identity:
    return Identity(
        f"table-3-{x.name.replace('_', '')}-formula",
        x / R_c * true.derivative(R_c, x, holding=[k_1, k_2, k_3, k_4, k_5, k_6]),
        printed,
        states="dfe",
        where="Table 3",
        what=f"Sensitivity index of R_c to {x}",
        uses=("eq-4.29", "table-3-alpha-formula") if x in (kappa, r) else ("eq-4.29",),
        note=f"{FIXED} {NOTES.get(x, '')}".strip(),
    )


CLAIMS = (
    *(_row(x, printed) for x, printed in TABLE_3.items()),
    Identity(
        "table-3-e-formula-second-reading",
        true.elasticity(e, R_c),
        TABLE_3[e],
        states="dfe",
        where="Table 3",
        what="Sensitivity index of R_c to e, second reading",
        note="Judged against the total derivative of the printed (4.29), in which k_3 and k_4 vary with e.",
    ),
)
