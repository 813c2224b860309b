"""What `workers=` means: tasks on a generated module, run on threads or on a Dask cluster."""

from __future__ import annotations

import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from importlib.util import module_from_spec, spec_from_file_location
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, TypeVar

from epiderive.studies.solver.problem import bad_input

Task = TypeVar("Task")
Result = TypeVar("Result")

_unpacking = threading.Lock()


def is_client(workers: Any) -> bool:
    """Whoever has a Dask client has imported Dask, so it is never imported here."""
    return isinstance(workers, getattr(sys.modules.get("distributed"), "Client", ()))


def width(workers: Any) -> int:
    """How many tasks can run at once. Refuses what is neither a number of threads nor a running client."""
    if is_client(workers):
        if workers.status != "running" or workers.asynchronous:
            raise bad_input("the Dask client is closed or asynchronous. Give a running, blocking one.")
        return max(1, sum(workers.nthreads().values()))
    if workers is not None and not (isinstance(workers, Integral) and int(workers) >= 1):
        raise bad_input(f"workers must be a number of threads, 1 or more, or a Dask client, not {workers!r}.")
    return int(workers or 1)


def each(
    module: Any, function: Callable[[Any, Task], Result], tasks: Iterable[Task], workers: Any
) -> Iterator[tuple[int, Result]]:
    """The index and `function(module, task)` of each task.

    Results come in order, so that sums over them do not depend on the workers. Few tasks are under way at a
    time, which bounds the memory, and those are cancelled when the loop ends early, as on Ctrl-C.
    """
    count = width(workers)
    if is_client(workers):
        # Each task carries its sources and data, so that Dask can run it again if its worker is lost.
        submit = partial(workers.submit, _remotely, pure=False)
        # A module from `load` derives its parts on demand, so its model travels in place of its files.
        sources = (
            module._MODEL if module.__spec__ is None and hasattr(module, "_MODEL") else _Sources.of(module)
        )
        yield from enumerate(_in_order(lambda task: submit(_Job(sources, function, task)), tasks, 3 * count))
    elif count == 1:
        yield from enumerate(function(module, task) for task in tasks)
    else:
        with ThreadPoolExecutor(count) as threads:
            yield from enumerate(
                _in_order(lambda task: threads.submit(function, module, task), tasks, 2 * count)
            )


def _in_order(submit: Callable[[Any], Any], tasks: Iterable[Any], ahead: int) -> Iterator[Any]:
    futures: deque[Any] = deque()
    try:
        for task in tasks:
            futures.append(submit(task))
            if len(futures) >= ahead:
                yield futures[0].result()
                futures.popleft()
        while futures:
            yield futures[0].result()
            futures.popleft()
    finally:
        for future in futures:
            future.cancel()


class _Sources(NamedTuple):
    """A generated module as text. No binary travels: each worker compiles for its own processor."""

    name: str
    python: bytes
    c: bytes | None

    @staticmethod
    def of(module: Any) -> _Sources:
        path = Path(getattr(module, "__file__", None) or "").resolve()
        if not path.is_file():
            raise bad_input("the module's file cannot be read, to send to the workers. Import it again.")
        c = path.with_suffix(".c")
        return _Sources(path.stem, path.read_bytes(), c.read_bytes() if c.is_file() else None)


class _Job:
    """A plain object, since Dask looks inside tuples and dicts for tasks of its own."""

    def __init__(self, sources: _Sources | str, function: Callable[[Any, Any], Any], task: Any) -> None:
        self.sources, self.function, self.task = sources, function, task


def _remotely(job: _Job) -> Any:
    with _unpacking:
        if isinstance(job.sources, str):
            from epiderive.studies.arguments.loading import from_record  # here, as it loads sympy

            module = from_record(job.sources)
        else:
            module, _ = _unpacked(job.sources)
    return job.function(module, job.task)


@cache
def _unpacked(sources: _Sources) -> tuple[Any, TemporaryDirectory[str]]:
    """The module, and its folder, which lasts as long as the worker."""
    folder = TemporaryDirectory(prefix="epiderive-", ignore_cleanup_errors=True)
    path = Path(folder.name, f"{sources.name}.py")
    path.write_bytes(sources.python)
    if sources.c is not None:
        path.with_suffix(".c").write_bytes(sources.c)
    spec = spec_from_file_location(sources.name, path)
    assert spec and spec.loader
    spec.loader.exec_module(module := module_from_spec(spec))
    return module, folder
