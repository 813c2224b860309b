import random
import re
from pathlib import Path

import pytest
import sympy
from sympy import ImmutableMatrix, Piecewise, Rational, Symbol

from codegen.latex.printer import Printer
from symbolic.claims import Identity, Inequality, Number, judge, true
from symbolic.derivation import Derivation
from symbolic.errors import InputError
from symbolic.model import TIME, Model
from symbolic.papers import MODELS, load_model
from symbolic.readers.expression import parse, parse_printed
from symbolic.readers.latex.printed import claim_from_latex, read_printed
from symbolic.readers.source import Source
from symbolic.readers.toml import read_toml

NAMES = "a b c x mu gamma beta1 epsilon p_i pi n_tilde R_c_1 rate Lambda lam_h q"
MODEL = Model("m", {"S": -Symbol("S"), "I": 0}, ["I"], parameters=dict.fromkeys(NAMES.split()),
              definitions={"N": Symbol("S") + Symbol("I")}, notation={"q": r"\theta^{v}"})  # fmt: skip
PAPERS = Path(__file__).parents[5] / "shared" / "papers"
SIR = """infected = ["I"]
equations = {S = "mu - beta*S*I - mu*S", I = "beta*S*I - (gamma + mu)*I"}
parameters = {beta = 0.5, gamma = 0.2, mu = 0.1}
"""


def read(text, model=MODEL):
    return read_printed(text, model).value


def with_parameters(*names):
    return Model("m", {"S": 0}, parameters=dict.fromkeys(names))


def sir(claims=""):
    return read_toml(Source(Path("sir.toml"), SIR + claims))


READINGS = {
    r"\mu(\gamma+\mu)": "mu*(gamma+mu)",
    r"\beta_{1} S(t) I(t)/N(t)": "beta1*S*I/N",
    r"beta_1 + beta1 + \beta_1 S(t)^2": "2*beta1 + beta1*S^2",
    r"\Bigl[a+b\Bigr]\left\{c-x\right\}^2\big(a-1\big)": "(a+b)*(c-x)^2*(a-1)",
    r"\dfrac ab + \frac12 x - \tfrac{a}\mu": "a/b + x/2 - a/mu",
    r"a/b \cdot c \times x": "a*c*x/b",
    r"e^{-x} + \exp\left(a\right) b + \mathrm{e}^c + \ln x": "exp(-x) + exp(a)*b + exp(c) + log(x)",
    r"\sqrt[3]{a} \sqrt b\,\max\{a, b\}": "a^(1/3)*sqrt(b)*max(a, b)",
    r"R_{c_{1}} \mathrm{rate} \tilde n \lambda_\text{h}": "R_c_1*rate*n_tilde*lam_h",
    r"\varepsilon p_i - \pi\theta^v": "epsilon*p_i - pi*q",
    r"2.5\times10^{-3} a + 1e-2": "0.0025*a + 0.01",
    r"$\mathcal{R}_0 = ab$.": "a*b",
    r"\[ \mathfrak R_c := {a \over b+c}, \quad (4.2) \]": "a/(b+c)",
    "\\begin{align} R_0 &= a \\nonumber \\\\[2pt] % c\n &\\quad - b. \\label{e:1}\\end{align}": "a-b",
    "\u03bc\u03b3 \u2212 \u039b\u00d7x": "mu*gamma - Lambda*x",
    r"\newcommand{\f}[2][a]{\frac{#1}{#2}}\def\m{\mu} \f{\m} + \f[b]c": "a/mu + b/c",
    r"|a-b| \left|c - x\right| - x^2a": "abs(a-b)*abs(c-x) - x^2*a",
    "\U0001d6fe\U0001d465 +\u200b a": "gamma*x + a",
    r"{10}^{-2} a - (2) + b\cdot (3)": "0.01*a - 2 + 3*b",
    r"-a^2 + \mathcal{R}_0": "-(a^2) + R0",
    r"E_0 = \left(\frac{a}{b}, 0\right)^T": "[a/b, 0]",
    r"F = a\left[\begin{array}{cc} 1 & b \\ 0 & c \\ \end{array}\right]": "[[a, a*b], [0, a*c]]",
}
REFUSALS = {
    r"a/bc": "a/bc may be",
    r"1/2 x": "a/bc may be",
    r"x^23": "digit",
    r"1\,000": "digit",
    r"2\frac12": "mixed number",
    r"{a+b}c": "not drawn",
    r"{ab}^2": "not drawn",
    r"\mu(t)": "function",
    r"S(0)": "function",
    r"I(t-a)": "another time",
    r"\ln a b": "no end",
    r"S_0": "initial or a disease-free",
    r"a \\ b": "two formulas",
    r"a - \\ - b": "cannot hold",
    r"R_0^2 = a": "left side",
    r"R_0^{\frac12} = a": "left side",
    r"\frac{a}{b} (3)": "equation's number",
    r"a + \mu\;\;(2.1b).": "equation's number",
    r"2\mathrm{e}-3": "power of ten",
    r"R_0 = a = b": "one side",
    r"R_0 \approx a": "approximate",
    r"(a]": "closed",
    r"\gama": "cannot hold",
    r"\input{x}": "cannot hold",
    r"a^*": "a_star",
    r"\frac{a}{0}": "zero",
    r"5%": "per cent",
    r"9^{9^{9}}": "exponent",
    r"\def\a{\a\a}\a": "without end",
    "(" * 400 + "a" + ")" * 400: "deep",
    r"\begin{pmatrix} a & b \\ c \end{pmatrix}": "different lengths",
}


