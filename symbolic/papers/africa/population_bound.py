"""Section 3.1.2: the differential inequality for the total population."""

from symbolic.claims import Inequality, true
from symbolic.papers.africa.model import Lambda, N, mu
from symbolic.papers.africa.system import LIVING

SECTION = (3, 1, 2)

CLAIMS = (
    Inequality("eq-9", true.total(true.rhs(LIVING)) <= Lambda - mu * N, where="(9)", uses=("eq-8",),
               what="The total population grows no faster than Lambda - mu N"),
)  # fmt: skip
