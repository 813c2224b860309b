"""A progress bar for long work, on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_DELAY = 0.5  # seconds; quicker work shows nothing, and does not pay for loading rich


@contextmanager
def progress_bar(label: str, total: int, show: bool | None = None) -> Iterator[Callable[..., None]]:
    """Give `advance(steps=1)`. With `show` None the bar appears on a terminal only.

    The terminal is put back however the work ends, Ctrl-C included.
    """
    wanted = bool(sys.stderr and sys.stderr.isatty()) if show is None else show
    due = time.monotonic() + (0 if show else _DELAY)
    done, draw = 0, None

    def advance(steps: int = 1) -> None:
        nonlocal done, draw
        done += steps
        if draw is None and wanted and time.monotonic() >= due:
            draw = stack.enter_context(_drawn(label, total, done))
        if draw is not None:
            draw(done)

    with ExitStack() as stack:
        yield advance


@contextmanager
def _drawn(label: str, total: int, done: int) -> Iterator[Callable[[int], None]]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        transient=console.is_terminal,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=total, completed=done)
        yield lambda done: bar.update(task, completed=done)
