"""A report's description as one HTML page."""

from __future__ import annotations

import hashlib
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Mapping
from html import escape
from typing import get_args

from codegen.html import displays
from codegen.html.inline import badge, prose, typeset
from codegen.latex.inline import anchor
from codegen.latex.names import from_name
from codegen.latex.printer import Printer
from codegen.report import document as d
from codegen.templating import templates
from symbolic.claims.verdict import Outcome

_TEMPLATES = templates("codegen.html").overlay(autoescape=True)
_LISTED = 2  # levels of sections in the contents


def render(document: d.Document, figures: Mapping[str, bytes]) -> str:
    """The page. `figures` has the SVG file of each figure, by its path in the report's folder."""
    page = _Page(figures)
    summary = page.blocks(document.summary, Printer())
    body = page.blocks((*document.sections, *document.appendices), Printer())
    script = _TEMPLATES.get_template("report.js").render()
    return _TEMPLATES.get_template("report.html.j2").render(
        document=document,
        summary=summary,
        body=body,
        contents=page.contents,
        verdicts=[name for name in get_args(Outcome) if name in page.verdicts],
        script=script,
        digest=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _title(text: str) -> str:
    return escape(text).replace("R0", typeset([from_name("R0")]))


class _Page:
    """Renders blocks, and gathers the contents and the verdicts on the way."""

    def __init__(self, figures: Mapping[str, bytes]) -> None:
        self.figures = figures
        self.contents: list[tuple[int, str, str]] = []  # level, target and title
        self.verdicts: set[str] = set()
        self.counts: Counter[str] = Counter()

    def blocks(self, blocks: Iterable[d.Block], printer: Printer, level: int = 0) -> str:
        return "\n".join(self.block(block, printer, level) for block in blocks)

    def block(self, block: d.Block, printer: Printer, level: int) -> str:
        match block:
            case d.Section():
                return self.section(block, printer, level)
            case d.Heading():
                return f"<h2>{_title(block.title)}</h2>"
            case d.Paragraph():
                return f"<p>{prose(block.text, printer)}</p>"
            case d.Items():
                return f"<ul>{''.join(f'<li>{prose(item, printer)}</li>' for item in block.items)}</ul>"
            case d.Definitions():
                return f'<p class="where">where</p>{displays.equations(block.rows, printer)}'
            case d.Equations():
                return displays.equations(block.rows, printer)
            case d.Matrix():
                return displays.matrix(block, printer)
            case d.Table():
                return displays.table(block, printer)
            case d.Figure():
                return self.figure(block, printer)
        self.verdicts.add(block.verdict)
        return (
            f'<article id="{anchor(block.anchor)}" data-verdict="{escape(block.verdict)}">'
            f"<header><strong>{escape(block.id)}</strong> <span>{prose(block.source, printer)}</span> "
            f"{badge(block.verdict)}</header>\n{self.blocks(block.blocks, printer, level)}</article>"
        )

    def section(self, section: d.Section, printer: Printer, level: int) -> str:
        if section.model is not None:
            printer = Printer(section.model)
        if not section.title:
            return self.blocks(section.blocks, printer, level)
        self.counts["section"] += 1
        target = anchor(section.anchor) if section.anchor else f"section-{self.counts['section']}"
        title, tag = _title(section.title), f"h{min(level + 2, 6)}"
        if level < _LISTED:
            self.contents.append((level, target, title))
        body = self.blocks(section.blocks, printer, level + 1)
        return f'<section id="{target}"><{tag}>{title}</{tag}>\n{body}</section>'

    def figure(self, figure: d.Figure, printer: Printer) -> str:
        """As an image, an SVG keeps its styles and its ids to itself."""
        self.counts["figure"] += 1
        name, picture = f"Figure {self.counts['figure']}", b64encode(self.figures[f"{figure.name}.svg"])
        return (
            f'<figure><img alt="{name}" src="data:image/svg+xml;base64,{picture.decode()}">'
            f"<figcaption><strong>{name}.</strong> {prose(figure.caption, printer)}</figcaption></figure>"
        )
