"""Section 3.2: the solution of the system without infection."""

from sympy import Expr, Integral, Matrix, diag, exp, symbols

from symbolic.claims import Solution, initial, true
from symbolic.model import TIME as t
from symbolic.papers.africa.model import AFRICA, Lambda, R_u, R_v, S_u, S_v, d_u, d_v, mu, nu, omega

SECTION = (3, 2, 0)
WHERE = "Section 3.2"

s, tau, sigma = symbols("s tau sigma")
Y_1 = {x: true.at(true.rhs(x), dict.fromkeys(AFRICA.infected, 0)) for x in (S_u, R_u, S_v, R_v)}

X, B = Matrix([S_u, S_v]), Matrix([d_u * R_u + Lambda, d_v * R_v])
X_0 = X.applyfunc(initial)
A = Matrix([[-(mu + nu), omega], [nu, -(mu + omega)]])
HOMOGENEOUS = dict(zip(X, A * X, strict=True))

# The true eigenvectors and eigenvalues of A, for the printed ones are judged apart. X-duhamel proves them.
P, D = Matrix([[-1, omega], [1, nu]]), (-(mu + nu + omega), -mu)
EXPONENTIAL = (
    "The matrix is applied to X(0) and compared with the solution of X' = A X, with the true P and D. "
    "Without the scalar factor in front of P it is right."
)


def _exponential(time: Expr) -> Matrix:
    return P * diag(*(exp(time * value) for value in D)) * P.adjugate() / P.det()


def _closed_form(last_rate: Expr) -> Expr:
    bracket = exp((-d_u - mu - nu) * t) - exp(last_rate * t)
    return exp(-(d_v + mu) * t) * initial(R_v) + initial(R_u) * nu / (d_v - d_u - nu) * bracket


CLAIMS = (
    Solution("Ru-solution", R_u, "=", initial(R_u) * exp(-(d_u + mu + nu) * t), system=Y_1,
             where=WHERE, what="R_u(t) in the system without infection"),
    Solution("Rv-duhamel", R_v, "=",
             exp(Integral(-(d_v + mu), (tau, 0, t)))
             * (initial(R_v) + Integral(exp(Integral(-(d_v + mu), (sigma, 0, tau)))
                                        * nu * initial(R_u) * exp((-d_u + mu + nu) * tau), (tau, 0, t))),
             system=Y_1, where=WHERE, what="Integral form of R_v(t) in the system without infection",
             note="The extraction may have moved the bracket of -(d_u + mu + nu). Apart from that, the inner "
                  "integrating factor has the wrong sign."),
    Solution("Rv-solution", R_v, "=", _closed_form(-d_v + mu), system=Y_1,
             where=WHERE, what="Closed form of R_v(t) in the system without infection",
             note="The extraction may have moved a bracket; see Rv-solution-second-reading."),
    Solution("Rv-solution-second-reading", R_v, "=", _closed_form(-(d_v + mu)), system=Y_1,
             where=WHERE, what="Closed form of R_v(t) in the system without infection, second reading",
             note="Here the last exponent, (-d_v + mu) t, is read as -(d_v + mu) t."),
    Solution("X-duhamel", X, "=",
             _exponential(t) * X_0 + (_exponential(t - s) * B).applyfunc(lambda f: Integral(f, (s, 0, t))),
             system=Y_1, where=WHERE, what="Variation of constants for X = (S_u, S_v) without infection",
             note="The matrix exponentials have their true values."),
    Solution("exp-tA", X, "=", t * _exponential(t) * X_0, system=HOMOGENEOUS,
             where=WHERE, what="exp(tA) is (tP) exp(tD) P^-1", note=EXPONENTIAL),
    Solution("exp-A-t-s", X, "=", t * _exponential(t) * X_0, system=HOMOGENEOUS, uses=("exp-tA",),
             where=WHERE, what="exp(A(t - s)) is (t - s) P exp((t - s)D) P^-1",
             note=f"The elapsed time t - s is written t here. {EXPONENTIAL}"),
)  # fmt: skip
