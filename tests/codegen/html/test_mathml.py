import re
from xml.etree import ElementTree

import pytest
from sympy import Abs, Matrix, Max, Piecewise, Symbol, exp, sqrt, symbols

from codegen.html.inline import prose, typeset
from codegen.html.mathml import pieces
from codegen.latex.escape import escape
from codegen.latex.printer import Printer
from codegen.report.document import Math

a, b, beta_1 = symbols("a b beta_1")


def outline(tex):
    """The tree in short, without the rows that only group."""

    def shown(node):
        inner = node.text or ("" if node.tag in ("math", "mrow", "mtd") else ",").join(map(shown, node))
        return inner if node.text or node.tag in ("math", "mrow") else f"{node.tag[1:]}<{inner}>"

    return shown(ElementTree.fromstring(f"<math>{''.join(pieces(tex))}</math>")).replace("\u2212", "-")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (beta_1 / (a - b), "frac<sub<β,1>,a-b>"),
        (beta_1**12, "subsup<β,1,12>"),
        ((1 + a / b) ** 2, "sup<(1+frac<a,b>),2>"),
        (sqrt(a) * exp(-b), "sqrt<a>exp(-b)"),
        (Max(a, Abs(b)), "max(a,|b|)"),
        (a <= b, "a≤b"),
        (Matrix([[a, 0], [1, b]]), "(table<tr<td<a>,td<0>>,tr<td<1>,td<b>>>)"),
        (Piecewise((a, a < b), (b, True)), "{table<tr<td<a>,td<if\xa0a<b>>,tr<td<b>,td<otherwise>>>"),
        (Symbol("R0"), "sub<\u211b,0>"),
    ],
)
def test_the_structure_of_a_formula_is_kept(formula, expected):
    assert outline(Printer()(formula)) == expected


@pytest.mark.parametrize("text", ["</mtext><b>&amp;", 'a_b{c}\\$^%#"[]*', "décès", "感染", "x" * 30, "β₁≤"])
def test_text_in_a_formula_stays_text(text):
    assert outline(rf"\textit{{{escape(text)}}}") == text


def test_a_prime_stands_over_the_subscript():
    assert outline("R_{c}'") == "subsup<R,c,\u2032>"


def test_a_function_that_latexify_names():
    assert outline(r"\mathrm{a\_b} \mathopen{}\left( x \mathclose{}\right)") == "a_b(x)"


def test_a_line_may_end_only_at_a_sign_between_terms():
    assert len(pieces(r"a b = -b + \frac{a + b}{2} (-a)")) == 3


def test_a_short_bracket_stays_on_one_line():
    assert len(pieces("c (a + b)^{2} + c")) == 2
    assert len(pieces(f"c ({' + '.join('abcdefgh')})")) == 8


def test_a_sign_with_one_term_is_set_close_at_any_depth():
    assert "".join(pieces(r"\frac{a (-b)}{a - b}")).count('form="prefix"') == 1


def test_a_formula_keeps_its_punctuation():
    shown = prose(("so (", Math(("x",)), "), and"), Printer())
    assert re.fullmatch(r'so <span class="whole">\(<span.*</span>\),</span> and', shown)


@pytest.mark.parametrize("tex", [r"a + \unheard{b}", r"\frac{a}{", r"\sqrt[3]{a}", "a}"])
def test_unknown_latex_is_shown_whole(tex):
    assert typeset([tex]) == f'<code class="latex">{tex}</code>'
