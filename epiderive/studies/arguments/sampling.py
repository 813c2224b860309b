"""Seeded samples of parameters: uniform on their ranges, within their domains and constraints."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import qmc

from epiderive.studies.arguments.settings import whole
from symbolic.errors import InputError

_BLOCK = 1 << 16  # the largest hypercube drawn at once
_LEAST_SHARE = 1e-3  # of the box that must meet the constraints
_MOST_REDRAWS = 200

Ranges = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Constraint:
    text: str
    names: frozenset[str]
    holds: Callable[..., Any]  # takes every parameter


@dataclass(frozen=True, eq=False)
class Space:
    """The parameters in `ranges` vary, and the rest keep their `values`. A point is a row of those that vary."""

    values: dict[str, float]
    ranges: Ranges
    constraints: tuple[Constraint, ...]
    notes: tuple[str, ...]

    def complete(self, points: np.ndarray) -> np.ndarray:
        """Rows of every parameter."""
        if len(self.ranges) == len(self.values):
            return points
        rows = np.tile(list(self.values.values()), (len(points), 1))
        rows[:, [name in self.ranges for name in self.values]] = points
        return rows

    def scaled(self, unit: np.ndarray) -> np.ndarray:
        low, high = np.array(list(self.ranges.values())).T
        return low + (high - low) * unit

    def admits(self, points: np.ndarray) -> np.ndarray:
        inside, columns = np.ones(len(points), bool), self.complete(points).T
        with np.errstate(all="ignore"):
            for constraint in self.constraints:
                inside &= constraint.holds(*columns)
        return inside

    @property
    def tied(self) -> np.ndarray:
        """Which columns of a point appear in a constraint."""
        return np.array([any(name in c.names for c in self.constraints) for name in self.ranges])

    def cut(self) -> tuple[float, list[str]]:
        """An estimate of the share of the box that the constraints leave, and a note if it is not all."""
        if not self.constraints:
            return 1.0, []
        points = self.scaled(np.random.default_rng(0).random((_BLOCK, len(self.ranges))))
        share, columns = float(self.admits(points).mean()), self.complete(points).T
        with np.errstate(all="ignore"):
            broken = " and ".join(c.text for c in self.constraints if not np.all(c.holds(*columns)))
        if share < _LEAST_SHARE:
            raise InputError(
                f"fewer than {_LEAST_SHARE:.1%} of the points in the ranges meet {broken}. "
                "Change the ranges or the fixed values."
            )
        note = f"Requiring {broken} removes about {100 * (1 - share):.2g}% of the box; samples fill the rest."
        return share, [note] if broken else []

    def latin(self, count: int, share: float, random: np.random.Generator) -> np.ndarray:
        """A Latin hypercube, or several. Where constraints leave only a `share`, the rest is rejected."""
        points, filled = np.empty((count, len(self.ranges))), 0
        while filled < count:
            size = min(_BLOCK, int(np.ceil((count - filled) / share)))
            drawn = self.scaled(qmc.LatinHypercube(len(self.ranges), rng=random).random(size))
            kept = drawn[self.admits(drawn)][: count - filled]
            points[filled : filled + len(kept)] = kept
            filled += len(kept)
        return points

    def redrawn(self, points: np.ndarray, columns: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Draw `columns` afresh in each point that breaks a constraint, until it does not.

        This samples them given the other columns. A point that never gets inside is NaN.
        """
        points, outside = points.copy(), np.flatnonzero(~self.admits(points))
        for attempt in range(_MOST_REDRAWS):
            if not outside.size:
                break
            rows = np.repeat(outside, max(1, min(2**attempt, _BLOCK // len(outside))))
            tried = np.where(columns, self.scaled(random.random((len(rows), len(columns)))), points[rows])
            inside = np.flatnonzero(self.admits(tried))
            mended, first = np.unique(rows[inside], return_index=True)
            points[mended], outside = tried[inside[first]], np.setdiff1d(outside, mended)
        points[outside] = np.nan
        return points


def generator(seed: Any) -> np.random.Generator:
    return np.random.default_rng(whole(seed, "seed", 0))
