"""Solvers compared at equal achieved error: each runs at the loosest tolerance that reaches it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import epiderive
from benchmarks.measure import Comparison, best_times, generated

MEMBERS, SPREAD, ERROR = 2000, 0.2, 1e-6
TIMES = np.arange(201.0)
TOLERANCES = 10 ** -np.arange(5, 12, 0.125)

Job = Callable[[], np.ndarray]


class Entrant(NamedTuple):
    """A job that does `share` of the work."""

    name: str
    job: Job
    note: str
    share: float = 1.0


def members(name: str) -> np.ndarray:
    defaults = generated(name).DEFAULTS
    return np.random.default_rng(0).uniform(1 - SPREAD, 1 + SPREAD, (MEMBERS, len(defaults))) * defaults


def loosest(
    name: str, make: Callable[[float], Job], truth: np.ndarray, tolerances: np.ndarray = TOLERANCES
) -> Entrant:
    for tolerance in tolerances:
        job = make(tolerance)
        error = np.max(np.abs(job() - truth) / np.maximum(np.abs(truth), 1))
        if error <= ERROR:
            return Entrant(name, job, f"error {error:.1e} at tolerance {tolerance:.1e}")
    raise ArithmeticError(f"no tolerance brought {name} to an error of {ERROR}")


def ours(name: str, parameters: np.ndarray, truth: np.ndarray) -> Entrant:
    """The error is absolute below 1, so atol equals rtol, here and for each peer that has both."""
    module = generated(name)

    def make(tolerance: float) -> Job:
        return lambda: epiderive.simulate(module, TIMES, parameters, rtol=tolerance, atol=tolerance).y

    return loosest("epiderive", make, truth)


def race(work: str, own: Entrant, peers: list[Entrant], target: float, rounds: int) -> Comparison:
    """Against the fastest of the peers."""
    entrants = [own, *peers]
    times = best_times(*(entrant.job for entrant in entrants), rounds=rounds)
    our_time, *others = (time / entrant.share for time, entrant in zip(times, entrants, strict=True))
    peer = peers[int(np.argmin(others))]
    return Comparison(work, peer.name, our_time, min(others), target, f"{own.note}; peer {peer.note}")
