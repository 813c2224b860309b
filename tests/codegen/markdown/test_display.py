import pytest
from markdown_it import MarkdownIt
from sympy import symbols

import epiderive
from codegen import markdown
from symbolic import Model

S, I, beta, g, m = symbols("S I beta g m")


@pytest.fixture(scope="module")
def sis():
    rates = {S: m + g * I - beta * S * I - m * S, I: beta * S * I - (g + m) * I}
    return Model("sis", rates, infected=[I], parameters={beta: 3, g: 1, m: 1}, notation={"R0": "R_{c}"})


def test_a_quantity_has_the_models_notation_and_typeset_descriptions(sis):
    shown = epiderive.show(sis, "R0")._repr_markdown_()
    assert "R_{c} &= " in shown and r"\approx 1.5" in shown and "rate of leaving $I$" in shown


def test_a_state_is_defined_once(sis):
    assert epiderive.show(sis, "endemic")._repr_markdown_().count("S^{*} &=") == 1


def test_a_failed_check_has_both_sides_and_a_counterexample(sis):
    shown = epiderive.check(sis, "R0", "beta/g")._repr_markdown_()
    assert r"R_{c} &= \frac{\beta}{g} \approx 3" in shown
    assert shown.endswith("the given side is $3$ and the derived side is $1.5$.")


def test_a_long_equation_is_broken_into_lines():
    assert markdown.model(Model("m", {S: sum(symbols("x:60"))})).count(r"&\qquad") >= 3


def test_a_cell_stays_text():
    rendered = MarkdownIt().enable("table").render(markdown.table({"a|b": ["<b>*x*"], "n": [-1.5]}))
    assert rendered.count("<td") == 2
    assert all(f">{cell}<" in rendered for cell in ("a|b", "&lt;b&gt;*x*", "-1.5"))
