"""Displayed equations, matrices and tables, each fitted to the line."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import S

from codegen.latex.breaking import INDENT, lines
from codegen.latex.inline import LINE, mathematics, prose, prose_width
from codegen.latex.measure import width
from codegen.latex.printer import Printer, number
from codegen.report.document import Equation, Math, Matrix, Table

MARGIN = 1.5  # the indent of a display, in ems
_ROOM = LINE - MARGIN - 0.5
_RELATION = 1.4
_WIDEST_LEFT = 12  # a wider left side stands on a line of its own
_NOTE = 0.86  # the size of a note's type
_GAP = 1.2  # between the columns of a table
_TALLEST = 24  # rows of a matrix


def equations(rows: Sequence[Equation], printer: Printer) -> str:
    lefts = [mathematics(row.left, printer) for row in rows]
    room = _ROOM - _RELATION - max((w for w in map(width, lefts) if w <= _WIDEST_LEFT), default=0)
    set_lines = []
    for row, left in zip(rows, lefts, strict=True):
        if width(left) > _WIDEST_LEFT:
            set_lines += [f"&{line}" for line in lines(left, room)]
            left = ""
        first, *rest = right = lines(mathematics(row.right, printer), room)
        set_lines += [f"{left} &{row.relation} {first}", *(rf"&\qquad {{}}{line}" for line in rest)]
        used = width(right[-1]) + INDENT * bool(rest)
        if row.value is not None and (shown := number(row.value)) != first:
            value = rf"\approx {shown}" if float(f"{row.value:.6g}") != row.value else f"= {shown}"
            if (used := used + width(value)) > room:
                set_lines.append("&")
                used = width(value)
            set_lines[-1] += f" {value}"
        if row.note:
            note = rf"\note{{{prose(row.note, printer)}}}"
            if used + _NOTE * prose_width(row.note, printer) + 2.5 < room:
                set_lines[-1] += rf" \tag*{{{note}}}"
            else:
                set_lines[-1] += rf" \\*[-2pt] &\quad\parbox[t]{{{room - 1:.1f}em}}{{\raggedright{note}}}"
    return "\\begin{align*}\n" + " \\\\\n".join(set_lines) + "\n\\end{align*}"


def matrix(block: Matrix, printer: Printer) -> str:
    """The whole matrix where it fits the line, and otherwise its entries that are not zero."""
    name, entries = mathematics(block.name, printer), block.entries
    if entries.rows <= _TALLEST and width(whole := f"{name} = {printer(entries)}") <= _ROOM:
        if r"\frac" in whole:
            whole = whole.replace(r"\frac", r"\dfrac").replace(r" \\ ", r" \\[2ex] ")
        return f"\\begin{{align*}}\n{whole}\n\\end{{align*}}"
    labels = block.labels or range(1, max(entries.shape) + 1)
    rows = []
    for (i, j), entry in sorted(entries.todok().items()):
        place = ",".join(printer(labels[k]) for k in ((i,) if entries.cols == 1 else (i, j)))
        rows.append(Equation(Math((f"{name}[{place}]",)), entry))
    if len(rows) < len(entries):
        rows.append(Equation(Math((rf"{name}[\,\cdot\,]",)), S.Zero, note=("every other entry",)))
    return _in_columns(rows, printer)


def _in_columns(rows: list[Equation], printer: Printer) -> str:
    """Short entries go three to a line, and the others follow."""
    cells = {row: f"{mathematics(row.left, printer)} &= {mathematics(row.right, printer)}" for row in rows}
    left = max(width(mathematics(row.left, printer)) for row in rows) + _RELATION
    short = [
        row for row in rows if not row.note and left + width(mathematics(row.right, printer)) < _ROOM / 3 - 1
    ]
    if len(short) < 6:
        return equations(rows, printer)
    grid = " \\\\\n".join(" & ".join(cells[row] for row in short[i : i + 3]) for i in range(0, len(short), 3))
    rest = [row for row in rows if row not in short]
    return f"\\begin{{align*}}\n{grid}\n\\end{{align*}}" + (
        "\n\\vspace{-2\\baselineskip}\n" + equations(rest, printer) if rest else ""
    )


def table(block: Table, printer: Printer) -> str:
    """Narrow columns keep their width, and the others share what is left and wrap."""
    natural = [
        max(prose_width(cell, printer) for cell in column)
        for column in zip(block.header, *block.rows, strict=True)
    ]
    spare, widths = LINE - 0.2 - _GAP * (len(natural) - 1), {}
    for done, i in enumerate(sorted(range(len(natural)), key=natural.__getitem__)):
        widths[i] = min(natural[i], spare / (len(natural) - done))
        spare -= widths[i]
    columns = "".join(
        side if widths[i] == natural[i] else f"P{{{widths[i] - 0.05:.1f}em}}"
        for i, side in enumerate(block.align)
    )
    header, *rows = (
        " & ".join(prose(cell, printer, widths[i] + 0.01) for i, cell in enumerate(row))
        for row in (block.header, *block.rows)
    )
    body = "".join(row + (" \\\\[3pt]\n" if r"\frac" in row else " \\\\\n") for row in rows)
    return (
        f"\\begin{{longtable}}[l]{{@{{}}{columns}@{{}}}}\n\\toprule\n{header} \\\\\n\\midrule\n\\endhead\n"
        f"\\bottomrule\n\\endfoot\n{body}\\end{{longtable}}"
    )
