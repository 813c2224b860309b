"""The unknowns of a fit, their bounds and constraints, and the coordinates in which they are sought."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

_LINEAR_BELOW = 1e-3  # of an unknown's typical size
_MARGIN = 1e-9  # the distance kept from a constraint, in coordinates, since it may be strict


class Unknown(NamedTuple):
    """`column` is its place among the parameters followed by the states. `start` is NaN if none is known."""

    name: str
    column: int
    start: float
    low: float
    high: float
    positive: bool  # 0 is not admitted, so that only ratios mean anything
    likely: tuple[float, float]  # where starts are drawn

    @property
    def typical(self) -> float:
        low, high = self.likely
        if self.start and np.isfinite(self.start):
            return abs(self.start)
        return float(np.sqrt(low * high)) if low > 0 else max(-low, high) / 2


class Space:
    """Coordinates x = asinh(value / unit): like logarithms, but they reach 0 and go beyond.

    Points have a row each. `margins(values)` has a column for each constraint, negative where it is broken.
    """

    def __init__(
        self, unknowns: Sequence[Unknown], margins: Callable[[np.ndarray], np.ndarray] | None
    ) -> None:
        self.unknowns, self._margins = tuple(unknowns), margins
        self.unit = np.array([u.typical if u.low < 0 else _LINEAR_BELOW * u.typical for u in unknowns])
        self._least = np.array([max(u.low, 1e-12 * u.typical) if u.positive else u.low for u in unknowns])
        self._most = np.array([u.high for u in unknowns])
        self.low = np.maximum(self.coordinates(self._least), -50)
        self.high = np.minimum(self.coordinates(self._most), 50)

    def coordinates(self, values: np.ndarray) -> np.ndarray:
        return np.arcsinh(values / self.unit)

    def values(self, x: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(self.unit * np.sinh(x), self._least), self._most)

    def stretch(self, x: np.ndarray) -> np.ndarray:
        """The derivative of each value in its coordinate."""
        return self.unit * np.cosh(x)

    def sample(self, count: int, seed: int) -> np.ndarray:
        """A Latin hypercube over the likely values, drawn in towards the start by random amounts."""
        random = np.random.default_rng(seed)
        shape = (count, len(self.unknowns))
        fractions = (random.random(shape).argsort(axis=0) + random.random(shape)) / count
        ends = np.array([u.likely for u in self.unknowns]).T
        low, high = self.coordinates(ends)
        drawn = self.coordinates(ends[0] * (ends[1] / ends[0]) ** fractions)
        drawn = np.where(ends[0] > 0, drawn, low + fractions * (high - low))
        start = self.coordinates(np.array([u.start for u in self.unknowns]))
        return np.where(np.isnan(start), drawn, start + random.random((count, 1)) * (drawn - start))

    def admitted(self, x: np.ndarray) -> np.ndarray:
        """Nearby points that keep the bounds and the constraints. A point that has none is NaN."""
        x = np.minimum(np.maximum(x, self.low), self.high)
        if self._margins is None:
            return x
        for _ in range(30):  # Newton's method on the constraint that is most broken
            broken = np.flatnonzero(~(self._margins(self.values(x)) > 0).all(axis=1))
            if not broken.size:
                return x
            for i in broken:
                distances, normals = self._walls(x[i])
                worst = distances.argmin()
                move = normals[worst] * ~self.held(x[i], -normals[worst])
                x[i] = np.clip(
                    x[i] + (_MARGIN - distances[worst]) * move / (move @ move), self.low, self.high
                )
        x[broken] = np.nan
        return x

    def held(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """The coordinates at a bound that descent would cross."""
        return np.where(gradient > 0, x <= self.low, x >= self.high)

    def touched(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The constraints on which one point lies, and their inward normals."""
        if self._margins is None:
            return np.empty(0, int), np.empty((0, len(x)))
        distances, normals = self._walls(x)
        near = np.flatnonzero(distances < 1e-5)
        return near, normals[near]

    def projectors(self, x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """For each point, the matrix that removes the directions in which descent is blocked."""
        projectors = np.eye(x.shape[1]) * ~self.held(x, gradient)[:, None]
        for i in range(len(x)) if self._margins else ():
            for normal in self.touched(x[i])[1]:
                across = projectors[i] @ normal
                if across @ gradient[i] > 0 and across @ across > 1e-12:
                    projectors[i] -= np.outer(across, across) / (across @ across)
        return projectors

    def _walls(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The signed distance to each constraint, to first order, and its unit normal."""
        assert self._margins is not None
        step = 1e-7
        margins = self._margins(self.unit * np.sinh(x + step * np.eye(len(x) + 1, len(x), -1)))
        slopes = (margins[1:] - margins[0]).T / step
        lengths = np.linalg.norm(slopes, axis=1) + 1e-300
        return margins[0] / lengths, slopes / lengths[:, None]
