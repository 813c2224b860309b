"""Displayed equations, matrices and tables. What cannot wrap scrolls in its own box."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from codegen.html.inline import prose, typeset
from codegen.latex.breaking import lines
from codegen.latex.inline import mathematics
from codegen.latex.measure import parse, width
from codegen.latex.printer import Printer, number
from codegen.report.document import Equation, Math, Matrix, Table, Text

_ROOM = 40  # ems for the right side of an equation
_WIDEST_LEFT = 6.5  # a wider left side stands on a line of its own
_COPY = '<button class="copy" aria-label="Copy as LaTeX">LaTeX</button>'


def equations(rows: Sequence[Equation], printer: Printer) -> str:
    return f'<div class="equations">{"".join(_equation(row, printer) for row in rows)}</div>'


def _equation(row: Equation, printer: Printer) -> str:
    left, right = mathematics(row.left, printer), mathematics(row.right, printer)
    wraps = all(box.width < _ROOM / 2 for box in parse(right))  # at its signs, as the window allows
    first, *rest = [right] if wraps else lines(right, _ROOM)
    shown = [f"{row.relation} {first}", *rest]
    if row.value is not None and (value := number(row.value)) != right:
        shown[-1] += f" = {value}" if float(f"{row.value:.6g}") == row.value else rf" \approx {value}"
    note = f' <span class="note">{prose(row.note, printer)}</span>' if row.note else ""
    return _row(f"{left} {row.relation} {right}", left, typeset(shown, display=True) + note)


def _row(tex: str, left: str, right: str) -> str:
    kind = "equation wide" if width(left) > _WIDEST_LEFT else "equation"
    return (
        f'<div class="{kind}" data-tex="{escape(tex)}"><div>{typeset([left], display=True)}</div>'
        f'<div class="right">{right}</div>{_COPY}</div>\n'
    )


def matrix(block: Matrix, printer: Printer) -> str:
    """A wide matrix is given by its entries that are not zero, which can be read without scrolling."""
    name, entries = mathematics(block.name, printer), block.entries
    tex = printer(entries)
    if width(tex) <= _ROOM:
        return f'<div class="equations">{_row(f"{name} = {tex}", name, typeset([f"= {tex}"], True))}</div>'
    labels = [printer(label) for label in block.labels or range(1, max(entries.shape) + 1)]
    rows = [
        Equation(Math((f"{name}[{labels[i]}{f',{labels[j]}' * (entries.cols > 1)}]",)), entries[i, j])
        for i, j in sorted(entries.todok())
    ]
    others = "<p>All other entries are zero.</p>" * (len(rows) < len(entries))
    return equations(rows, printer) + others


def table(block: Table, printer: Printer) -> str:
    def row(cells: Sequence[Text], tag: str) -> str:
        aligned = zip(cells, block.align, strict=True)
        return "".join(f'<{tag} class="{side}">{prose(cell, printer)}</{tag}>' for cell, side in aligned)

    body = "".join(f"<tr>{row(cells, 'td')}</tr>\n" for cells in block.rows)
    head = f"<thead><tr>{row(block.header, 'th')}</tr></thead>"
    return f'<div class="table"><table>{head}<tbody>\n{body}</tbody></table></div>'
