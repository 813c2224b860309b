"""What is kept of an ensemble whose trajectories are too many to hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from epiderive.studies.table import Table, Tabular, unused

_BAND = (0.025, 0.5, 0.975)


class Moments(NamedTuple):
    """Of trajectories, by time and state. `squares` is the sum of squared distances from the mean."""

    size: int
    mean: np.ndarray
    squares: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, y: np.ndarray) -> Moments:
        mean = y.mean(axis=0)
        centred = y - mean
        return cls(len(y), mean, np.einsum("kij,kij->ij", centred, centred), y.min(axis=0), y.max(axis=0))

    def joined(self, other: Moments) -> Moments:
        """The pairwise update of Chan, Golub and LeVeque, which subtracts no large sums."""
        size, gap = self.size + other.size, other.mean - self.mean
        return Moments(
            size,
            self.mean + gap * other.size / size,
            self.squares + other.squares + gap**2 * self.size * other.size / size,
            np.minimum(self.low, other.low),
            np.maximum(self.high, other.high),
        )


@dataclass(frozen=True, eq=False, repr=False)
class Summary(Tabular):
    """`mean`, `std`, `min` and `max` are (times, states), over every member that did not fail.

    `outputs` and `sampled` (the parameters drawn) have a value for each member. `failed` gives the reason for
    each failure, by index.
    """

    t: np.ndarray
    states: tuple[str, ...]
    members: int
    mean: np.ndarray
    std: np.ndarray
    min: np.ndarray
    max: np.ndarray
    outputs: dict[str, np.ndarray]
    sampled: dict[str, np.ndarray]
    failed: dict[int, str]
    notes: tuple[str, ...]
    _kept: np.ndarray  # the trajectories of as many members as fit a fixed budget

    def quantile(self, q: float | Sequence[float]) -> np.ndarray:
        """By time and state, estimated from a sample of the members if `notes` says so."""
        return np.quantile(self._kept, q, axis=0)

    def columns(self) -> dict[str, Any]:
        """A row for each time and state."""
        table = {"t": self.t.repeat(len(self.states)), "state": list(self.states) * len(self.t)}
        table |= {name: getattr(self, name).ravel() for name in ("mean", "std", "min", "max")}
        return table | {f"q{100 * q:g}": y.ravel() for q, y in zip(_BAND, self.quantile(_BAND), strict=True)}

    @property
    def by_member(self) -> Tabular:
        """The table of sampled parameters and outputs, with a row for each member."""
        table = self.sampled | self.outputs
        return Table({unused("member", table): np.arange(self.members)} | table)

    def _remarks(self) -> list[str]:
        return list(self.notes)

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """Each state's median and 95% band, as a matplotlib Figure, written to `path` if one is given."""
        from epiderive.studies.plots import bands, style

        return style.saved(bands.bands(self.t, self.states, self.quantile(_BAND)), path)
