from sympy import symbols

from codegen.text.model import describe
from symbolic import Model
from symbolic.readers.expression import parse

S, I, N, beta, gamma, mu = NAMES = symbols("S I N beta gamma mu")
RATES = {S: mu * N - beta * S * I / N - mu * S, I: 2 * beta * S * I / (3 * N) - (gamma + mu) * I}


def test_a_model_reads_as_a_modeller_writes_it():
    model = Model("si", RATES, infected=[I], definitions={N: S + I}, parameters={beta: 2, gamma: 0.5, mu: 1})
    lines = describe(model).splitlines()
    assert lines == [
        "si",
        "  dS/dt = mu*N - mu*S - beta*S*I/N",
        "  dI/dt = 2*beta*S*I/(3*N) - (gamma + mu)*I",
        "  N = S + I",
        "  infected: I",
        "  parameters: beta = 2, gamma = 0.5, mu = 1",
    ]
    assert [parse(line.partition("=")[2], NAMES) for line in lines[1:3]] == list(RATES.values())


def test_many_parameters_wrap_between_items():
    rates = symbols("rate:40")
    _, _, *lines = describe(Model("m", {S: -sum(rates) * S}, parameters=dict.fromkeys(rates, 1))).splitlines()
    assert max(map(len, lines)) <= 100
    assert sum(line.count(" = 1") for line in lines) == 40
