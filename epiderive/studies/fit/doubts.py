"""What a user should know before trusting a fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from epiderive.studies.fit.marquardt import Minima
from epiderive.studies.fit.search import Search
from epiderive.studies.fit.uncertainty import Estimate, Uncertainty

UNFINISHED = "The search stopped while still improving. Fit again from these values."


def of_estimates(search: Search, x: np.ndarray, estimates: Mapping[str, Estimate]) -> Iterator[str]:
    space, model = search.space, search.curves.setting.observer.model
    own = search.curves.unknowns  # the others are dispersions
    if confounded := [u.name for u in own if not estimates[u.name].determined]:
        yield (
            f"The data cannot determine {', '.join(confounded)}: quite different values fit about as well. "
            "Fix some from other knowledge, or observe more."
        )
    for unknown in space.unknowns[len(own) :]:
        if not estimates[unknown.name].determined:
            yield f"The data cannot determine {unknown.name}. If it is large, the counts vary as Poisson counts do."
    for unknown, at, low, high in zip(own, x, space.low, space.high, strict=False):
        if min(at - low, high - at) < 1e-6:
            side = (
                f"lower bound, {unknown.low:g}" if at - low < high - at else f"upper bound, {unknown.high:g}"
            )
            yield f"{unknown.name} is at its {side}, so the intervals are only a rough guide."
    for index in space.touched(x)[0]:
        yield f"The fit is held by the constraint {model.constraints[index]}, so the intervals are only a rough guide."
    if states := [x.name for x in model.states if x.name in search.curves.setting.observer.jumps]:
        yield f"A rate jumps at a time that {', '.join(states)} decides, so gradients and intervals are not exact."


def of_rivals(
    search: Search, ends: Minima, estimates: Mapping[str, Estimate], margin: float
) -> Iterator[str]:
    """Another minimum within `margin` of the best cost, far outside the intervals, is as good an answer."""
    close = ends.converged & (ends.cost <= ends.cost.min() + margin)
    values = search.space.values(ends.x[close])
    names = [
        name
        for (name, (value, (low, high), determined)), rivals in zip(estimates.items(), values.T, strict=True)
        if determined and (np.abs(rivals - value) > 2 * (high - low) + 0.01 * abs(value)).any()
    ]
    if names:
        yield f"The data cannot determine {', '.join(names)}: another start fitted as well, far outside the intervals."


def of_residuals(search: Search, found: Uncertainty, names: list[str], method: str) -> Iterator[str]:
    curves = search.curves
    for index, name in enumerate(names):
        own = curves.series == index
        data, fitted, residuals = curves.data[own], found.fitted[own], found.residuals[own]
        if np.abs(data - fitted).max() <= 1e-4 * np.abs(data).max():
            continue
        if any(count.kind == "total" for count in curves.readings[index].counts) and fitted[0] == 0 < data[0]:
            yield f'"{name}" starts at {data[0]:g}, but total() starts at 0. To count on, write first + total().'
        correlation = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
        if correlation > 0.2 + 2 / len(data) ** 0.5:
            yield (
                f'Successive residuals of "{name}" are correlated ({correlation:.2f}), so the intervals are too '
                "narrow. The model may miss a trend; if the data are cumulative, fit the counts by period."
            )
    if method == "poisson" and found.spread > 1.5 + 4 / found.freedom**0.5:
        yield (
            f"The data vary {found.spread:.3g} times as much as Poisson counts would. "
            'Try the method "negative-binomial".'
        )
