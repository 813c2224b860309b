"""Displayed equations, matrices and tables, each fitted to the line."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from codegen.latex.breaking import INDENT, lines
from codegen.latex.inline import LINE, mathematics, prose, prose_width
from codegen.latex.measure import width
from codegen.latex.printer import Printer, number
from codegen.report.document import Equation, Math, Matrix, Table

MARGIN = 1.5  # the indent of a display, in ems
_SIDES = MARGIN + 0.5
_RELATION = 1.4
_WIDEST_LEFT = 12  # a wider left side stands on a line of its own
_NOTE = 0.76  # the size of a note's type
_GAP = 1.2  # between the columns of a table
_BESIDE_PROSE = 11  # the widest column beside one of paragraphs
_UNBROKEN = 12  # rows of a table that stays on one page; an equation's lines are twice as tall
_PLAIN_ROWS = 14  # in each piece of a plain table, which cannot run over a page
_ROW_END = {False: " \\\\\n", True: " \\\\*\n"}  # by whether the next row stays on the same page
_SLACK = (
    r"\noalign{\vskip 14pt}"  # or a last row that only just fits can reach the next page without a header
)
_TALLEST = 24  # rows of a matrix


def equations(rows: Sequence[Equation], printer: Printer, line: float = LINE) -> str:
    lefts = (width(mathematics(row.left, printer)) for row in rows)
    room = line - _SIDES - _RELATION - max((left for left in lefts if left <= _WIDEST_LEFT), default=0)
    parts = []
    for row in rows:
        found = _equation(row, printer, room)
        stays = len(rows) <= _UNBROKEN / 2 or mathematics(row.left, printer).startswith(r"\text{printed}")
        parts += [_ROW_END[len(found) <= _UNBROKEN / 2].join(found), _ROW_END[stays]]
    return _aligned("".join(parts[:-1]))


def _aligned(body: str) -> str:
    return f"\\begin{{align*}}\n{body}\n\\end{{align*}}"


def _equation(row: Equation, printer: Printer, room: float) -> list[str]:
    """The lines of one equation. Its value and its note share the last line where there is space."""
    left, right = mathematics(row.left, printer), lines(mathematics(row.right, printer), room)
    found = [f"{left} &{row.relation} {right[0]}"]
    if width(left) > _WIDEST_LEFT:
        broken = lines(left, room)
        found = [rf"&\mathopen{{}}{line}" for line in broken]
        if width(broken[-1]) + INDENT + _RELATION + width(right[0]) < room and not right[1:]:
            right = [f"{found.pop()[1:]} {row.relation} {right[0]}"]
            found.append(f"&{right[0]}")
        else:
            found.append(f"&{row.relation} {right[0]}")
    found += [rf"&\qquad {{}}{line}" for line in right[1:]]
    used = width(right[-1]) + INDENT * (len(right) > 1)
    if value := value_after(right[0], row.value):
        if (used := used + width(value)) > room:
            found.append("&")
            used = width(value)
        found[-1] += f" {value}"
    if row.note:
        note = rf"\note{{{prose(row.note, printer)}}}"
        if used + _NOTE * prose_width(row.note, printer) + 1 < room:
            found[-1] += rf" \tag*{{{note}}}"
        else:
            found.append(rf"&\quad\parbox[t]{{{room - 1:.1f}em}}{{\raggedright{note}}}")
    return found


def value_after(formula: str, value: float | None) -> str:
    """The sign and the number that follow a formula, unless it is that number."""
    if value is None or (shown := number(value)) == formula:
        return ""
    return f"= {shown}" if float(f"{value:.6g}") == value else rf"\approx {shown}"


def by_entry(block: Matrix, printer: Printer) -> list[Equation]:
    """The entries that are not zero."""
    name, entries = mathematics(block.name, printer), block.entries
    labels = [printer(label) for label in block.labels or range(1, max(entries.shape) + 1)]
    return [
        Equation(
            Math((f"{name}[{labels[i]}]" if entries.cols == 1 else f"{name}[{labels[i]},{labels[j]}]",)),
            entry,
        )
        for (i, j), entry in sorted(entries.todok().items())
    ]


def matrix(block: Matrix, printer: Printer, line: float = LINE) -> str:
    """The whole matrix where it fits the line, and otherwise its entries that are not zero."""
    name, entries = mathematics(block.name, printer), block.entries
    if entries.rows <= _TALLEST and width(whole := f"{name} = {printer(entries)}") <= line - _SIDES:
        *upper, last = whole.replace(r"\frac", r"\dfrac").split(r" \\ ")
        whole = "".join(row + (r" \\[2ex] " if r"\dfrac" in row else r" \\[2pt] ") for row in upper) + last
        return _aligned(whole)
    rows = by_entry(block, printer)
    return _in_columns(rows, printer, line) + "\n(the other entries are zero)" * (len(rows) < len(entries))


def _in_columns(rows: list[Equation], printer: Printer, line: float) -> str:
    """Short entries go two or three to a line, whichever takes fewer lines, and the others follow."""
    sides = {row: (mathematics(row.left, printer), mathematics(row.right, printer)) for row in rows}
    left = max(width(name) for name, _ in sides.values()) + _RELATION
    fitting = {
        n: [row for row in rows if left + width(sides[row][1]) < (line - _SIDES) / n - 0.7] for n in (2, 3)
    }
    across = max(fitting, key=lambda n: len(fitting[n]) * (1 - 1 / n))
    if len(short := fitting[across]) < 6:
        return equations(rows, printer, line)
    cells = [" &= ".join(sides[row]) for row in short]
    grid = _aligned(
        _ROW_END[False].join(" & ".join(cells[i : i + across]) for i in range(0, len(cells), across))
    )
    rest = [row for row in rows if row not in short]
    return f"{grid}\nand\n{equations(rest, printer, line)}" if rest else grid


def first_lines(block: Table) -> int:
    """The lines of text that a table takes before a page can end."""
    return 3 + (len(block.rows) if len(block.rows) <= _UNBROKEN else 3)


def _folded(block: Table) -> Table:
    """A long and narrow table, with its second half beside the first."""
    half, blank = (len(block.rows) + 1) // 2, ((),) * len(block.header)
    pairs = zip_longest(block.rows[:half], block.rows[half:], fillvalue=blank)
    rows = tuple((*left, (), *right) for left, right in pairs)
    return Table((*block.header, (), *block.header), rows, f"{block.align}l{block.align}")


def table(block: Table, printer: Printer, line: float = LINE, plain: bool = False) -> str:
    """Narrow columns keep their width, and the others share the rest and wrap. A `plain` one needs no package."""
    natural = [
        max(prose_width(cell, printer) for cell in column)
        for column in zip(block.header, *block.rows, strict=True)
    ]
    if len(block.rows) > _UNBROKEN and 2 * (sum(natural) + _GAP * len(natural)) + _GAP < line:
        block, natural = _folded(block), [*natural, 0, *natural]
    spare, widths = line - 0.2 - 0.6 * plain - _GAP * (len(natural) - 1), {}
    for done, i in enumerate(sorted(range(len(natural)), key=natural.__getitem__)):
        yields = (
            _BESIDE_PROSE if 1.6 * natural[i] < max(natural) and natural[i] < line < sum(natural) else line
        )
        widths[i] = min(natural[i], spare / (len(natural) - done), yields)
        spare -= widths[i]
    columns = "".join(
        side if widths[i] == natural[i] else f"{'p' if plain else 'P'}{{{widths[i] - 0.05:.1f}em}}"
        for i, side in enumerate(block.align)
    )
    header, *rows = (
        " & ".join(prose(cell, printer, widths[i] + 0.01) for i, cell in enumerate(row))
        for row in (block.header, *block.rows)
    )
    rows = [row.replace(r"\frac", r"\dfrac") for row in rows]
    if plain:
        ruled = (
            f"\\begin{{tabular}}{{@{{}}{columns}@{{}}}}\n\\hline\n{header} \\\\\n\\hline\n"
            + "".join(
                row + (" \\\\[2ex]\n" if r"\dfrac" in row else " \\\\\n") for row in rows[i : i + _PLAIN_ROWS]
            )
            + "\\hline\n\\end{tabular}"
            for i in range(0, len(rows), _PLAIN_ROWS)
        )
        return "\n\n".join(f"\\medskip\\noindent{part}\\medskip" for part in ruled)
    end = " \\\\*" if len(rows) <= _UNBROKEN else " \\\\"
    gap = "[3pt]" if sum(natural) > line else ""
    body = "".join(row + end + ("[2ex]" if r"\dfrac" in row else gap) + "\n" for row in rows)
    return (
        f"\\begin{{longtable}}[l]{{@{{}}{columns}@{{}}}}\n\\toprule\n{header} \\\\\n\\midrule\n\\endhead\n"
        f"\\bottomrule\n{_SLACK}\n\\endfoot\n\\bottomrule\n\\endlastfoot\n{body}\\end{{longtable}}"
    )
