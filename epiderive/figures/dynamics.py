"""The studies that solve the equations over time."""

from __future__ import annotations

from collections.abc import Iterator
from math import floor, log10
from typing import Any

import numpy as np
from sympy import Symbol

from epiderive.figures.setting import RTOL, Setting, floats, rounded
from epiderive.studies.equilibria import Equilibrium, equilibria
from epiderive.studies.forward import forward_sensitivity
from epiderive.studies.peaks import peaks
from epiderive.studies.scenario import Scenario
from epiderive.studies.simulation import simulate
from epiderive.studies.solution import Solution
from symbolic import studies
from symbolic.errors import NotDerived
from symbolic.model import TIME
from symbolic.studies.results import Curve, Label, Panel, Result

_TIME: Label = ("Time ", TIME)
_POINTS = 401
_SEED = 1e-3  # of the disease-free population, where no infection is given at the start
_RESOLVED = 1e-8  # of a state's largest value: a final value below it is given as 0
_CROSSINGS = 6  # of its middle level by an infected total that does not settle: three waves
_TRIALS = 6  # of a time span, each eight times the last


def _solve(setting: Setting, times: Any, rtol: float = RTOL) -> Solution:
    return simulate(setting.module, times, setting.parameters, setting.initial, rtol)


def _summary(setting: Setting, solution: Solution, state: Symbol) -> dict[str, float | None]:
    """A state that is largest at the end, or that only levels off, has no peak."""
    values = solution[state.name]
    resolution = _RESOLVED * np.abs(values).max()
    time = peak = np.nan
    if values.max() > values[-1] + 1e3 * resolution:
        scenario = Scenario.of(setting.module, solution.t, setting.parameters, setting.initial, rtol=RTOL)
        (time,), (peak,) = peaks(scenario, state, solution.y[None], zooms=2)
    return {
        "peak": rounded(peak),
        "peak_time": rounded(float(f"{time:.5g}")),
        "final": rounded(values[-1] if abs(values[-1]) > resolution else 0),
    }


def trajectories(study: studies.Trajectories, setting: Setting) -> Result:
    setting, remark = _seeded(setting)
    times = np.linspace(0, study.until or _span(setting), _POINTS)
    solution = _solve(setting, times)
    panels = tuple(
        Panel(
            _TIME,
            states if len(states) == 1 else ("Size of each class",),
            tuple(Curve(floats(times), floats(solution[x.name]), (x,) if states[1:] else ()) for x in states),
        )
        for states in study.panels
    )
    numbers = {x.name: _summary(setting, solution, x) for states in study.panels for x in states}
    if study.values:
        remark += f" Here R0 is {setting.module.r0(setting.p):.5g}."
    return Result(study, panels, "State", numbers, remark.strip())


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
    times, panels, numbers = np.linspace(0, study.until, _POINTS), [], {}
    for parameter, values in study.over:
        curves = []
        for value in map(float, values):
            solution = _solve(case := setting.changed([(parameter, value)]), times)
            curves.append(Curve(floats(times), floats(solution[study.of.name]), (parameter, f" = {value:g}")))
            numbers[f"{parameter} = {value:g}"] = _summary(case, solution, study.of)
        panels.append(Panel(_TIME, (study.of,), tuple(curves)))
    return Result(study, tuple(panels), "Change", numbers)


def phase_portrait(study: studies.PhasePortrait, setting: Setting) -> Result:
    times = study.until * np.linspace(0, 1, _POINTS) ** 2  # orbits are fastest at the start
    panels = []
    for title, values in study.cases:
        case = setting.changed(values)
        orbits = [_solve(case.changed(start), times, 1e-8) for start in study.starts]
        rests = _equilibria(case, orbits[0].y[0])
        for x, y in study.planes:
            curves = [Curve(floats(each[x.name]), floats(each[y.name]), style="orbit") for each in orbits]
            marks = (*curves, *_rest_points(rests, [case.model.states.index(state) for state in (x, y)]))
            changes = [part for name, value in values for part in (", ", name, f" = {float(value):g}")]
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
    times, names = np.linspace(0, study.until, _POINTS), [p.name for p in study.parameters]
    formula, panels, numbers = str(study.of), [], {}
    for label in study.sets:
        case = setting.changed(parameter_set=label).changed(study.values)
        found = forward_sensitivity(case.module, times, names, case.parameters, case.initial, of=[formula])
        slopes = dict(zip(study.parameters, found[formula].T, strict=True))
        curves = (Curve(floats(times), floats(s * case.parameters[p.name]), (p,)) for p, s in slopes.items())
        panels.append(Panel(_TIME, ("Scaled derivative",), tuple(curves), (label,), level=0))
        numbers[label or "Defaults"] = {p.name: rounded(float(f"{s[-1]:.4g}")) for p, s in slopes.items()}
    remark = (
        f"Each curve is the derivative of {formula} by a parameter, times that parameter. "
        f"The table has the derivatives themselves at time {study.until:g}."
    )
    return Result(study, tuple(panels), "Parameter set", numbers, remark)
