"""The compiled solver of a generated module, found, checked and called."""

from __future__ import annotations

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from ctypes import CDLL, c_double, c_int, c_longlong, c_void_p
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from epiderive.studies.native.build import Unavailable, digest, load
from epiderive.studies.problem import Problem
from epiderive.studies.solution import SolveWarning

BATCH = 256  # members in one call of C, between which Python can see Ctrl-C

_kernels: WeakKeyDictionary[Any, Kernel | None] = WeakKeyDictionary()  # by rhs, which a reload replaces
_said: set[str] = set()
_lock = threading.Lock()


class Kernel:
    """The functions of solver.c for one model. They release the GIL."""

    def __init__(self, library: CDLL) -> None:
        self._solve, self._rates = library.solve, library.rates
        self._solve.argtypes = [*[c_longlong] * 2, *[c_void_p] * 4, *[c_double] * 2, c_int, *[c_void_p] * 2]
        self._rates.argtypes = [c_double, *[c_void_p] * 3]
        self._solve.restype = self._rates.restype = None
        self.sizes = tuple((c_int * 2).in_dll(library, "sizes"))

    def rates(self, t: float, y: np.ndarray, p: np.ndarray) -> np.ndarray:
        out = np.empty_like(y)
        self._rates(t, y.ctypes.data, p.ctypes.data, out.ctypes.data)
        return out

    def solve(self, problem: Problem, out: np.ndarray, threads: int) -> np.ndarray:
        """Fill `out`, and return each member's Status."""
        status = np.empty(len(out), np.intc)
        if len(out) <= BATCH and threads == 1:
            self._call(problem, out, status)
            return status
        size = max(1, min(BATCH, -(-len(out) // threads)))
        batches = [slice(first, first + size) for first in range(0, len(out), size)]

        def run(batch: slice) -> None:
            self._call(problem.members(batch), out[batch], status[batch])

        if threads == 1:
            for batch in batches:
                run(batch)
        else:
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(run, batches))
        return status

    def _call(self, problem: Problem, out: np.ndarray, status: np.ndarray) -> None:
        self._solve(
            len(out),
            len(problem.times),
            problem.times.tobytes(),  # for small arrays a copy is quicker than asking numpy for the address
            problem.parameters.tobytes(),
            problem.initial.tobytes(),
            problem.atol.tobytes(),
            problem.rtol,
            problem.max_step,
            problem.automatic_atol,
            out.ctypes.data,
            status.ctypes.data,
        )


def kernel_of(module: Any) -> Kernel | None:
    """The module's compiled solver. Where there can be none, say why, once."""
    with _lock:
        if module.rhs not in _kernels:
            try:
                _kernels[module.rhs] = _checked(module)
            except Unavailable as reason:
                _kernels[module.rhs] = None
                if str(reason) not in _said:
                    _said.add(str(reason))
                    warnings.warn(
                        f"Using SciPy's LSODA, which is slower: {reason}.", SolveWarning, stacklevel=3
                    )
        return _kernels[module.rhs]


def _checked(module: Any) -> Kernel:
    """Compile the C file beside the module, provided that both are of the same model."""
    if not getattr(module, "__file__", None):
        raise Unavailable("the module has no file, so its C file cannot be found. Import it from its folder")
    path = Path(module.__file__).resolve().with_suffix(".c")
    try:
        source = path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        raise Unavailable(f"{path} cannot be read. Keep it beside the module, or derive again") from None
    mismatch = Unavailable(f"{path} does not match the imported module. Derive and import the model again")
    if digest(source.encode()) != module._C_DIGEST:
        raise mismatch
    kernel = Kernel(load(source))
    # The digest cannot show an edit to the Python file, so compare the rates at an arbitrary point too.
    y, p = (0.5 + 0.4 * np.sin(1.0 + np.arange(len(names))) for names in (module.STATES, module.PARAMETERS))
    if kernel.sizes != (len(y), len(p)):
        raise mismatch
    with np.errstate(all="ignore"):
        if not np.allclose(kernel.rates(0.7, y, p), module.rhs(0.7, y, p), 1e-7, 1e-9, equal_nan=True):
            raise mismatch
    return kernel
