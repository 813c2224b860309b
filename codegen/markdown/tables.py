"""What a notebook shows of the result of a study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from codegen.markdown.markup import paragraphs, text
from codegen.text.table import excerpt


def table(columns: Mapping[str, Any], notes: Sequence[str] = ()) -> str:
    shown, remarks = excerpt(columns)
    header, *rows = ([*map(text, row)] for row in (shown, *zip(*shown.values(), strict=True)))
    lines = (f"| {' | '.join(row)} |" for row in (header, ["--:"] * len(header), *rows))
    return paragraphs("\n".join(lines), *map(text, (*remarks, *notes)))
