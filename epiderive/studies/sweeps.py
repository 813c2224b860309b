"""Outputs as one parameter, or one initial value, runs through a list of values."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from epiderive.studies.arguments.loading import load
from epiderive.studies.arguments.settings import baseline, check_values, infection, known, listed, one_start
from epiderive.studies.arguments.text import as_text
from epiderive.studies.measuring.outputs import Named, measure, output
from epiderive.studies.measuring.scenario import PRECISE
from epiderive.studies.progress import progress_bar
from epiderive.studies.solver.pool import each
from epiderive.studies.solver.problem import SolveWarning
from epiderive.studies.table import Tabular, unused
from symbolic.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHUNK = 256  # values in one task


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Tabular):
    """`outputs` has an array for each output. `failed` gives the reason, by index, where a solve failed."""

    name: str
    values: np.ndarray
    outputs: dict[str, np.ndarray]
    failed: dict[int, str]

    def __getitem__(self, name: str) -> np.ndarray:
        return self.outputs[as_text(name)]

    def columns(self) -> dict[str, Any]:
        return {self.name: self.values} | self.outputs

    def _remarks(self) -> list[str]:
        return [f"{len(self.failed):,} of the solves failed: see .failed."] if self.failed else []

    def plot(self, path: str | PathLike[str] | None = None) -> Figure:
        """A panel for each output. Values in geometric progression get a logarithmic axis."""
        from epiderive.studies.plots import curves, style

        order = np.argsort(self.values)
        values, outputs = self.values[order], {name: v[order] for name, v in self.outputs.items()}
        log = len(values) > 2 and values[0] > 0 and np.ptp(np.diff(np.log(values))) < 1e-9
        return style.saved(curves.sweep(self.name, values, outputs, log and values[-1] > 5 * values[0]), path)


def sweep(
    model: Any,
    name: str,
    values: Any,
    outputs: Named | Sequence[Named] | None = None,
    times: Any = None,
    parameters: Any = None,
    initial: Any = None,
    *,
    changes: Any = None,
    workers: Any = None,
    progress: bool | None = None,
) -> Sweep:
    """Measure outputs, such as "R0" or "peak(I)", at each value of a parameter or of a state's initial value.

    By default they are R0 and, given `times`, the peak and final value of the infected states' sum. The other
    arguments are those of `simulate`.
    """
    module = load(model)
    name, (fixed, start) = known(module, name), baseline(module, parameters, initial)
    one_start(start)
    values = np.asarray(values)
    if values.ndim != 1 or not values.size or values.dtype.kind not in "iuf":
        raise InputError(f"the values of {name} must be a list of numbers: np.linspace(0.1, 1, 50), say.")
    values = values.astype(float)
    check_values(module, name, values)
    wanted = listed(outputs) if outputs else _usual(module, times is not None)
    headings = [f"{name}(0)" if name in module.STATES else name]
    for given in wanted:
        headings.append(unused(output(module, given).name, headings))

    def task(chunk: np.ndarray) -> tuple[Any, ...]:
        varied = (fixed, start | {name: chunk}) if name in module.STATES else (fixed | {name: chunk}, start)
        return (len(chunk), *varied)

    work = partial(_measure, outputs=wanted, times=times, changes=changes)
    tasks = map(task, np.split(values, range(_CHUNK, len(values), _CHUNK)))
    blocks = []
    failed: dict[int, str] = {}
    with progress_bar("Sweeping", len(values), progress) as advance:
        for index, (block, reasons) in each(module, work, tasks, workers):
            blocks.append(block)
            failed |= {index * _CHUNK + member: reason for member, reason in reasons.items()}
            advance(len(block))
    if failed:
        first = min(failed)
        message = (
            f"{len(failed)} of {len(values)} solves failed. At {name} = {values[first]:g}: {failed[first]}."
        )
        warnings.warn(message, SolveWarning, stacklevel=2)
    return Sweep(headings[0], values, dict(zip(headings[1:], np.vstack(blocks).T, strict=True)), failed)


def _measure(module: Any, task: tuple[Any, ...], outputs: list[Named], times: Any, changes: Any) -> Any:
    size, parameters, initial = task
    block, failed = measure(module, outputs, times, parameters, initial, changes, PRECISE)
    if len(block) not in (1, size):
        raise InputError("in a sweep, `changes` gives one number for each parameter.")
    return np.broadcast_to(block, (size, len(outputs))), failed


def _usual(module: Any, simulated: bool) -> list[Named]:
    infected = infection(module)
    if not simulated:
        return ["R0"]
    if not infected:
        return [f"final({state})" for state in module.STATES]
    usual: list[Named] = [f"{kind}({infected})" for kind in ("peak", "peak_time", "final")]
    with suppress(NotImplementedError), np.errstate(all="ignore"):
        module.r0()
        usual.insert(0, "R0")
    return usual
