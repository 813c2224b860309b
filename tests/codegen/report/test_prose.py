import random

import pytest
from sympy import symbols

from codegen.latex import render
from codegen.latex.inline import prose
from codegen.latex.printer import Printer
from codegen.report.document import Document, Link, Section
from codegen.report.prose import marked
from codegen.report.writing import say
from epiderive.pdf import find_engine, typeset
from symbolic.claims import Identity
from symbolic.model import Model

A, N, a, tau, births = symbols("A N a tau births")
MODEL = Model(
    "m",
    {A: births - a * A, N: -tau * N},
    notation={"Rc2": r"\mathfrak{R}_{2}"},
    claims=[Identity("N-constant", "R0", tau)],
)


def in_latex(words):
    return prose(marked(words, MODEL), Printer(MODEL), room=99).replace(" ", "").replace("{{}", "{")


@pytest.mark.parametrize(
    ("words", "tex"),
    [
        ("tau**2/4 = 0.090", r"$\tau^{2}/4=0.090$"),
        ("N <= D/a is", r"$N\le D/a$ is"),
        ("at most D - a N, so", r"at most $D-a\,N$, so"),
        ("a/tau*N", r"$a/\tau\cdot N$"),
        ("2*3*tau", r"$2\cdot 3\,\tau$"),
        ("N(0) exp(-k_1 t) if", r"$N(0)\,\exp(-k_{1}\,t)$ if"),
        ("tau (1 - Pi), in (4.29)", r"$\tau\,(1-\Pi)$, in (4.29)"),
        ("(1-tau)^2 P^-1", r"$(1-\tau)^{2}\,{P}^{-1}$"),
        ("dN/dt is -3e-09", r"$\mathrm{d}N/\mathrm{d}t$ is $-3{\times}10^{-9}$"),
        ("N* at Table 2 R0 > 1", r"$N^{*}$ at Table 2 $\mathcal{R}_{0}>1$"),
        ("Rc2 and R_c", r"$\mathfrak{R}_{2}$ and $R_{c}$"),
        ("A rate of leaving A, in a day, times a.", "A rate of leaving $A$, in a day, times $a$."),
    ],
)
def test_formulas_keep_their_order_and_their_digits(words, tex):
    assert in_latex(words) == tex.replace(" ", "")


@pytest.mark.parametrize(
    "words",
    [
        "births and/or deaths w/o the Delta variant",
        "see eq-4.15 and (4.29), Figures 4-5, 2020 - 2021",
        "https://example.org/x/y?z=1, e.g. 1/2 of it",
        "(" * 500 + "x",
    ],
)
def test_words_stay_words(words):
    assert marked(words, MODEL) == (words,)


def test_the_id_of_a_claim_is_a_link_and_no_symbol():
    assert marked("see N-constant.", MODEL) == ("see ", Link("N-constant", "claim m N-constant"), ".")


@pytest.mark.skipif(not find_engine(), reason="needs a TeX engine")
def test_any_text_compiles_and_none_of_it_runs():
    model = Model("m", {"x_hat": -tau * symbols("x_hat"), "y_star": tau, "z_bar_star": tau})
    pieces = [
        *"()^^**-=/ _{}$%\\'",
        "tau",
        "x_hat",
        "y_star",
        "z_bar_star",
        "2",
        "3e5",
        "exp",
        " = ",
        r"\stop",
        "é",
    ]
    rng = random.Random(1)
    texts = ["x_hat*^2", "y_star' = 1", *("".join(rng.choices(pieces, k=6)) for _ in range(1500))]
    section = Section("Texts", (*(say(marked(words, model)) for words in texts),), model=model)
    tex = render(Document("t", "t", "", (), (section,)))["t.tex"].replace(r"\tableofcontents", "")
    _, log = typeset({"t.tex": tex.replace(r"\end{document}", r"\typeout{the end}\end{document}")}, "t.tex")
    assert "the end" in log
