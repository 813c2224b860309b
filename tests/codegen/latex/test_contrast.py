import re

import pytest
from sympy import Add, sqrt, symbols

from codegen.latex.breaking import lines
from codegen.latex.inline import mathematics
from codegen.latex.printer import Printer
from codegen.report.document import Contrast, Math
from symbolic.claims import true

a, b, c, d, e = symbols("a b c d e")


def shown(formula, other):
    return mathematics(Math((Contrast(formula, other),)), Printer())


def boxes(formula, other):
    return re.findall(r"\\boxed\{((?:[^{}]|\{[^{}]*\})*)\}", shown(formula, other))


@pytest.mark.parametrize(
    ("printed", "right", "in_printed", "in_right"),
    [
        (a * b + c, a * b + c, [], []),
        (a * b + c, a * b + c + d, [], ["d"]),
        (a * b - c, a * b + c, ["-"], ["+"]),
        (a * b / (c + d), a * b / (c + e), ["d"], ["e"]),
        (a * b, a * b / c, [], ["c"]),
        (a + b, (a + b) / c, [], ["c"]),
        (a / (b + c), a / (d * (b + c)), [], ["d"]),
        (a * (b + c) ** 2, a * (b + d) ** 2, ["c"], ["d"]),
        (a * sqrt(b + 2 * c), a * sqrt(b + 4 * c), ["2"], ["4"]),
        (a * b**2, a * b**3, ["b^{2}"], ["b^{3}"]),
    ],
)
def test_only_what_differs_is_boxed(printed, right, in_printed, in_right):
    assert (boxes(printed, right), boxes(right, printed)) == (in_printed, in_right)


def test_boxes_change_no_symbol_and_lines_still_break():
    x = symbols("x_1:31")
    formula = a / b * (Add(*x) - c)
    tex = shown(formula, a / b * (Add(*x) + d))
    symbol = r"x_\{\d+\}|\b[a-e]\b|[+-]"
    assert re.findall(symbol, tex) == re.findall(symbol, Printer()(formula))
    assert r"\boxed{c}" in tex
    assert "resizebox" not in "".join(lines(tex, 30))


def test_formulas_with_little_in_common_get_no_boxes():
    assert boxes(Add(*symbols("x_1:20")), a) == []


def test_a_claims_name_for_r0_is_printed_as_r0():
    assert Printer()(true.R0 > 1) == r"\mathcal{R}_{0} > 1"
