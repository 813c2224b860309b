"""Section 1: facts recalled about any planar system, whose Jacobian is A."""

from sympy import Matrix, sqrt, symbols

from symbolic.claims import Identity, true
from symbolic.formula import Term

SECTION = (1,)
ABOUT = "cuba_linear"

WHERE = "Section 1"
x = symbols("lambda")
A = Matrix(2, 2, symbols("a_11 a_12 a_21 a_22"))
tau, delta = Term("tau", true.trace(A)), Term("delta", true.determinant(A))

CLAIMS = (
    Identity(
        "char-equation",
        true.characteristic(A, x),
        x**2 - tau * x + delta,
        where=WHERE,
        what="Characteristic polynomial of a planar system",
        note="Here tau is the trace and delta the determinant, as in the paper's criterion for stability.",
    ),
    Identity(
        "char-symbols",
        true.coefficient(true.characteristic(A, x), x, 0),
        true.trace(A),
        where=WHERE,
        what="The constant term delta is said to be the trace",
        note="The same sentence calls lambda the determinant. The rest of the paper uses the right meanings.",
    ),
    Identity(
        "char-roots",
        true.eigenvalues(A),
        [(tau + sqrt(tau**2 - 4 * delta)) / 2, (tau - sqrt(tau**2 - 4 * delta)) / 2],
        where=WHERE,
        what="Roots of the characteristic equation",
        uses=("char-equation",),
    ),
)
