"""The largest value of a formula along a solution, located between the output times."""

from __future__ import annotations

import numpy as np
from sympy import Expr

from epiderive.studies.measuring.scenario import Scenario

_SPLIT = 16  # parts into which each of the two intervals beside the largest value is cut
_SHARP = 2e-4  # a relative second difference above this is too coarse for a parabola
_MORE_ZOOMS = 3  # for a peak that is still sharp


def peaks(
    scenario: Scenario, formula: str | Expr, y: np.ndarray, zooms: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each member's time and value at the peak, given the solution `y`.

    The intervals beside the largest value are solved again on a finer grid, `zooms` times over and more while
    the peak is sharp, and a parabola goes through the last three values. Members that peak in the same interval
    are solved together.
    """
    times, values = scenario.problem.times, scenario.values(formula, y)
    defined = ~np.isnan(values)
    best = np.where(defined, values, -np.inf).argmax(axis=1)
    when = np.where(defined.any(axis=1), times[best], np.nan)
    height = values[np.arange(len(y)), best]
    if len(times) < 2:
        return when, height
    unsettled = np.isfinite(height)
    if zooms <= 0:
        inner = np.flatnonzero((best > 0) & (best < len(times) - 1) & ~np.isin(when, list(scenario.periods)))
        around = best[inner] + np.array([[-1], [0], [1]])
        when[inner], height[inner] = _vertex(times[around], values[inner, around])
        sharp = np.abs(np.diff(values[inner, around], 2, axis=0)[0]) > _SHARP * np.abs(height[inner])
        unsettled &= np.isin(np.arange(len(y)), inner[sharp]) & (zooms > -_MORE_ZOOMS)
    for index in np.unique(best[unsettled]):
        members = np.flatnonzero((best == index) & unsettled)
        first = max(index - 1, 0)
        ends = times[first : index + 2]
        fine = np.unique(np.linspace(ends[:-1], ends[1:], _SPLIT + 1))
        closer = scenario.on(fine, members, y[members, first])
        when[members], height[members] = peaks(closer, formula, closer.solve()[0], zooms - 1)
    return when, height


def _vertex(t: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The top of each parabola through three points, or the middle point where the values jump or are level."""
    left, right = np.diff(v, axis=0) / np.diff(t, axis=0)
    bend = (right - left) / (t[2] - t[0])
    slope = left + bend * (t[1] - t[0])
    smooth = (bend < 0) & (np.abs(v[2] - v[0]) < 0.01 * np.abs(v[1]))
    shift = np.divide(-slope, 2 * bend, out=np.zeros_like(slope), where=smooth)
    return t[1] + shift, v[1] + np.where(smooth, slope * shift / 2, 0)
