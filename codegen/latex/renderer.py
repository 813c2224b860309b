"""A report's description as a LaTeX document."""

from __future__ import annotations

from collections.abc import Iterable

from codegen.latex import displays
from codegen.latex.escape import escape
from codegen.latex.inline import LINE, anchor, prose
from codegen.latex.printer import Printer
from codegen.report import document as d
from codegen.templating import templates

_HEADINGS = ("section", "subsection", "subsubsection*")
_TEMPLATES = templates("codegen.latex").overlay("<%", "%>", "<< ", ">>", "<#", "#>")  # braces are TeX's
_TEMPLATES.filters["escape"] = escape


def render(document: d.Document) -> dict[str, str]:
    """The text of each file of the report's folder, by relative path."""
    renderer = _Renderer()
    text = _TEMPLATES.get_template("report.tex.j2").render(
        line=LINE,
        indent=displays.MARGIN,
        document=document,
        sections=[renderer.blocks([section], Printer()) for section in document.sections],
        appendices=[renderer.blocks([section], Printer()) for section in document.appendices],
        summary=renderer.blocks(document.summary, Printer()),
    )
    return {f"{document.name}.tex": text}


class _Renderer:
    """Keeps one printer a model, so that a name looks the same throughout the report."""

    def __init__(self) -> None:
        self._printers: dict[str, Printer] = {}

    def blocks(self, blocks: Iterable[d.Block], printer: Printer, level: int = 0) -> str:
        text, open_paragraph = "", False
        for block in blocks:
            display = isinstance(block, d.Equations | d.Matrix) and not isinstance(block, d.Definitions)
            joined = isinstance(block, d.Definitions) or (display and open_paragraph)
            if display and not open_paragraph:  # or TeX would set an empty line above it
                text += "\n\n\\nobreak\\vspace{-\\baselineskip}\\vspace{-\\parskip}"
                joined = True
            text += ("\n" if joined else "\n\n") + self._block(block, printer, level)
            open_paragraph = isinstance(block, d.Paragraph)
        return text.lstrip()

    def _block(self, block: d.Block, printer: Printer, level: int) -> str:
        match block:
            case d.Section():
                return self._section(block, printer, level)
            case d.Paragraph(text):
                return prose(text, printer)
            case d.Items(items):
                body = "".join(f"\\item {prose(item, printer)}\n" for item in items)
                return f"\\begin{{itemize}}\\setlength{{\\itemsep}}{{0pt}}\n{body}\\end{{itemize}}"
            case d.Definitions(rows):
                return "where\n" + displays.equations(rows, printer)
            case d.Equations(rows):
                return displays.equations(rows, printer)
            case d.Matrix():
                return displays.matrix(block, printer)
            case d.Table():
                return displays.table(block, printer)
        head = [prose(text, printer) for text in ((block.id,), block.source, (d.Badge(block.verdict),))]
        arguments = "".join(f"{{{argument}}}" for argument in (anchor(block.anchor), *head))
        return f"\\claim{arguments}\n\n{self.blocks(block.blocks, printer, level)}"

    def _section(self, section: d.Section, printer: Printer, level: int) -> str:
        if (model := section.model) is not None:
            printer = self._printers.setdefault(model.name, Printer(model))
        if not section.title:
            return self.blocks(section.blocks, printer, level)
        plain = "".join(c if c.isascii() and (c.isalnum() or c in ",.:-") else " " for c in section.title)
        title = escape(section.title).replace("R0", r"$\mathcal{R}_0$")
        if title != plain:
            title = rf"\texorpdfstring{{{title}}}{{{plain}}}"
        target = f"\\hypertarget{{{anchor(section.anchor)}}}{{}}" if section.anchor else ""
        heading = f"\\keeplines{{7}}{target}\n\\{_HEADINGS[min(level, 2)]}{{{title}}}"
        return f"{heading}\n\n{self.blocks(section.blocks, printer, level + 1)}"