@pytest.mark.parametrize("latex", READINGS)
def test_reads_as_the_plain_formula(latex):
    assert read(latex) == parse_printed(READINGS[latex], MODEL)


@pytest.mark.parametrize("latex", REFUSALS, ids=lambda latex: latex[:30])
def test_refuses_with_the_place(latex):
    with pytest.raises(InputError, match=REFUSALS[latex]) as refusal:
        read(latex)
    assert "^" in str(refusal.value).splitlines()[-1]


def test_marks_on_states_are_equilibria():
    S, N = sympy.symbols("S N")
    assert read(r"S^{*2} {S^\ast} / N^0") == true.at_endemic(S) ** 3 / true.at_dfe(N)


def test_e_may_be_the_models():
    model = with_parameters("e", "x")
    assert read(r"e^{-x} + \mathrm{e}^x", model) == parse("e^(-x) + exp(x)", ["e", "x"])


@pytest.mark.parametrize(
    ("latex", "names"),
    [(r"\beta_1", "beta1 beta_1"), ("ab", "a b ab"), ("2e-3", "e"), (r"\mathcal R_0", "R_0")],
)
def test_says_which_names_are_ambiguous(latex, names):
    with pytest.raises(InputError, match="ambiguous"):
        read(latex, with_parameters(*names.split()))


def test_variant_letters_stay_apart_where_the_model_has_both():
    assert read(r"\phi - \varphi", with_parameters("phi", "varphi")) == Symbol("phi") - Symbol("varphi")


def random_formula(rng, atoms, depth):
    if not depth:
        return (
            rng.choice(atoms)
            if rng.random() < 0.8
            else Rational(rng.randint(1, 30), rng.choice([1, 3, 10**7]))
        )
    a, b, x = random_formula(rng, atoms, depth - 1), random_formula(rng, atoms, depth - 1), rng.choice(atoms)
    return rng.choice(
        [
            lambda: a + b,
            lambda: a - b + x,
            lambda: a * b,
            lambda: a * x,
            lambda: a / (b + x),
            lambda: a ** rng.randint(-2, 3),
            lambda: sympy.sqrt(x + a**2) * b,
            lambda: sympy.exp(-x) * a,
            lambda: sympy.log(x + 2) * b,
            lambda: x ** atoms[0] * a,
            lambda: sympy.Max(x, atoms[1]) * a,
        ]
    )()


