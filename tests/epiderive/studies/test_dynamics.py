"""Peaks, sweeps, sensitivities and portraits, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw
from sympy import Piecewise, symbols

import epiderive
from symbolic.errors import InputError
from symbolic.model import Model

S, I, b, g, t, stop = symbols("S I b g t stop")
TIMES = np.linspace(0, 60, 7)


@pytest.fixture(scope="module")
def sir():
    equations = {"S": -b * S * I, "I": b * S * I - g * I, "R": g * I}
    values = {"parameters": {b: 0.5, g: 0.2}, "initial": {S: 0.99, I: 0.01}, "disease_free": {S: 1, "R": 0}}
    return epiderive.load(Model("sir", equations, [I], **values))


def highest(beta):
    return 1 - 0.2 / beta * (1 + np.log(0.99 * beta / 0.2))


def escaped(beta):
    return -0.2 / beta * lambertw(-0.99 * beta / 0.2 * np.exp(-beta / 0.2)).real


def by_scipy(beta, gamma, infected):
    """S, I and R at TIMES, with transmission of 0.3 from day 20."""

    def rates(time, y):
        flow = (beta if time < 20 else 0.3) * y[0] * y[1]
        return [-flow, flow - gamma * y[1], gamma * y[1]]

    return solve_ivp(rates, (0, 60), [0.99, infected, 0], "DOP853", TIMES, rtol=1e-13, atol=1e-15).y


def test_the_peak_of_sliar_does_not_depend_on_the_output_times():
    for times in ([0, 100], np.arange(101)):
        assert epiderive.simulate("sliar_basic", times).peak("I") == pytest.approx(
            (11.542, 492.328), abs=5e-4
        )


def test_peaks_final_sizes_and_totals_obey_the_closed_forms(sir):
    solution = epiderive.simulate(sir, [0, 500], rtol=1e-10)
    assert solution.peak("I").value == pytest.approx(highest(0.5), rel=1e-8)
    assert solution.final("S") == pytest.approx(escaped(0.5), rel=1e-7)
    assert solution.final("total(b*S*I)") == pytest.approx(0.99 - escaped(0.5), rel=1e-7)
    assert solution.peak("S") == pytest.approx((0, 0.99))


def test_a_sweep_obeys_the_closed_forms_whatever_the_workers(sir):
    beta = np.linspace(0.3, 1, 300)
    one, two = (
        epiderive.sweep(sir, "b", beta, ["R0", "peak(I)", "final(S)"], [0, 900], workers=w) for w in (1, 2)
    )
    assert one["R0"] == pytest.approx(beta / 0.2)
    assert one["peak(I)"] == pytest.approx(highest(beta), rel=1e-6)
    assert one["final(S)"] == pytest.approx(escaped(beta), rel=1e-6)
    assert one.to_csv() == two.to_csv()


def test_forward_sensitivities_are_the_differences_of_scipy_solutions(sir):
    result = epiderive.forward_sensitivity(
        sir, TIMES, ["b", "g", "I"], of=["I", "total(g*I)"], changes={20: {"b": 0.3}}
    )
    assert result.names == ("b", "g", "I(0)") and not result.by_differences
    point = np.array([0.5, 0.2, 0.01])
    for i, step in enumerate(np.diag(1e-4 * point)):
        slopes = (by_scipy(*point + step) - by_scipy(*point - step)) / (2 * step[i])
        assert result["I"][:, i] == pytest.approx(slopes[1], rel=1e-4, abs=1e-6)
        assert result["total(g*I)"][:, i] == pytest.approx(slopes[2], rel=1e-4, abs=1e-6)


def test_the_time_of_a_switch_is_varied_by_differences():
    rate = Piecewise((-g * I, t < stop), (0, True))
    model = Model("decay", {I: rate}, parameters={g: 0.5, stop: 2}, initial={I: 1})
    result = epiderive.forward_sensitivity(model, [0, 1, 3])
    assert result.by_differences == ("stop",)
    assert result["I"][-1] == pytest.approx(np.array([-2, -0.5]) / np.e, rel=1e-5)


def test_a_portrait_follows_the_first_integral_and_shows_the_rates(sir):
    portrait = epiderive.phase_portrait(sir, "S", "I", TIMES)
    s, i = portrait.paths
    assert len(s) > 1 and np.ptp(s + i - 0.4 * np.log(s), axis=1).max() < 1e-6
    x, y, dx, dy = portrait.field[:, np.isfinite(portrait.field[2])]
    assert x.size and (x + y <= 1 + 1e-9).all()
    assert np.allclose([dx, dy], [-0.5 * x * y, 0.5 * x * y - 0.2 * y])


@pytest.mark.parametrize(
    "study, headings",
    [
        (lambda m: epiderive.simulate(m, TIMES), "t,S,I,R"),
        (lambda m: epiderive.sweep(m, "I", [0.1, 0.2], "peak(I)", TIMES), "I(0),peak(I)"),
        (lambda m: epiderive.forward_sensitivity(m, TIMES, "b", of="I"), "t,I,dI/db"),
        (lambda m: epiderive.phase_portrait(m, "S", "I", TIMES), "member,t,S,I"),
    ],
)
def test_tables_and_plots(sir, study, headings, tmp_path):
    result = study(sir)
    assert result.to_csv().splitlines()[0] == headings
    assert result.plot(tmp_path / "a.svg").axes[-1].get_xlabel()
    assert "<svg" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    pytest.importorskip("pandas")
    assert list(result.to_frame()) == headings.split(",")


@pytest.mark.parametrize(
    "arguments, message",
    [
        (("c", [1]), "not a parameter"),
        (("b", [-1]), "domain"),
        (("b", []), "list of numbers"),
        (("b", [1], "peak(I)"), "needs a simulation"),
        (("b", [1], "I", TIMES), "varies in time"),
    ],
)
def test_bad_sweeps(sir, arguments, message):
    with pytest.raises(InputError, match=message):
        epiderive.sweep(sir, *arguments)


def test_a_state_that_has_died_out_is_zero_and_not_the_solvers_error(sir):
    outputs = ["final(I)", "at(I, 2000)", "at(I, 100)", "final(S)"]
    swept = epiderive.sweep(sir, "b", np.linspace(0.4, 1, 9), outputs, [0, 3000])
    assert not swept["final(I)"].any() and not swept["at(I, 2000)"].any()
    assert (swept["at(I, 100)"] > 0).all()
    assert swept["final(S)"] == pytest.approx(escaped(swept.values), rel=1e-7)
    assert epiderive.simulate(sir, [0, 3000]).final("I") == 0


def test_a_state_that_was_always_small_keeps_its_value():
    trace = Model("trace", {S: -S, I: b * S}, parameters={b: 1e-15}, initial={S: 1})
    assert epiderive.simulate(trace, [0, 1]).final("I") == pytest.approx(1e-15 * (1 - np.exp(-1)), 1e-5, 0)


def test_one_symbol_may_stand_for_a_list_of_names(sir):
    assert epiderive.forward_sensitivity(sir, TIMES, symbols("b")).names == ("b",)
