from pathlib import Path

import pytest

from symbolic.claims import Identity, Number, judge
from symbolic.derivation import Derivation
from symbolic.errors import InputError
from symbolic.readers.printed import claim_from_text
from symbolic.readers.source import Source
from symbolic.readers.toml import read_toml

SIS = """infected = ["I"]
equations = {S = "mu - beta*S*I - mu*S", I = "beta*S*I - mu*I"}
definitions = {N = "S + I"}
parameters = {beta = 0.5, mu = 0.1}
"""


def from_file(claim=""):
    table = claim and f'[[claims]]\nid = "R0"\nquantity = "R0"\n{claim}'
    return read_toml(Source(Path("sis.toml"), SIS + table))


@pytest.mark.parametrize(
    ("text", "digits"),
    [
        ("\u22120.670", "-0.670"),
        ("1.67\u00a0", "1.67"),
        ("2.50*10^-3", "2.50e-3"),
        ("2.5 * 10**(4)", "2.5e4"),
        ("2.5\u00d710\u207b\u00b3", "2.5e-3"),
        ("[\u22121.5, 2*10^3]", ["-1.5", "2e3"]),
    ],
)
def test_a_rounded_number_keeps_its_digits_however_it_is_spelt(text, digits):
    (in_file,) = from_file(f'printed = "{text}"').claims
    assert claim_from_text(from_file(), "R0", text) == in_file == Number("R0", "R0", digits)


@pytest.mark.parametrize("text", ["1", "1/2", "1-2", "10^-3", "2*10^3^2", "2.5*10^2*mu", "[0.5, mu]"])
def test_arithmetic_is_exact(text):
    assert isinstance(claim_from_text(from_file(), "R0", text), Identity)


@pytest.mark.parametrize(
    ("bound", "outcome"),
    [("< 2*beta*S/mu", "holds"), ("< 2*beta*N/mu", "holds"), ("< beta*S/(2*mu)", "fails")],
)
def test_a_state_in_a_bound_on_r0_is_at_its_disease_free_value(bound, outcome):
    model = from_file(f'printed = "{bound}"')
    for claim in (claim_from_text(model, "R0", bound), *model.claims):
        assert judge(claim, Derivation(model)).outcome == outcome


def test_a_state_in_a_bound_on_an_endemic_value_is_at_that_equilibrium():
    model = from_file()
    assert judge(claim_from_text(model, "endemic.I", "< 2 - S"), Derivation(model)).outcome == "holds"


def test_a_pasted_bound():
    assert claim_from_text(from_file(), "R0", "\u2265 1") == claim_from_text(from_file(), "R0", ">= 1")


def test_a_flattened_power_of_ten_is_refused():
    with pytest.raises(InputError, match="lost its superscript"):
        claim_from_text(from_file(), "R0", "2.5\u00d7104")


def test_an_approximate_number_is_not_taken_for_an_exact_one():
    with pytest.raises(InputError, match="approximate"):
        from_file("printed_latex = '\\approx 2.5'\ngiven = ['mu < 1']")
