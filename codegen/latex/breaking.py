"""Break mathematics into lines. Outer operators are preferred to inner ones, and sums to products.

A fraction or root that is too wide for any line is first rewritten with brackets, which can be broken.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf

from codegen.latex.measure import Box, Row, parse, source, total

INDENT = 2.3  # ems kept on each later line, for its indent and a multiplication sign
_PRODUCT, _DEPTH, _LINE = 4.0, 3.0, 2.0  # the costs of a break between factors, within brackets, and at all


@dataclass(frozen=True)
class Piece:
    """What stays on one line. A break before it has a `cost`, and then the line starts with `lead`."""

    tex: str
    width: float
    cost: float = inf
    lead: str = ""


def lines(tex: str, room: float) -> list[str]:
    """The cheapest way to set `tex` in lines of `room` ems."""
    row = parse(tex)
    if total(row) <= room:
        return [tex]
    pieces = _pieces(row, room - INDENT, 0)
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(pieces) + 1):
        options: list[tuple[float, int]] = []
        used = 0.0
        for start in range(end - 1, -1, -1):
            used += pieces[start].width
            spare = room - used - (INDENT if start else 0)
            if spare < 0 and options:
                break
            if (cost := best[start][0] + (pieces[start].cost if start else 0)) < inf:
                options.append((cost + _LINE + (100 if spare < 0 else 2 * (spare / room) ** 2), start))
        best.append(min(options))
    found, end = [], len(pieces)
    while end:
        start = best[end][1]
        line = (pieces[start].lead if start else "") + " ".join(piece.tex for piece in pieces[start:end])
        found.append(
            _shrunk(line, sum(piece.width for piece in pieces[start:end]), room - INDENT * bool(start))
        )
        end = start
    return found[::-1]


def _shrunk(tex: str, width: float, room: float) -> str:
    """The last resort, for what cannot be broken: a smaller size."""
    return tex if width <= room else rf"\resizebox{{{room:.1f}em}}{{!}}{{$\displaystyle {tex}$}}"


def _pieces(row: Row, room: float, depth: int) -> list[Piece]:
    pieces: list[Piece] = []
    for before, box in zip((None, *row), row, strict=False):
        cost, lead = depth * _DEPTH, ""
        if before is None or (before.kind == "operator" and before.tex != ","):
            cost = inf
        elif box.kind == "operator":
            cost = inf if box.tex == "," else cost + _PRODUCT * (box.tex == r"\cdot")
        elif before.tex != ",":
            cost, lead = (cost + _PRODUCT if _ends_factor(before, box) else inf), r"\times "
        first, *rest = _opened(box, room, depth)
        pieces += [replace(first, cost=cost, lead=lead), *rest]
    return pieces


def _ends_factor(before: Box, box: Box) -> bool:
    """False between a function and its argument, and beside words and spaces."""
    function = before.tex[1:].isalpha() and before.width > 1.5
    named = before.tex.startswith((r"\operatorname", r"\text{", r"\partial", r"\mathbf"))
    return not (function or named or box.tex.startswith((r"\text{", r"\,")))


def _opened(box: Box, room: float, depth: int) -> list[Piece]:
    if box.kind == "fence" and box.width > 0.6 * room:
        return _fenced(box.parts[0], room, depth, box.ends, box.scripts)
    if box.kind == "root" and box.width > room - 3:
        return _fenced(box.parts[0], room, depth, ("[", "]"), "^{1/2}")
    if box.kind == "fraction" and box.width > room - 1.3:
        above, below = box.parts
        if total(below) < 0.7 * room:
            reciprocal = Piece(rf"\frac{{1}}{{{source(below)}}}", total(below) + 0.25)
            first, *rest = _fenced(above, room, depth, ("[", "]"))
            return [reciprocal, replace(first, cost=(depth + 1) * _DEPTH, lead=r"\times "), *rest]
        first, *rest = _fenced(below, room, depth, ("[", "]"), "^{-1}")
        top = [] if source(above) == "1" else _fenced(above, room, depth, ("[", "]"))
        return [*top, replace(first, cost=depth * _DEPTH, lead=r"\times "), *rest]
    return [Piece(box.tex, box.width)]


def _fenced(row: Row, room: float, depth: int, ends: tuple[str, str], scripts: str = "") -> list[Piece]:
    size = r"\bigg" if r"\frac" in source(row) else r"\big"
    return [
        Piece(f"{size}l{ends[0]}", 0.75),
        *_pieces(row, room - 1.5, depth + 1),
        Piece(f"{size}r{ends[1]}{scripts}", 0.75 + 1.4 * bool(scripts)),
    ]
