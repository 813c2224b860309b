"""Runs of prose and formulas as HTML. Each formula carries its LaTeX, for the reader to copy."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from codegen.html.mathml import Unknown, pieces
from codegen.latex.inline import anchor, mathematics
from codegen.latex.names import from_name
from codegen.latex.printer import Printer
from codegen.report.document import Badge, Code, Inline, Link, Math, Name, Strong, Text


def typeset(lines: Sequence[str], display: bool = False) -> str:
    """LaTeX that we cannot typeset is shown as it is, and never in part."""
    start = '<math displaystyle="true">' if display else "<math>"
    try:
        return "<br>".join("<wbr>".join(f"{start}{part}</math>" for part in pieces(tex)) for tex in lines)
    except Unknown:
        return f'<code class="latex">{escape(" ".join(lines))}</code>'


def formula(tex: str) -> str:
    return f'<span data-tex="{escape(tex)}">{typeset([tex])}</span>'


def prose(text: Text, printer: Printer) -> str:
    return "".join(_inline(part, printer) for part in text)


def badge(verdict: str) -> str:
    return f'<span class="badge" data-badge="{escape(verdict)}">{escape(verdict)}</span>'


def _inline(part: Inline, printer: Printer) -> str:
    match part:
        case Math():
            return formula(mathematics(part, printer))
        case Name(text):
            return formula(from_name(text))
        case Code(text):
            return f"<code>{escape(text)}</code>"
        case Strong(text):
            return f"<strong>{escape(text)}</strong>"
        case Link(text, target):
            return f'<a href="#{anchor(target)}">{escape(text)}</a>'
        case Badge(verdict):
            return badge(verdict)
    return escape(part)
