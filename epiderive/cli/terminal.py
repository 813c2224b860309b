"""What a command tells its caller: text that is never wrapped or read as markup, and an exit status."""

from __future__ import annotations

import sys
from collections.abc import Collection, Sequence
from enum import IntEnum
from typing import TextIO

_CONTROLS = {code: "\ufffd" for code in (*range(32), *range(127, 160)) if chr(code) not in "\n\t"}


class Status(IntEnum):
    DONE = 0
    DOES_NOT_HOLD = 1
    BAD_INPUT = 2
    UNFINISHED = 3


def aligned(rows: Sequence[Sequence[str]], left: Collection[int] = (0,)) -> str:
    """A table, with the columns in `left` flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = ([(x.ljust if i in left else x.rjust)(widths[i]) for i, x in enumerate(row)] for row in rows)
    return "\n".join("  ".join(row).rstrip() for row in padded)


def _write(stream: TextIO, text: str) -> None:
    stream.write(text.translate(_CONTROLS) + "\n")  # in one piece, as several processes may be writing
    stream.flush()


def say(text: str) -> None:
    """A result, on standard output."""
    _write(sys.stdout, text)


def warn(text: str) -> None:
    """Progress, a warning or an error, on standard error."""
    _write(sys.stderr, text)