@pytest.mark.parametrize("name", ["", *MODELS])
def test_what_the_printer_writes_reads_back_equal(name):
    model, rng = load_model(name) if name else MODEL, random.Random(name)
    atoms, printer = [*model.states, *model.parameters], Printer(model)
    point = {x: Rational(rng.randint(20, 99), 41) for x in (*atoms, TIME)}
    formulas = [
        *atoms,
        *model.equations.values(),
        *(random_formula(rng, atoms, 3) for _ in range(2 if name else 30)),
    ]
    for formula in formulas:
        back = read(printer(formula), model)
        if back != formula:
            assert complex(back.xreplace(point)) == pytest.approx(complex(formula.xreplace(point)), rel=1e-12)


def test_printed_matrices_and_cases_read_back():
    a, b, c = sympy.symbols("a b c")
    steps = Piecewise((a, (TIME < 1) & (b <= c)), (b / c, TIME < 5), (0, True))
    for formula in (ImmutableMatrix([[a / b, 0], [-c, a + b]]), steps, a * steps):
        assert read(Printer(MODEL)(formula)) == formula


def test_claims_are_judged():
    model = sir()
    derivation = Derivation(model)
    for quantity, latex, kind, outcome in [
        ("R0", r"\mathcal{R}_0 = \frac{\beta S^0}{\gamma+\mu}.", Identity, "holds"),
        ("R0", r"\frac{\beta S^*}{\gamma+\mu}", Identity, "holds"),
        ("R0", r"\frac{\beta}{\gamma}+\mu", Identity, "fails"),
        ("endemic.I", r"I^* = \frac{\mu(1 - S^*)}{\gamma+\mu}", Identity, "holds"),
        ("R0", r"R_0 \approx 16.7\times10^{-1}", Number, "holds"),
        ("R0", r"R_0 \approx 2", Number, "holds"),
        ("R0", r"R_0 \approx 4", Number, "fails"),
        ("R0", r"{16.7}\times{10}^{-1}", Number, "holds"),
        ("R0", r"16.7*10^{-1}", Number, "holds"),
        ("sensitivity.beta", r"\frac{\partial R_0}{\partial\beta} = \frac{1}{\gamma+\mu}", Identity, "holds"),
        ("elasticity.beta", r"\frac{\partial R_0}{\partial\beta}\frac{\beta}{R_0} = 1", Identity, "holds"),
        ("R0", r"R_0 \leq \beta/\mu", Inequality, "holds"),
    ]:
        claim = claim_from_latex(model, quantity, latex)
        assert (type(claim), judge(claim, derivation).outcome) == (kind, outcome)


@pytest.mark.parametrize(
    ("quantity", "latex"),
    [
        ("R0", r"\mu < \gamma"),
        ("endemic.S", "I^* = 1"),
        ("endemic.S", "N^* = 1"),
        ("R0", r"\frac{\partial R_0}{\partial\mu} = 1"),
        ("sensitivity.gamma", r"\frac{\partial R_0}{\partial\mu} = 1"),
        ("elasticity.mu", r"\frac{\partial R_0}{\partial\mu} = 1"),
    ],
)
def test_a_formula_for_something_else_gets_no_verdict(quantity, latex):
    with pytest.raises(InputError, match="left side"):
        claim_from_latex(MODEL, quantity, latex)


def test_model_files_take_printed_latex():
    head = '[[claims]]\nid = "r"\nquantity = "R0"\n'
    for latex, plain in [(r"R_0 = \frac{\beta}{\mu}", "beta/mu"), ("R_0 > 0", "> 0"), ("$1.67$", "1.67")]:
        assert sir(f"{head}printed_latex = '{latex}'").claims == sir(f"{head}printed = '{plain}'").claims
    with pytest.raises(InputError, match="single quotes"):
        sir(head + r'printed_latex = "\beta"')
    with pytest.raises(InputError, match=r"sir.toml:7: .* ambiguous"):
        sir(head + r"printed_latex = '\beta/\mu\gamma'")


@pytest.mark.skipif(not PAPERS.is_dir(), reason="the papers' texts are not in the repository")
def test_a_formula_pasted_from_a_paper():
    pasted = re.search(r"\$\$R_0 = \\frac.*", (PAPERS / "cuba.txt").read_text())[0]
    names = ["delta", "beta", "p_v", "p_i", "m", "gamma"]
    assert read(pasted, with_parameters(*names)) == parse("delta*beta/p_v/(p_i + m + gamma)", names)
