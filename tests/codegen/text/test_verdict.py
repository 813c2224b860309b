from sympy import symbols

import epiderive
from codegen import markdown
from codegen.text.printer import Printer
from codegen.text.verdict import explain
from symbolic import Model
from symbolic.claims import Equilibrium, judge
from symbolic.derivation import Derivation

S, I, beta, g, m = symbols("S I beta g m")
RATES = {S: m + g * I - beta * S * I - m * S, I: beta * S * I - (g + m) * I}
SIS = Model("sis", RATES, infected=[I], parameters={beta: 3, g: 1, m: 1})


def test_a_wrong_number_is_not_followed_by_a_listing():
    assert str(epiderive.check(SIS, "R0", "1.7")).splitlines()[-1] == "  derived: 1.5"


def test_a_false_equilibrium_gives_the_rate_that_does_not_vanish():
    derivation = Derivation(SIS)
    verdict, evaluate = judge(Equilibrium("e", {S: 2, I: 0}), derivation), derivation.point.float
    assert "dS/dt at the given point: -1\n" in explain(verdict, "e", Printer(SIS), evaluate) + "\n"
    assert markdown.verdict(SIS, verdict, "e", evaluate).endswith("at the given point is $-1$.")
