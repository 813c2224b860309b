"""Compile a model with the solver, once for each source, compiler, set of flags and processor."""

from __future__ import annotations

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

_FLAGS = ("-std=c11", "-O3", "-ffp-contract=fast", "-fno-math-errno", "-fPIC", "-shared", "-w")
_TUNINGS = (("-march=native",), ("-mcpu=native",), ())  # the first that the compiler takes is used
_SUFFIX = ".dll" if os.name == "nt" else ".so"


class Unavailable(Exception):
    """The compiled solver cannot be used. The message gives the cause and the mend."""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def load(method: str, written: dict[str, str]) -> ctypes.CDLL:
    """The library of a method and the files written for a model, from the cache or else newly compiled."""
    here = Path(__file__).parent
    files = {path.name: path.read_bytes() for path in sorted(here.glob("*.[ch]"))}
    files |= {name: text.encode() for name, text in written.items()} | {"method.h": files[f"{method}.h"]}
    reason = "no C compiler was found. Install gcc or clang, or `pip install 'epiderive[compiler]'`"
    for command, program in _compilers():
        stamp = (str(program), program.stat().st_size, program.stat().st_mtime_ns)
        key = digest(repr((files, command, stamp, _FLAGS, _TUNINGS, _processor())).encode())
        try:
            return _cached(key) or _compiled(key, command, files)
        except (OSError, subprocess.SubprocessError) as error:
            detail = (getattr(error, "stderr", "") or str(error)).strip()[:400]
            reason = f"`{shlex.join(command)}` failed ({detail}). Set CC to gcc or clang"
    raise Unavailable(reason)


def _compilers() -> Iterator[tuple[list[str], Path]]:
    """Each command to try, with the file that stands for its version."""
    chosen = os.environ.get("CC", "").strip()
    for command in [shlex.split(chosen, posix=os.name != "nt")] if chosen else [["cc"], ["gcc"], ["clang"]]:
        if found := shutil.which(command[0]):
            yield [os.path.abspath(found), *command[1:]], Path(found).resolve()
    if (zig := find_spec("ziglang")) and zig.origin:
        yield [sys.executable, "-m", "ziglang", "cc"], Path(zig.origin)


@cache
def _processor() -> str:
    """What `-march=native` depends on, so that machines can share a cache."""
    try:
        first = Path("/proc/cpuinfo").read_text().split("\n\n")[0].splitlines()
    except OSError:
        return f"{platform.machine()} {platform.processor()} {platform.node()}"
    telling = ("model", "flags", "Features", "CPU", "cpu family", "isa")
    return platform.machine() + "".join(line for line in first if line.startswith(telling))


def cache_folder() -> Path:
    if chosen := os.environ.get("EPIDERIVE_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "epiderive"


def _cached(key: str) -> ctypes.CDLL | None:
    """A library's name ends in the digest of its bytes, since loading a damaged one can crash the process."""
    with suppress(OSError, RuntimeError):
        for path in cache_folder().glob(f"{key}-*{_SUFFIX}"):
            with suppress(OSError):
                if path.stem == f"{key}-{digest(path.read_bytes())}":
                    return ctypes.CDLL(str(path))
    return None


def _compiled(key: str, command: list[str], files: dict[str, bytes]) -> ctypes.CDLL:
    with TemporaryDirectory(prefix="epiderive-", ignore_cleanup_errors=True) as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        library = Path(folder, key + _SUFFIX)
        for tuning in _TUNINGS:
            arguments = [*command, *_FLAGS, *tuning, "solver.c", "-o", library.name, "-lm"]
            run = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, errors="replace")
            if run.returncode == 0:
                break
        run.check_returncode()
        with suppress(OSError, RuntimeError):  # with no cache to write to, each process compiles for itself
            _store(key, library.read_bytes())
        return _cached(key) or ctypes.CDLL(str(library))


def _store(key: str, content: bytes) -> None:
    """Others see the whole file or none of it."""
    folder = cache_folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder) as staging:
        staged = Path(staging, f"{key}-{digest(content)}{_SUFFIX}")
        staged.write_bytes(content)
        staged.chmod(0o755)
        staged.replace(folder / staged.name)
