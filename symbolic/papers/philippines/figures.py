"""The numbers in the proof of Theorem 6, in section 5 and in the conclusion."""

from symbolic.claims import Number, Ordering, Uncheckable, Value, true
from symbolic.papers.philippines.model import E, N, alpha_s, alpha_v, beta_c, beta_d, mu, nu, theta

SECTION = (5, 9)

a_22 = (
    alpha_s * theta * N / (alpha_s * E + mu + nu)
    + alpha_v * nu * theta * N / ((alpha_s * E + mu + nu) * (alpha_v * E + mu))
    - beta_c - beta_d - mu
)  # fmt: skip

# R0 is a mean of what it would be with either rate of transmission alone, and nu shifts the weights.
FLOOR = Value(true.at(true.R0, {alpha_s: alpha_v}), "the limit to which R0 falls as nu grows without bound")

CLAIMS = (
    Number("num-E", "endemic.E", "7e7",
           where="Proof of Theorem 6", what="Endemic value E* at the stated parameter values",
           note="The proof lists E* among its inputs, but the parameter values determine it."),
    Number("num-a22", Value(a_22, values={E: "7e7"}), "-0.0436910971278318",
           where="Proof of Theorem 6", what="Last eigenvalue a_22 at the stated values",
           note="At the true endemic equilibrium a_22 is zero, by the equation for E."),
    Uncheckable("num-800-days", "The paper prints no initial state.",
                where="Section 5.1", what="The infected classes settle after about 800 days"),
    Number("num-R0-sec-5", "R0", "2.03", where="Section 5.1", what="R0 at the values of Table 2"),
    Ordering("num-R0-above-1", [(Value("R0", "R0"), 1)], beside=[FLOOR], conclusion=True,
             where="Section 5.1", what="R0 exceeds 1 at the values of Table 2, so the disease spreads"),
    Number("num-beta-c", "threshold.beta_c", "0.08847694",
           where="Abstract, Sections 5.3 and 6", what="Contact tracing rate above which R0 is below 1"),
    Number("num-R0-conclusion", "R0", "2.31", conclusion=True,
           where="Section 6", what="R0 at the values of Table 2, as the conclusion gives it",
           note="Section 5.1 gives 2.03 for the same number."),
)  # fmt: skip
