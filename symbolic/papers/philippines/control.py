"""Section 5: how vaccination and contact tracing change the reproduction number."""

from sympy import denom

from symbolic.claims import Identity, true
from symbolic.papers.philippines.analysis import R_0
from symbolic.papers.philippines.model import N, alpha_s, alpha_v, beta_c, beta_d, mu, nu, theta

SECTION = (5, 2)

# Theorems 7 and 9 restate the R_0 of section 3.3, so their poles are those of that formula.
CLAIMS = (
    Identity("pole-nu", true.roots(denom(R_0), nu), -mu,
             where="Proof of Theorem 7", what="Value of nu at which R0 is undefined"),
    Identity("dR0-dnu", "sensitivity.nu",
             theta * N * mu * (alpha_v - alpha_s) / (mu**2 * (beta_d + beta_c + mu) ** 2),
             where="Proof of Theorem 7", what="Derivative of R0 in the vaccination rate",
             note="The printed formula has the sign of the true derivative, which is all the proof uses."),
    Identity("threshold-nu", "threshold.nu",
             (theta * N * mu * alpha_s - mu**2 * (beta_d + beta_c + mu))
             / (mu * (beta_d + beta_c + mu) - theta * N * alpha_v),
             where="Theorem 8", what="Vaccination rate at which R0 = 1", conclusion=True),
    Identity("pole-beta-c", true.roots(denom(R_0), nu), -(beta_d + mu),
             where="Proof of Theorem 9", what="Value of nu at which R0 is undefined",
             note="The text gives this as a value of nu, in a theorem about beta_c. See "
                  "pole-beta-c-second-reading."),
    Identity("pole-beta-c-second-reading", true.roots(denom(R_0), beta_c), -(beta_d + mu),
             where="Proof of Theorem 9", what="Value of beta_c at which R0 is undefined",
             note="The printed nu is read as beta_c."),
    Identity("dR0-dbeta-c", "sensitivity.beta_c",
             -theta * N * (mu * alpha_s + nu * alpha_v) / (mu**2 * (mu + nu) * (beta_d + beta_c + mu) ** 2),
             where="Proof of Theorem 9", what="Derivative of R0 in the contact tracing rate",
             note="The printed formula has the sign of the true derivative, which is all the proof uses."),
    Identity("threshold-beta-c", "threshold.beta_c",
             theta * N * (mu * alpha_s + nu * alpha_v) / (mu * (mu + nu)) - (beta_d + mu),
             where="Theorem 10", what="Contact tracing rate at which R0 = 1", conclusion=True),
)  # fmt: skip
