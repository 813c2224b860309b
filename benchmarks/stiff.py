"""2,000 solves with one rate 10,000 times faster, beside CyRK's LSODA and libroadrunner's CVODE."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import libsbml
import numba
import numpy as np
import roadrunner
from CyRK import nb_diffeq_addr, nbsolve2_ivp
from sympy import Symbol, cse, pycode, symbols

from benchmarks.accuracy import MEMBERS, TIMES, TOLERANCES, Job, loosest, members, ours, race
from benchmarks.measure import Comparison, generated
from symbolic.papers import load_model

VARIANTS = {"sliar_symptoms": ("eta", 10), "africa": ("alpha_e", 5)}  # the end of latency, and the target
SAMPLE = 200  # members that the peers solve; their time is scaled up, and their error is of these alone


def compare() -> Iterator[Comparison]:
    for name, (rate, target) in VARIANTS.items():
        parameters = members(name)
        parameters[:, generated(name).PARAMETERS.index(rate)] *= 1e4
        solvers = {"CyRK": _cyrk(name), "roadrunner": _roadrunner(name)}
        truth = solvers["CyRK"](parameters, 1e-12)()
        peers = [
            loosest(peer, partial(make, parameters[:SAMPLE]), truth[:SAMPLE], TOLERANCES[8::2])
            for peer, make in solvers.items()
        ]
        peers = [peer._replace(share=SAMPLE / MEMBERS) for peer in peers]
        yield race(f"{MEMBERS:,} stiff, {name}", ours(name, parameters, truth), peers, target, rounds=7)


def _rates(name: str, spelling: str) -> list:
    """The rates, with states and parameters renamed by their places."""
    model = load_model(name)
    names = {
        symbol: Symbol(spelling.format(array, i))
        for array, entries in (("y", model.states), ("p", model.parameters))
        for i, symbol in enumerate(entries)
    }
    return [rate.xreplace(names) for rate in model.equations.values()]


def _cyrk(name: str) -> Callable[[np.ndarray, float], Job]:
    """Both the rates and the loop over members are compiled by numba."""
    shared, rates = cse(_rates(name, "{}[{}]"))
    steps = [*shared, *zip(symbols([f"dy[{i}]" for i in range(len(rates))]), rates, strict=True)]
    scope: dict = {}
    exec("def rhs(dy, t, y, p):\n" + "\n".join(f"    {x} = {pycode(value)}" for x, value in steps), scope)
    address, initial = nb_diffeq_addr(scope["rhs"]), np.array(generated(name).INITIAL)

    @numba.njit
    def solve(parameters: np.ndarray, tolerance: float, times: np.ndarray, y: np.ndarray) -> np.ndarray:
        out = np.empty((len(parameters), len(times), len(y)))
        for member, p in enumerate(parameters):
            span = (times[0], times[-1])
            found = nbsolve2_ivp(address, span, y, "LSODA", times, args=p, rtol=tolerance, atol=tolerance)
            out[member] = found.y.T
            found.free()
        return out

    return lambda parameters, tolerance: partial(solve, parameters, tolerance, TIMES, initial)


def _roadrunner(name: str) -> Callable[[np.ndarray, float], Job]:
    module, document = generated(name), libsbml.SBMLDocument(3, 2)
    model = document.createModel()
    states = [f"y{i}" for i in range(len(module.STATES))]
    names = [*(f"p{i}" for i in range(len(module.PARAMETERS))), *states]
    for label, value in zip(names, module.DEFAULTS + module.INITIAL, strict=True):
        parameter = model.createParameter()
        parameter.setId(label)
        parameter.setValue(value)
        parameter.setConstant(label not in states)
    for state, rate in zip(states, _rates(name, "{}{}"), strict=True):
        rule = model.createRateRule()
        rule.setVariable(state)
        rule.setMath(libsbml.parseL3Formula(str(rate).replace("**", "^")))
    runner = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
    runner.timeCourseSelections = states
    places = np.array([runner.model.getGlobalParameterIds().index(label) for label in names], np.int32)

    def solve(parameters: np.ndarray, tolerance: float) -> np.ndarray:
        runner.integrator.relative_tolerance = runner.integrator.absolute_tolerance = float(tolerance)
        out = np.empty((len(parameters), len(TIMES), len(states)))
        for member, p in enumerate(parameters):
            runner.model.setGlobalParameterValues(places, np.concatenate([p, module.INITIAL]))
            out[member] = runner.simulate(TIMES[0], TIMES[-1], len(TIMES))
        return out

    return lambda parameters, tolerance: partial(solve, parameters, tolerance)
