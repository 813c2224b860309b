"""How far a model's values are from the data.

A loss takes the values (points, data) and the dispersions (points, series). Its cost is never negative, and
for a likelihood it is the negative logarithm, up to a constant.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import betaln, digamma, gammaln, xlogy

_FLOOR = 1e-8  # on a mean, so that a count where the model has none costs much but not infinitely much


class Terms(NamedTuple):
    """Each datum's cost, with its slope and expected curvature in the model's value."""

    cost: np.ndarray
    slope: np.ndarray
    curvature: np.ndarray
    by_dispersion: np.ndarray | None = None  # the slope in the dispersion of the datum's series


Loss = Callable[[np.ndarray, np.ndarray], Terms]


def squares(data: np.ndarray, weights: np.ndarray) -> Loss:
    def loss(values: np.ndarray, _: np.ndarray) -> Terms:
        gap = values - data
        slope = weights * gap
        return Terms(0.5 * slope * gap, slope, weights)

    return loss


def ratios(data: np.ndarray, series: np.ndarray) -> Loss:
    """Squares on a logarithmic scale, which still see an epidemic that comes far too early or too late."""
    unit = np.array([1e-3 * np.abs(data[series == i]).max() or 1.0 for i in range(series[-1] + 1)])[series]
    target = np.arcsinh(data / unit)

    def loss(values: np.ndarray, _: np.ndarray) -> Terms:
        gap, stretch = np.arcsinh(values / unit) - target, 1 / np.hypot(values, unit)
        return Terms(0.5 * gap**2, gap * stretch, stretch**2)

    return loss


def poisson(data: np.ndarray) -> Loss:
    def loss(values: np.ndarray, _: np.ndarray) -> Terms:
        mean = np.maximum(values, 0) + _FLOOR
        return Terms(mean - data + xlogy(data, data / mean), 1 - data / mean, 1 / mean)

    return loss


def negative_binomial(data: np.ndarray, series: np.ndarray) -> Loss:
    """The variance is mean + mean**2 / k, with a dispersion k for each series."""
    saturated = xlogy(data, data) - data - gammaln(data + 1)

    def loss(values: np.ndarray, dispersions: np.ndarray) -> Terms:
        mean, k = np.maximum(values, 0) + _FLOOR, dispersions[:, series]
        excess, curvature = np.log1p(mean / k), k / (mean * (mean + k))
        cost = saturated + betaln(k, data + 1) + np.log(k + data) + k * excess + data * np.log1p(k / mean)
        by_k = digamma(k) - digamma(k + data) + excess + (data - mean) / (k + mean)
        return Terms(cost, (mean - data) * curvature, curvature, by_k)

    return loss
