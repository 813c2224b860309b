"""Write a file that a user has named: whole, or not at all."""

from __future__ import annotations

import os
import shutil
from pathlib import Path


def check_writable(path: str | os.PathLike[str]) -> Path:
    """Refuse a path that cannot be a file. Call it before long work."""
    path = Path(path)
    if path.is_dir() or not path.parent.is_dir():
        from symbolic.errors import InputError  # here, as importing symbolic loads sympy

        fault = "this is a folder" if path.is_dir() else f"there is no folder {path.parent}"
        raise InputError(f"{path}: {fault}. Name a file in a folder that exists.")
    return path


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    path = check_writable(path)
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        path.write_bytes(content)
        return
    path = path.resolve()
    draft = path.with_name(f".{os.urandom(8).hex()}.part")
    try:
        draft.write_bytes(content)
        if path.exists():
            shutil.copymode(path, draft)
        os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
