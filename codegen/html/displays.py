"""Displayed equations, matrices and tables. What cannot wrap scrolls in its own box."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape

from sympy import Basic

from codegen.html.inline import prose, typeset
from codegen.latex.breaking import lines
from codegen.latex.displays import by_entry, value_after
from codegen.latex.inline import mathematics
from codegen.latex.measure import parse, width
from codegen.latex.printer import Printer
from codegen.report.document import Contrast, Equation, Math, Matrix, Table, Text

_ROOM = 40  # ems for the right side of an equation
_WIDEST_LEFT = 9  # a wider left side stands on a line of its own
_PHONE = 19  # on a phone, the right side starts below the left if they cannot wrap to this width
_SHORT_ENTRY, _FEW_ENTRIES = 13, 6  # short entries of a matrix stand in columns, unless they are few
# A left side that is no mathematics, such as "printed" or "printed[1,2]".
_LABEL = re.compile(r"(\\text\{\w+\}(\[.*\])?)?(?P<transposed>\^\{\\mathsf\{T\}\})?")
_AFTER_A_TERM = r"\,"  # so that a sign that starts a line is spaced as one between terms
_COPY = '<button class="copy" aria-label="Copy as LaTeX">LaTeX</button>'


def equations(rows: Sequence[Equation], printer: Printer) -> str:
    return f'<div class="equations">{"".join(_equation(row, printer) for row in rows)}</div>'


def _equation(row: Equation, printer: Printer) -> str:
    left, right = mathematics(row.left, printer), mathematics(row.right, printer)
    widest = max((box.width for box in parse(right)), default=0)
    wraps = widest < _ROOM / 2  # at its signs, as the window allows
    first, *rest = [right] if wraps else lines(right, _ROOM)
    relation = r":\quad" if row.relation == ":" else row.relation
    shown = [f"{relation} {first}", *(f"{_AFTER_A_TERM}{line}" for line in rest)]
    if value := value_after(right, row.value):
        shown[-1] += f" {value}"
    note = f' <span class="note">{prose(row.note, printer)}</span>' if row.note else ""
    copied = _copied(left, row.relation, mathematics(_unmarked(row.right), printer))
    return _row(copied, left, typeset(shown, display=True) + note, widest)


def _unmarked(side: Math | Basic) -> Math | Basic:
    """Without the boxes that mark where two formulas differ."""
    if not isinstance(side, Math):
        return side
    return Math(tuple(part.formula if isinstance(part, Contrast) else part for part in side.parts))


def _copied(left: str, relation: str, right: str) -> str:
    """What an author would paste into a manuscript."""
    label = _LABEL.fullmatch(left)
    return right + (label["transposed"] or "") if label else f"{left} {relation} {right}"


def _row(copied: str, left: str, right: str, widest: float) -> str:
    """`left` is LaTeX, and `right` is HTML whose `widest` part cannot wrap."""
    kind = "equation" + " wide" * (width(left) > _WIDEST_LEFT) + " long" * (width(left) + widest > _PHONE)
    return (
        f'<div class="{kind}" data-tex="{escape(copied)}"><div class="left">{typeset([left], display=True)}</div>'
        f'<div class="right">{right}</div>{_COPY}</div>\n'
    )


def matrix(block: Matrix, printer: Printer) -> str:
    """A wide matrix is given by its entries that are not zero, which can be read without scrolling."""
    name, entries = mathematics(block.name, printer), block.entries
    if width(tex := printer(entries)) <= _ROOM:
        row = _row(_copied(name, "=", tex), name, typeset([f"= {tex}"], display=True), width(tex))
        return f'<div class="equations">{row}</div>'
    rows = by_entry(block, printer)
    return _entries(rows, printer) + "<p>All other entries are zero.</p>" * (len(rows) < len(entries))


def _entries(rows: list[Equation], printer: Printer) -> str:
    """The short ones in as many columns as the window has room for, and then the others."""
    sides = {row: (mathematics(row.left, printer), "=", mathematics(row.right, printer)) for row in rows}
    short = {row: parts for row, parts in sides.items() if width(" ".join(parts)) <= _SHORT_ENTRY}
    if len(short) < _FEW_ENTRIES:
        return equations(rows, printer)
    cells = "".join(
        f'<div data-tex="{escape(_copied(*parts))}">{typeset([" ".join(parts)], display=True)}</div>\n'
        for parts in short.values()
    )
    return f'<div class="entries">{cells}</div>' + equations(
        [row for row in rows if row not in short], printer
    )


def table(block: Table, printer: Printer) -> str:
    def row(cells: Sequence[Text], tag: str) -> str:
        aligned = zip(cells, block.align, strict=True)
        return "".join(f'<{tag} class="{side}">{prose(cell, printer)}</{tag}>' for cell, side in aligned)

    body = "".join(f"<tr>{row(cells, 'td')}</tr>\n" for cells in block.rows)
    head = f"<thead><tr>{row(block.header, 'th')}</tr></thead>"
    return f'<div class="table"><table>{head}<tbody>\n{body}</tbody></table></div>'
