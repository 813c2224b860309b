"""The structure of a line of LaTeX mathematics, and its width in ems of 10-point Computer Modern.

Working on LaTeX, and not on sympy expressions, lets one method serve our printer, a model's own notation
and latexify's output. Widths err on the wide side.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

from codegen.latex.tokens import Cursor

_WIDTHS = {
    token: width
    for width, tokens in {
        0.0: r"\mathopen \mathclose \displaystyle \allowbreak",
        0.17: r"\,",
        0.3: r"| [ ] ' \;",
        0.42: r"( ) i l t \iota \epsilon \ell",
        0.5: r"b c e j o q r s I / * \{ \} \theta \varepsilon",
        0.54: r"a g p v y z \xi \rho \zeta \eta",
        0.6: r"d f h k n u x \gamma \delta \lambda \mu \nu \kappa \pi \tau",
        0.7: r"J L S T \Lambda \psi",
        0.77: r"w A C E P R \Omega \Pi \Theta \Phi \Psi \Sigma",
        0.92: r"m D H K N X \Delta",
        1.1: r"M W \infty \quad",
        1.7: r"\exp \log \sin \cos \tan",
        2.3: r"\max \min \sinh \cosh \tanh \det",
        3.2: r"\arctan",
    }.items()
    for token in tokens.split()
}
_OPERATORS = dict.fromkeys(("+", "-", r"\times"), 1.23) | {r"\cdot": 0.73, ",": 0.45}
_OPERATORS |= dict.fromkeys(("=", "<", ">", r"\le", r"\ge", r"\ne", r"\approx"), 1.34)
_WRAPPERS = re.compile(r"\\(math(?!open|close)\w+|text\w*|operatorname|(wide)?(hat|tilde)|bar|dot|overline)")
_SCRIPT = 0.82  # the small fonts are wider than their size suggests


@dataclass(frozen=True)
class Box:
    """`parts` are the rows inside a fraction, root or fence. `scripts` follow it, and are part of `tex`."""

    tex: str
    width: float
    kind: str = "atom"
    parts: tuple[Row, ...] = ()
    ends: tuple[str, str] = ("", "")
    scripts: str = ""


Row = tuple[Box, ...]


def total(row: Row) -> float:
    return sum(box.width for box in row)


def source(row: Row) -> str:
    return " ".join(box.tex for box in row)


@lru_cache(maxsize=4096)
def parse(tex: str) -> Row:
    return _Parser(tex).row(())


def width(tex: str) -> float:
    return total(parse(tex))


def text_width(text: str) -> float:
    """The width of plain text in the roman font."""
    return sum(0.34 if c in " .,;:'ijlftr()-" else 0.8 if c.isupper() or c in "mw" else 0.54 for c in text)


def _in_script(box: Box) -> float:
    """An operator in a script has no space round it."""
    if box.kind != "operator":
        return box.width
    return 0.3 if box.tex == "," else 0.8


class _Parser(Cursor):
    def row(self, until: tuple[str, ...]) -> Row:
        boxes = []
        while (token := self.peek()) and token not in until and not token.startswith(r"\end"):
            boxes.append(self.scripted())
        return tuple(box for box in boxes if box.tex not in (r"\mathopen{}", r"\mathclose{}"))

    def argument(self) -> Row:
        if self.peek() != "{":
            return (self.box(),)
        self.take()
        row = self.row(("}",))
        self.take()
        return row

    def scripted(self) -> Box:
        start = self.at
        box = self.box()
        bare, widths = self.at, [0.0]
        while self.peek() in ("_", "^"):
            self.take()
            widths.append(0.05 + _SCRIPT * sum(map(_in_script, self.argument())))
        return replace(box, tex=self.since(start), width=box.width + max(widths), scripts=self.since(bare))

    def box(self) -> Box:
        if self.peek() == "{":
            return Box("", total(self.argument()))
        token = self.take()
        if token in (r"\mathopen", r"\mathclose"):
            return Box("", total(self.argument()))
        if token == r"\frac":
            parts = (self.argument(), self.argument())
            return Box("", max(map(total, parts)) + 0.25, "fraction", parts)
        if token == r"\sqrt":
            inner = self.argument()
            return Box("", total(inner) + 1.05, "root", (inner,))
        if token == r"\boxed":
            return Box("", total(self.argument()) + 0.7)
        if token == r"\mathbin":
            return Box("", total(self.argument()), "operator")
        if token in (r"\left", "("):
            return self.fence(token)
        if token.startswith(r"\begin"):
            return self.array()
        if _WRAPPERS.fullmatch(token):
            return Box("", total(self.argument()))
        if token in _OPERATORS:
            return Box(token, _OPERATORS[token], "operator")
        if token[:1].isdigit():
            return Box(token, 0.5 * len(token))
        return Box(token, _WIDTHS.get(token, 0.82 if token.isupper() else 0.66))

    def fence(self, token: str) -> Box:
        left = self.take() if token == r"\left" else token
        inner = self.row((r"\right", "}") if token == r"\left" else (")", "}"))
        right = self.take() if self.peek() != "}" else ""
        if right == r"\right":
            right = self.take()
            if self.peek() == r"\mathclose":
                self.box()
        grown = token == r"\left" and re.search(r"\\frac|\\sqrt|\\begin", source(inner))
        brackets = 1.9 if grown else 0.8 if token == "(" else 0.95
        return Box("", total(inner) + brackets, "fence", (inner,), (left, right))

    def array(self) -> Box:
        rows: list[list[float]] = [[]]
        while True:
            rows[-1].append(total(self.row(("&", r"\\"))))
            if (token := self.take()) == r"\\":
                rows.append([])
            elif token != "&":
                return Box("", 1 + sum(1 + max(column) for column in zip_longest(*rows, fillvalue=0.0)))
