"""Two threads beside one, by the wall clock: it needs two idle cores."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

import numpy as np

import epiderive
from benchmarks.accuracy import TIMES, members
from benchmarks.measure import MODELS, Comparison, best_times, generated


def compare() -> Iterator[Comparison]:
    for name in MODELS:
        parameters = np.tile(members(name), (4, 1))
        run = partial(epiderive.simulate, generated(name), TIMES, parameters)
        times = best_times(
            partial(run, workers=2), partial(run, workers=1), rounds=9, clock=time.perf_counter
        )
        yield Comparison(f"Two threads, {name}", "one thread", *times, 1.7, f"{len(parameters):,} solves")
