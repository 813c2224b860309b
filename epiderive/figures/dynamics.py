"""The studies that solve the equations over time."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from math import floor, log10
from typing import Any

import numpy as np
from sympy import Symbol

from epiderive.figures.setting import Setting, floats, rounded
from epiderive.studies.equilibria import Equilibrium, equilibria
from epiderive.studies.forward import forward_sensitivity
from epiderive.studies.measuring.peaks import peaks
from epiderive.studies.measuring.scenario import Scenario
from epiderive.studies.simulation import simulate
from epiderive.studies.solution import Solution
from symbolic import studies
from symbolic.errors import NotDerived
from symbolic.model import TIME
from symbolic.studies.results import Curve, Label, Panel, Result

_TIME: Label = ("Time ", TIME)
_RTOL = 1e-10
_POINTS = 401
_SEED = 1e-3  # of the disease-free population, where no infection is given at the start
_RESOLVED = 1e-8  # of a state's largest value: a final value below it is given as 0
_CROSSINGS = 6  # of its middle level by an infected total that does not settle: three waves
_FLAT = 0.05  # of the largest state in a panel
_TRIALS = 6  # of a time span, each eight times the last


def _solve(setting: Setting, times: Any, rtol: float = _RTOL) -> Solution:
    return simulate(setting.module, times, setting.parameters, setting.initial, rtol)


def _summary(setting: Setting, solution: Solution, state: Symbol) -> dict[str, float | None]:
    """A state that is largest at the end, or that only levels off, has no peak."""
    values = solution[state.name]
    resolution = _RESOLVED * np.abs(values).max()
    time = peak = np.nan
    if values.max() > values[-1] + 1e3 * resolution:
        scenario = Scenario.of(setting.module, solution.t, setting.parameters, setting.initial, rtol=_RTOL)
        (time,), (peak,) = peaks(scenario, state, solution.y[None], zooms=2)
    return {
        "peak": rounded(peak),
        "peak_time": rounded(time, 5),
        "final": rounded(values[-1] if abs(values[-1]) > resolution else 0),
    }


def trajectories(study: studies.Trajectories, setting: Setting) -> Result:
    setting.require(states=chain(*study.panels))
    setting, remark = _seeded(setting)
    times = np.linspace(0, study.until or _span(setting), _POINTS)
    solution = _solve(setting, times)
    groups = [
        part for states in study.panels for part in (_by_size(states, solution) if study.split else [states])
    ]
    panels = tuple(_course(states, solution) for states in groups)
    numbers = {x.name: _summary(setting, solution, x) for x in chain(*study.panels)}
    arbitrary = {} if study.until else {"final": "depends on a time span that is not given"}
    if remark:
        arbitrary = dict.fromkeys(
            ("peak", "peak_time", "final"), "depends on an initial infection that is not given"
        )
    if study.values:
        with suppress(NotImplementedError):  # the model has no R0
            remark += f" Here R0 is {setting.module.r0(setting.p):.5g}."
    return Result(study, panels, "State", numbers, remark.strip(), arbitrary=arbitrary)


def _course(states: tuple[Symbol, ...], solution: Solution) -> Panel:
    """A single state is named on the axis, and several in a legend."""
    several = len(states) > 1
    curves = (Curve(floats(solution.t), floats(solution[x.name]), (x,) if several else ()) for x in states)
    return Panel(_TIME, ("Size of each class",) if several else states, tuple(curves))


def _by_size(states: tuple[Symbol, ...], solution: Solution) -> list[tuple[Symbol, ...]]:
    """The states, and apart from them any that would lie flat beside the largest."""
    heights = {x: np.abs(solution[x.name]).max() for x in states}
    low = tuple(x for x in states if 0 < heights[x] < _FLAT * max(heights.values()))
    return [group for group in (tuple(x for x in states if x not in low), low) if group]


def _infected(setting: Setting, solution: Solution) -> np.ndarray:
    return np.sum([solution[x.name] for x in setting.model.infected], axis=0)


def _seeded(setting: Setting) -> tuple[Setting, str]:
    """With no infection at the start nothing would happen, so some is added."""
    start = _solve(setting, [0.0])
    if not setting.model.infected or _infected(setting, start).any():
        return setting, ""
    given = start.y.any()
    state = start.y[0] if given else np.nan_to_num(setting.module.disease_free(setting.p))
    if not state.any():
        raise NotDerived("no initial state is given")
    first, seed = setting.model.infected[0], float(f"{_SEED * state.sum():.1g}")
    base = "the given state" if given else "the disease-free state"
    remark = f"The model starts with no infection, so this starts at {base} with {first} set to {seed:g}."
    return setting.changed([*zip(setting.model.states, state, strict=True), (first, seed)]), remark


def _span(setting: Setting) -> float:
    """A round time that shows the first outbreak and its end, a few waves, or the approach to a steady level."""
    start = _solve(setting, [0.0]).y[0]
    rates = np.abs(np.diag(setting.module.jacobian(0.0, start, setting.p)))
    until = 100 / (rates[np.isfinite(rates)].max(initial=0) or 1)
    for _ in range(_TRIALS):
        times = np.linspace(0, until, _POINTS)
        total = _infected(setting, _solve(setting, times, 1e-6))
        top, spread = int(total.argmax()), np.ptp(total)
        middle = (total.max() + total.min()) / 2
        if len(crossings := np.flatnonzero(np.diff(total > middle))) >= _CROSSINGS:  # it oscillates
            until = times[crossings[_CROSSINGS - 1] + 1]
            break
        ended = np.flatnonzero(total[top:] <= total[top:].min() + 0.02 * spread)[0] + top
        settled = np.flatnonzero(np.abs(total - total[-1]) >= 0.02 * spread)[-1] + 1
        end = min(ended, settled) if total[top] > total[-1] + 0.02 * spread else settled
        if end < 0.6 * _POINTS or not spread > 1e-9 * total[top]:
            until = 1.5 * times[min(end, _POINTS - 1)]
            break
        until *= 8
    unit = 10.0 ** floor(log10(until))
    return next(unit * step for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if unit * step >= until * 0.999)


def sweep(study: studies.Sweep, setting: Setting) -> Result:
    setting.require(states=[study.of])
    times, panels, numbers = np.linspace(0, study.until, _POINTS), [], {}
    for parameter, values in study.over:
        curves = []
        for value in map(float, values):
            solution = _solve(case := setting.changed([(parameter, value)]), times)
            curves.append(Curve(floats(times), floats(solution[study.of.name]), (parameter, " = ", value)))
            numbers[f"{parameter} = {value:g}"] = _summary(case, solution, study.of)
        panels.append(Panel(_TIME, (study.of,), tuple(curves)))
    return Result(study, tuple(panels), "Change", numbers)


def phase_portrait(study: studies.PhasePortrait, setting: Setting) -> Result:
    setting.require(states=chain(*study.planes))
    times = study.until * np.linspace(0, 1, _POINTS) ** 2  # orbits are fastest at the start
    panels = []
    for title, values in study.cases:
        case = setting.changed(values)
        orbits = [_solve(case.changed(start), times, 1e-8) for start in study.starts]
        rests = _equilibria(case, orbits[0].y[0])
        for x, y in study.planes:
            curves = [Curve(floats(each[x.name]), floats(each[y.name]), style="orbit") for each in orbits]
            marks = (*curves, *_rest_points(rests, [case.model.states.index(state) for state in (x, y)]))
            changes = [part for name, value in values for part in (", ", name, " = ", float(value))]
            panels.append(Panel((x,), (y,), marks, (*title, *changes) if title else ()))
    return Result(study, tuple(panels))


def _equilibria(setting: Setting, start: np.ndarray) -> list[Equilibrium]:
    """A state without infection can be at rest at special values only, so it is sought from `start` too."""
    rests = equilibria(setting.module, setting.p)
    if all(rest.endemic for rest in rests):
        healthy = np.where([x in setting.model.infected for x in setting.model.states], 0, start)
        rests += [rest for rest in equilibria(setting.module, setting.p, healthy) if not rest.endemic]
    return rests


def _rest_points(rests: list[Equilibrium], plane: list[int]) -> Iterator[Curve]:
    for rest in rests:
        x, y = floats(rest.state[plane])
        if rest.stable:
            yield Curve((x,), (y,), ("Stable equilibrium",), "sink")
        else:
            yield Curve((x,), (y,), ("Equilibrium not asymptotically stable",), "source")


def sensitivities(study: studies.Sensitivities, setting: Setting) -> Result:
    setting.require(parameters=study.parameters)
    times, names = np.linspace(0, study.until, _POINTS), [p.name for p in study.parameters]
    formula, panels, numbers = str(study.of), [], {}
    for label in study.sets:
        case = setting.changed(study.values, label)
        found = forward_sensitivity(case.module, times, names, case.parameters, case.initial, of=[formula])
        slopes = dict(zip(study.parameters, found[formula].T, strict=True))
        curves = (Curve(floats(times), floats(s * case.parameters[p.name]), (p,)) for p, s in slopes.items())
        panels.append(Panel(_TIME, ("Scaled derivative of ", study.of), tuple(curves), (label,), level=0))
        numbers[label or "Defaults"] = {p.name: rounded(s[-1], 4) for p, s in slopes.items()}
    remark = (
        f"Each curve is the derivative of {formula} by a parameter, times that parameter. "
        f"The table has the derivatives themselves at time {study.until:g}."
    )
    return Result(study, tuple(panels), "Parameter set", numbers, remark)
