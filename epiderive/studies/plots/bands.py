"""The spread of an ensemble over time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from epiderive.studies.plots import style


def bands(t: np.ndarray, states: Sequence[str], quantiles: np.ndarray) -> Figure:
    """A panel for each state. `quantiles` is the band's low end, the median and the high end."""
    with style.panels(len(states), height=1.8) as (figure, panels):
        for axes, state, (low, median, high) in zip(
            panels, states, np.moveaxis(quantiles, -1, 0), strict=True
        ):
            axes.plot(t, median, label="Median", **style.line(0))
            axes.fill_between(t, low, high, color=style.COLOURS[0], alpha=0.2, lw=0, label="95% of members")
            axes.set(xlabel="Time", ylabel=style.literal(state))
        style.legend(figure)
    return figure
