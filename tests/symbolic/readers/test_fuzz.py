"""Any text gives a value or an InputError. Formulas are grown from the grammar, and then damaged."""

import random

import pytest
from sympy import exp

from symbolic.errors import InputError
from symbolic.model import Model
from symbolic.readers.expression import parse_inequalities, parse_printed, printed_names
from symbolic.readers.latex.printed import read_printed

MODEL = Model("m", {"S": 0}, parameters=dict.fromkeys(["a", "mu", "beta_1"]))
NUMBERS = ["0", "1", "2", "9", "0.5", "999", "1e300", "1e-300", "a", "S", "t"]
PLAIN = (
    "@+@ @-@ @*@ @/@ (@)^(@) @^@ -@ (@) exp(@) log(@) sqrt(@) abs(@) sin(@) cos(@) max(@,@) min(@,@) [@,@]"
)
LATEX = r"""@+@ @-@ @~@ @\cdot~@ @/@ (@)^{@} e^{@} -@ {@} |@| \frac{@}{@} \sqrt[@]{@} \exp(@) \ln(@) \log_{@}(@)
\sin(@) \max\{@,@\} \left[@\right] S^* \beta_{1}^{@} (@,@) R_0=@ \begin{pmatrix}@&@\end{pmatrix} \def\x#1{#1@}\x{@}
\begin{cases}@&@<@\\@&\text{otherwise}\end{cases} \hat{@} \text{@} \newcommand{\y}[1][@]{#1}\y"""
NOISE = "{}()[]^_\\&$%#'*,.=<| \n\0\u00b2\u03b2\u2212\u0663\u0303\ud800e1"


def grown(rng, forms, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice(NUMBERS)
    first, *rest = rng.choice(forms).split("@")
    return first + "".join(grown(rng, forms, depth - 1) + part for part in rest)


def damaged(rng, text):
    for _ in range(rng.choice([0, 0, 1, 3])):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(["", *NOISE]) + text[at + rng.randrange(3) :]
    return text


READERS = {
    "plain": (PLAIN, lambda text: parse_printed(text, MODEL)),
    "inequality": (PLAIN, lambda text: parse_inequalities(f"{text} < 2", printed_names(MODEL))),
    "latex": (LATEX, lambda text: read_printed(text, MODEL)),
}


@pytest.mark.parametrize("reader", READERS)
def test_any_text_is_read_or_refused(reader):
    forms, read = READERS[reader]
    rng, values, refusals = random.Random(reader), [], []
    for _ in range(250):
        text = damaged(rng, grown(rng, forms.split(), 3))
        try:
            values.append(read(text))
        except InputError as error:
            refusals.append(str(error))
    assert min(len(values), len(refusals)) > 20
    assert all("^" in refusal for refusal in refusals)


@pytest.mark.parametrize(
    "text", ["log(-max(9, a)) < 2", "max(exp(exp(exp(99))), 1) < a", "sin(exp(1e300)) < 1"]
)
def test_what_sympy_cannot_compare_is_refused(text):
    with pytest.raises(InputError):
        parse_inequalities(text, ["a"])


def test_high_roots_and_powers_end_at_once():
    assert parse_printed("abs(exp(t^999))", MODEL).has(exp)
    with pytest.raises(InputError, match="too many digits"):
        parse_printed("sqrt(exp(1e-300^1e-300))", MODEL)
