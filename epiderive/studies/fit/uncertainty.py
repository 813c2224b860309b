"""Wald intervals at the best point, and which unknowns the data leave open."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from epiderive.studies.fit.search import FINE, Search
from epiderive.studies.fit.space import Unknown

_FLAT = 1e-7  # a singular value below this share of the largest is the solver's error, not information
_INVOLVED = 1e-3  # a quantity is open if this share of its gradient lies in a flat direction


class Estimate(NamedTuple):
    """A value with its confidence interval. Where the data do not `determine` it, trust neither."""

    value: float
    interval: tuple[float, float]
    determined: bool


class Uncertainty:
    """The linearised problem at the coordinates `x`. `residuals` are in units of their expected spread."""

    def __init__(self, search: Search, x: np.ndarray, likelihood: bool, level: float) -> None:
        self._space, self._x, curves = search.space, x, search.curves
        size, count = len(curves.unknowns), len(curves.data)
        point = self._space.values(x[None])
        values, slopes = curves.with_slopes(point, self._space.stretch(x[None]), FINE)
        root = np.sqrt(search.loss(values, point[:, size:]).curvature).ravel()
        self.fitted, self.residuals = values[0], root * (curves.data - values[0])

        design = (slopes[0] * root).T
        self._lengths = np.linalg.norm(design, axis=0)
        self._lengths[self._lengths == 0] = 1
        left, singular, right = np.linalg.svd(design / self._lengths, full_matrices=False)
        informed = singular > _FLAT * singular[0]
        left, self._flat = left[:, informed], right[~informed]
        self._inverse = right[informed] / singular[informed, None]
        self.freedom = count - int(informed.sum())
        self.spread = float(self.residuals @ self.residuals) / self.freedom
        self._quantile = ndtri((1 + level) / 2) if likelihood else stdtrit(self.freedom, (1 + level) / 2)
        self._variance = 1.0 if likelihood else self.spread
        # The sandwich estimate HC3 (MacKinnon and White 1985) needs no model of the data's variance.
        self._sandwich = left * (self.residuals / np.maximum(1 - (left**2).sum(axis=1), 1e-3))[:, None]
        self._information = search.objective(search.loss, FINE, x[None])[2][0] if len(x) > size else None

    def estimate(self, index: int) -> Estimate:
        """Of one unknown of the space."""
        unknown, stretch = self._space.unknowns[index], self._space.stretch(self._x)[index]
        if self._information is not None and index >= len(self._lengths):
            half = self._quantile * stretch / np.sqrt(self._information[index, index])
        else:
            half = self._half_width(stretch * np.eye(len(self._lengths))[index])
        return _estimate(unknown, float(self._space.values(self._x)[index]), half)

    def of_function(self, function: Callable[[np.ndarray], np.ndarray]) -> Estimate:
        """Of a positive function of rows of values, by the delta method with central differences."""
        size, space = len(self._lengths), self._space
        shifts = 1e-5 * np.eye(size, len(self._x))
        points = np.clip(self._x + np.vstack([0 * self._x, shifts, -shifts]), space.low, space.high)
        value, *others = function(space.values(points))
        gradient = np.subtract(others[:size], others[size:]) / np.diag(
            points[1 : size + 1] - points[size + 1 :]
        )
        return _estimate(
            Unknown("", -1, value, 0, np.inf, True, (0, 1)), float(value), self._half_width(gradient)
        )

    def _half_width(self, gradient: np.ndarray) -> float:
        scaled = gradient / self._lengths
        if np.linalg.norm(self._flat @ scaled) > _INVOLVED * np.linalg.norm(scaled):
            return np.inf
        weights = self._inverse @ scaled
        variance = max(self._variance * weights @ weights, ((self._sandwich @ weights) ** 2).sum())
        return float(self._quantile * np.sqrt(variance))


def _estimate(unknown: Unknown, value: float, half: float) -> Estimate:
    """The interval is symmetric in the logarithm of a positive quantity, unless it reaches towards 0."""
    if unknown.positive:
        determined = half <= value
    else:
        width = unknown.high - unknown.low
        determined = half <= max(abs(value), width / 4 if width < np.inf else unknown.typical)
    low, high = value - half, value + half
    if unknown.positive and half < value:
        low, high = value * np.exp(-half / value), value * np.exp(half / value)
    elif unknown.positive and half < 3 * value:
        high = value * np.exp(half / value)
    return Estimate(value, (float(max(low, unknown.low)), float(min(high, unknown.high))), bool(determined))
