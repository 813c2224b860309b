"""What a simulation returns, and how it says that it failed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


class SolveError(ArithmeticError):
    """A single solve failed. The message says why."""


class SolveWarning(RuntimeWarning):
    """Members of an ensemble failed, or the compiled solver could not be used."""


@dataclass(frozen=True, eq=False)
class Solution:
    """States at the times `t`: `y` is (times, states), or (members, times, states) for an ensemble.

    `failed` gives the reason for each member, by index, whose `y` is all NaN. `by_lsoda` lists the members
    that went to SciPy's LSODA instead of the compiled solver.
    """

    t: np.ndarray
    y: np.ndarray
    states: tuple[str, ...]
    failed: dict[int, str]
    by_lsoda: tuple[int, ...]

    def __getitem__(self, state: str) -> np.ndarray:
        """One state's values: `solution["I"]`."""
        if state not in self.states:
            raise KeyError(f"{state!r} is not a state. States: {', '.join(self.states)}.")
        return self.y[..., self.states.index(state)]
