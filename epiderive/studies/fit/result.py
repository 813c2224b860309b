"""What a fit returns."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from epiderive.studies.fit.uncertainty import Estimate
from epiderive.studies.table import Tabular, unused

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class FitWarning(UserWarning):
    """A reason to doubt a fit, such as a parameter that the data cannot determine."""


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Tabular):
    """The data and the fitted values by column, at the times `t`. Both are NaN at a cell that was not used."""

    t: np.ndarray
    dates: tuple[str, ...] | None
    observed: dict[str, np.ndarray]
    fitted: dict[str, np.ndarray]

    def columns(self) -> dict[str, Any]:
        found: dict[str, Any] = {}

        def add(heading: str, cells: Any) -> None:
            found[unused(heading, [*found, *self.observed])] = cells

        add("t", self.t)
        if self.dates:
            add("date", self.dates)
        for name, data in self.observed.items():
            found[name] = data
            add(f"{name} fitted", self.fitted[name])
            add(f"{name} residual", data - self.fitted[name])
        return found


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Tabular):
    """Estimates by name. As a table it has a row for each, and one for R0; `curve` is the table over time.

    `parameters` and `initial` hold all the model's values at the fit, as `simulate` takes them.
    """

    estimates: dict[str, Estimate]
    rmse: float
    curve: Curve
    parameters: dict[str, float]
    initial: dict[str, float]
    warnings: tuple[str, ...]
    _r0: Callable[[], Estimate | None]

    @cached_property
    def r0(self) -> Estimate | None:
        """R0 at the fit, derived when first asked for. None for a model that has none."""
        return self._r0()

    def columns(self) -> dict[str, Any]:
        rows = self.estimates | ({unused("R0", self.estimates): self.r0} if self.r0 else {})
        values, intervals, determined = zip(*rows.values(), strict=True)
        low, high = zip(*intervals, strict=True)
        return {"name": list(rows), "value": values, "low": low, "high": high, "determined": determined}

    def _remarks(self) -> list[str]:
        return [f"RMSE {self.rmse:.6g}. low and high bound the confidence interval.", *self.warnings]

    def plot(self, path: str | PathLike[str] | None = None) -> Figure:
        """Each series with its fit, beside its residuals. The figure is written to `path` if one is given."""
        from epiderive.studies.plots import curves, style

        return style.saved(curves.fitted(self.curve), path)
