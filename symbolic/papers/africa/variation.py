"""Section 3.3: the equation for the sensitivities V = dX/dP of the solution."""

from sympy import Matrix, Symbol, symbols

from symbolic.claims import Identity, true
from symbolic.papers.africa.model import AFRICA, nu, psi_u, psi_v

SECTION = (3, 3)

X, P = AFRICA.states, (nu, psi_u, psi_v)
V = Matrix(len(X), len(P), lambda i, j: Symbol(f"V_{i + 1}{j + 1}"))

# When P moves by h, the solution moves by V h to first order; dV/dt is the derivative of F in h at h = 0.
h = symbols("h_1:4")
MOVED = {x: x + step for x, step in zip((*X, *P), (*V * Matrix(h), *h), strict=True)}

CLAIMS = (
    Identity(
        "eq-35",
        true.at(true.derivative(true.at(true.rhs(), MOVED), h), dict.fromkeys(h, 0)),
        true.product(true.jacobian(), V) + true.derivative(true.rhs(), P),
        where="(35)",
        what="The sensitivities of the solution to nu, psi_u and psi_v satisfy dV/dt = J V + dF/dP",
    ),
)
