"""The model's values for the data, and their exact slopes, at many points in one call of the solver."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from epiderive.studies.fit.setting import Setting
from epiderive.studies.fit.space import Unknown
from epiderive.studies.solver.problem import own_initial, pose
from epiderive.studies.solver.solve import solver
from epiderive.tables import Series
from symbolic.errors import InputError


class Curves:
    """`data` holds the cells that are used, one column after another; `rows` has their rows in the table."""

    def __init__(
        self,
        setting: Setting,
        unknowns: Sequence[Unknown],
        table: Series,
        period: float | None,
        workers: Any = None,
    ) -> None:
        self.setting, self.unknowns, self.t = setting, unknowns, table.t
        self.module, self.readings = setting.observer.module, setting.observer.readings
        self._run = solver(self.module, workers)
        before, after = _periods(table.t, period)
        windows = {"total": (0 * table.t, table.t), "new": (before, table.t), "ahead": (table.t, after)}
        kinds = {count.kind for reading in self.readings for count in reading.counts}
        grid = np.unique(np.concatenate([table.t, *(end for kind in kinds for end in windows[kind])]))
        grid = grid[(grid >= 0) & (np.diff(grid, append=np.inf) > 1e-12 * grid[-1])]
        self._at = grid.searchsorted(table.t)
        self._windows = {kind: grid.searchsorted(windows[kind]) for kind in kinds}

        self.rows, self._firsts = [], []
        for reading, (name, cells) in zip(self.readings, table.columns.items(), strict=True):
            known = np.isfinite(cells)
            used = known & (before >= 0) if any(count.kind == "new" for count in reading.counts) else known
            if not used.any():
                raise InputError(f'the column "{name}" has no values to fit in the times asked for.')
            self.rows.append(np.flatnonzero(used))
            self._firsts.append(cells[known][0])
        columns = zip(table.columns.values(), self.rows, strict=True)
        self.data = np.concatenate([cells[rows] for cells, rows in columns])
        self.series = np.repeat(np.arange(len(self.rows)), list(map(len, self.rows)))

        self._states = len(setting.names) - setting.size
        self._problem = pose(
            self.module, grid, np.ones(len(self.module.PARAMETERS)), np.ones(2 * self._states), 1e-6, 0
        )
        self._directions = np.eye(len(setting.names))[[u.column for u in unknowns]]

    def values(self, points: np.ndarray, rtol: float) -> np.ndarray:
        """(points, data). NaN where the solve fails."""
        rows = self.setting.rows(self.unknowns, points)
        y, p = self._solve(rows, np.zeros_like(rows), rtol)
        return self._read("value", y, p)

    def with_slopes(
        self, points: np.ndarray, stretch: np.ndarray, rtol: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The values, and their slopes (points, unknowns, data), each times its unknown's `stretch`."""
        size = len(self.unknowns)
        rows = self.setting.rows(self.unknowns, points).repeat(size, axis=0)
        y, p = self._solve(rows, (stretch[:, :size, None] * self._directions).reshape(len(rows), -1), rtol)
        slopes = self._read("slope", y, p).reshape(len(points), size, -1)
        return self._read("value", y[::size], p[::size]), slopes

    def _solve(self, rows: np.ndarray, directions: np.ndarray, rtol: float) -> tuple[np.ndarray, np.ndarray]:
        size, n = self.setting.size, self._states
        p = np.concatenate([rows[:, :size], directions[:, :-n]], axis=1)
        own = np.transpose(own_initial(self.module, p.T))
        given = np.concatenate([rows[:, size:], directions[:, -n:] + 0 * rows[:, size:]], axis=1)
        y = np.where(np.isnan(given), own, given)
        y[(y[:, :n] < 0).any(axis=1)] = np.nan  # such as S = N - I, where I is too large
        atol = 1e-3 * rtol * y[:, :n].min(axis=1, initial=1.0, where=y[:, :n] > 0)
        return self._run(self._problem._replace(parameters=p, initial=y, atol=atol, rtol=rtol))[0], p

    def _read(self, part: str, y: np.ndarray, p: np.ndarray) -> np.ndarray:
        found = np.empty((len(y), len(self.data)))
        states, end = y.transpose(2, 0, 1), 0
        for reading, rows, first in zip(self.readings, self.rows, self._firsts, strict=True):
            counts: list[Any] = []
            for offset in (0, self._states):
                for kind, state in reading.counts:
                    since, until = self._windows[kind]
                    counts.append(states[offset + state][:, until] - states[offset + state][:, since])
            at_rows = states if len(self._at) == y.shape[1] else states[..., self._at]
            column = getattr(reading, part)(self.t, at_rows, p.T[..., None], counts, first)
            start, end = end, end + len(rows)
            found[:, start:end] = np.broadcast_to(column, (len(y), len(self.t)))[:, rows]
        return found


def _periods(t: np.ndarray, period: float | None) -> tuple[np.ndarray, np.ndarray]:
    """When the period that ends at each row began, and when the one that begins there ends.

    Unless it is given, a period runs to the next row, as months differ, but not across missing rows.
    """
    if period is not None:
        return t - period, t + period
    gaps = np.diff(t)
    usual = np.sort(gaps)[len(gaps) // 4]
    whole = gaps < 1.5 * usual
    before = np.append(-usual, np.where(whole, t[:-1], t[1:] - usual))
    return before, np.append(np.where(whole, t[1:], t[:-1] + usual), t[-1] + usual)
