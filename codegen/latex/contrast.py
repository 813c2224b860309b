"""Box the terms and factors of a formula that another one lacks.

The typeset forms are compared, so that the boxes agree with the order and the signs that the reader sees.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from typing import TypeVar

from codegen.latex.measure import Box, Row, parse, source, total

_WIDEST = 12  # ems in one box, since no line can end inside it
_ALIKE = 0.45  # the least likeness of two terms that are compared factor by factor
_MOST_BOXES = 16
_Part = TypeVar("_Part", Box, Row)


def contrasted(tex: str, other: str) -> str:
    """`tex` with boxes, unless the two have so little in common that boxes would say nothing."""
    ours, theirs = parse(tex), parse(other)
    if (cut := _relation(ours)) and ours[:cut] == theirs[:cut]:
        return f"{source(ours[:cut])} {contrasted(source(ours[cut:]), source(theirs[cut:]))}"
    marked = _sum(ours, theirs)
    boxes = max(each.count(r"\boxed") for each in (marked, _sum(theirs, ours)))
    return marked if 0 < boxes <= _MOST_BOXES and r"\begin" not in tex + other else tex


def _relation(row: Row) -> int:
    """Where the right side of an equation or inequality starts, or 0."""
    return next((i + 1 for i, box in enumerate(row) if box.tex in ("=", "<", ">", r"\le", r"\ge")), 0)


def _sum(row: Row, other: Row) -> str:
    if _is_fraction(row) and _is_over(row[0], other):
        return _product(row, other)
    if _is_fraction(other) and _is_over(other[0], row):
        other = other[0].parts[0]
    ours, theirs = _terms(row), _terms(other)
    partners = _partners(ours, theirs, lambda a, b: _likeness(source(a), source(b)) >= _ALIKE, source)
    spare = [term for term in theirs if term not in partners.values()]
    if len(spare) == len(ours) - len(partners) == 1:  # one term has taken the place of another
        partners = dict.fromkeys(range(len(ours)), spare[0]) | partners
    return " ".join(_term(term, partners.get(i), i == 0) for i, term in enumerate(ours))


def _is_fraction(row: Row) -> bool:
    return len(row) == 1 and row[0].kind == "fraction"


def _is_over(fraction: Box, row: Row) -> bool:
    """Whether `row` is the numerator."""
    return source(fraction.parts[0]) == source(row)


def _terms(row: Row) -> list[Row]:
    """Each with its sign, which the first is given if it has none."""
    terms: list[Row] = []
    for box in row if row and row[0].tex == "-" else (*parse("+"), *row):
        if box.tex in ("+", "-"):
            terms.append(())
        terms[-1] += (box,)
    return terms


def _term(term: Row, other: Row | None, first: bool) -> str:
    sign, factors = term[0].tex, term[1:]
    shown = "" if first and sign == "+" else f"{sign} "
    if other is None:
        return shown + _boxed(factors)
    if sign != other[0].tex:
        shown = rf"\boxed{{{sign}}} " if first else rf"\mathbin{{\boxed{{{sign}}}}} "
    return shown + _product(factors, other[1:])


def _product(row: Row, other: Row) -> str:
    above, below = other[0].parts if _is_fraction(other) else (other, ())
    if _is_fraction(row):
        top, bottom = row[0].parts
        return rf"\frac{{{_level(top, above)}}}{{{_level(bottom, below)}}}"
    return _factors(row, _bracketed(above))


def _level(row: Row, other: Row) -> str:
    """A numerator or denominator. A sum that is alone there has no brackets, but beside factors it has."""
    is_sum, other_is_sum = (len(_terms(each)) > 1 for each in (row, other))
    if is_sum and not other_is_sum and (inner := [box.parts[0] for box in other if box.kind == "fence"]):
        return _sum(row, max(inner, key=lambda each: _likeness(source(row), source(each))))
    if other_is_sum and any(box.kind == "fence" for box in row) and not is_sum:
        return _factors(row, _bracketed(other))
    return _sum(row, other)


def _bracketed(row: Row) -> Row:
    return parse(f"({source(row)})") if len(_terms(row)) > 1 else row


def _factors(row: Row, other: Row) -> str:
    def alike(a: Box, b: Box) -> bool:
        return bool(a.parts) and (a.kind, a.ends, a.scripts) == (b.kind, b.ends, b.scripts)

    row, other = _with_operands(row), _with_operands(other)
    partners = _partners(row, other, alike, lambda box: box.tex)
    written, run = [], list[Box]()
    for i, box in enumerate(row):
        if i in partners:
            written += [_boxed(tuple(run)), _inside(box, partners[i])]
            run = []
        else:
            run.append(box)
    return " ".join(filter(None, [*written, _boxed(tuple(run))]))


def _with_operands(row: Row) -> Row:
    """A derivative is one factor with what it is taken of, and so is a name with its prime."""
    joined: list[Box] = []
    for before, box in zip((None, *row), row, strict=False):
        if before is not None and (before.tex.startswith(r"\partial") or box.tex == "'"):
            joined[-1] = Box(joined[-1].tex + box.tex, joined[-1].width + box.width)
        else:
            joined.append(box)
    return tuple(joined)


def _inside(box: Box, other: Box) -> str:
    if box.tex == other.tex:
        return box.tex
    if box.kind == "fraction":
        return _product((box,), (other,))
    return _around(box, _sum(box.parts[0], other.parts[0]))


def _around(box: Box, inner: str) -> str:
    if box.kind == "root":
        return rf"\sqrt{{{inner}}}{box.scripts}"
    return rf"\left{box.ends[0]}{inner}\right{box.ends[1]}{box.scripts}"


def _boxed(row: Row) -> str:
    """One box, or several where one would be too wide."""
    if all(box.tex in (r"\,", r"\cdot", ",") for box in row):
        return source(row)
    if total(row) <= _WIDEST or (len(row) == 1 and not row[0].parts):
        return rf"\boxed{{{source(row)}}}"
    if len(_terms(row)) > 1:
        return _sum(row, ())
    if len(row) > 1:
        return f"{_boxed(row[: len(row) // 2])} {_boxed(row[len(row) // 2 :])}"
    inner = [_boxed(part) for part in row[0].parts]
    return rf"\frac{{{inner[0]}}}{{{inner[1]}}}" if row[0].kind == "fraction" else _around(row[0], inner[0])


def _partners(
    ours: Sequence[_Part],
    theirs: Sequence[_Part],
    alike: Callable[[_Part, _Part], bool],
    tex: Callable[[_Part], str],
) -> dict[int, _Part]:
    """The counterpart of each of our parts that has one, by position. The closest pairs are made first."""
    pairs = sorted(
        (-_likeness(tex(a), tex(b)), i, j)
        for i, a in enumerate(ours)
        for j, b in enumerate(theirs)
        if tex(a) == tex(b) or alike(a, b)
    )
    found: dict[int, int] = {}
    for _, i, j in pairs:
        if i not in found and j not in found.values():
            found[i] = j
    return {i: theirs[j] for i, j in found.items()}


def _likeness(a: str, b: str) -> float:
    """The share of symbols in common. Only equal texts reach 1."""
    first, second = ([word for word in each.split() if word not in "+-"] for each in (a, b))
    return 1.0 if a == b else 0.99 * SequenceMatcher(None, first, second).quick_ratio()
