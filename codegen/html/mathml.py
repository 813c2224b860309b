"""The LaTeX of our printer as MathML Core, which browsers typeset with no script.

General converters neither read the escapes of users' names nor say where a line may end.
"""

from __future__ import annotations

import re
from functools import lru_cache
from html import escape

from codegen.html import symbols as s
from codegen.latex.tokens import Cursor

_IGNORED = {r"\mathopen", r"\mathclose", r"\mathbin", r"\displaystyle", r"\allowbreak", r"\!", "$"}
_TEXT = {r"\text": "", r"\textrm": "", r"\textit": ' class="italic"', r"\mathit": ' class="italic"'}
_SIZES = {"big": 1.2, "Big": 1.8, "bigg": 2.4, "Bigg": 3.0}
_ARRAYS = {"pmatrix": ("(", ")"), "bmatrix": ("[", "]"), "cases": (r"\{", ".")}
_OPERATORS = s.RELATIONS | s.SUMS | s.SIGNS | {sign: sign for sign in ",;:.!"}
_BREAKS = {f"<mo>{escape(sign)}</mo>" for sign in (s.RELATIONS | s.SUMS).values()}
_OPENING = re.compile(r"<mo>[^<]*</mo>|<mo [^>]*>[(\[]</mo>")  # a sign after it has only one term
_TALL = re.compile("<mfrac|<msqrt|<mtable|[∫∑∏]")
_FIXED = ' stretchy="false"'
_NOTHING = "<mrow></mrow>"
_PRIME = '<mo class="prime" lspace="0" rspace="0">\u2032</mo>'
_NEW_ROW = r"\\"
_BRACKET = re.compile(r"(?:<msu[bp]>|<msubsup>)?<mo [^>]*>([()\[\]])</mo>")  # with its scripts, if it has any
_SHORT_BRACKET = 10  # symbols, among which no line ends


class Unknown(ValueError):
    """LaTeX that is outside our dialect."""


@lru_cache(maxsize=4096)
def pieces(tex: str) -> tuple[str, ...]:
    """The formula in parts, between which a line may end. Browsers do not break MathML themselves."""
    nodes = _Parser(re.sub(r"\\math(open|close)\{\}", "", tex)).row("")
    found, unbroken = [""], _unbroken(nodes)
    for i, node in enumerate(nodes):
        if node in _BREAKS and i not in unbroken:
            found.append(_NOTHING)  # so that the sign is spaced as one between two terms
        found[-1] += node
    return tuple(found)


def _unbroken(nodes: list[str]) -> set[int]:
    """The positions inside short brackets, and those beside a lone first symbol."""
    inside, opened = {0, 1}, list[int]()
    for i, node in enumerate(nodes):
        if not (bracket := _BRACKET.match(node)):
            continue
        if bracket[1] in "([":
            opened.append(i)
        elif opened and i - (start := opened.pop()) <= _SHORT_BRACKET:
            inside.update(range(start, i))
    return inside


def _grouped(nodes: list[str]) -> str:
    return nodes[0] if len(nodes) == 1 else f"<mrow>{''.join(nodes)}</mrow>"


def _fence(token: str, attributes: str = "") -> str:
    if token != "." and token not in s.FENCES:
        raise Unknown(token)
    tight = ' lspace="0" rspace="0"' if token in "|/" else ""
    return "" if token == "." else f"<mo{attributes}{tight}>{s.FENCES[token]}</mo>"


class _Parser(Cursor):
    def take(self) -> str:
        if not (token := super().take()):
            raise Unknown(self.tex)
        return token

    def row(self, *until: str) -> list[str]:
        nodes: list[str] = []
        while self.peek() not in until:
            node = self.scripted()
            if node in _BREAKS and nodes and _OPENING.fullmatch(nodes[-1]):
                node = node.replace("<mo>", '<mo form="prefix">')
            if node:
                nodes.append(node)
        return nodes

    def verbatim(self) -> str:
        """The source of the next argument."""
        if (token := self.take()) != "{":
            return token
        start, depth = self.at - 1, 1
        while depth:
            depth += {"{": 1, "}": -1}.get(self.take(), 0)
        return self.since(start)[1:-1]

    def argument(self) -> str:
        return self.atom() or _NOTHING

    def scripted(self) -> str:
        base = "" if self.peek() in ("_", "^") else self.atom()
        below, above = list[str](), list[str]()
        while (mark := self.peek()) in ("_", "^", "'"):
            self.take()
            if mark == "'":
                above.append(_PRIME)
            else:
                (below if mark == "_" else above).append(self.argument())
        if not (below or above):
            return base
        tag = "m" + "sub" * bool(below) + "sup" * bool(above)
        scripts = "".join(_grouped(script) for script in (below, above) if script)
        return f"<{tag}>{base or _NOTHING}{scripts}</{tag}>"

    def atom(self) -> str:
        token = self.take()
        if token == "{":
            nodes = self.row("}")
            self.take()
            return "" if not nodes else f"<mrow>{''.join(nodes)}</mrow>"
        if token[0].isdigit():
            return f"<mn>{token}</mn>"
        if token.isalpha() or token in s.LETTERS:
            upright = ' mathvariant="normal"' if token[1:2].isupper() else ""
            return f"<mi{upright}>{s.LETTERS.get(token, token)}</mi>"
        if token in _OPERATORS:
            return f"<mo>{escape(_OPERATORS[token])}</mo>"
        if token in s.FENCES:
            return _fence(token, _FIXED)
        if token in s.SPACES:
            return f'<mspace width="{s.SPACES[token]}em"></mspace>'
        return "" if token in _IGNORED else self.command(token)

    def command(self, token: str) -> str:
        if token in (r"\frac", r"\dfrac", r"\tfrac"):
            return f"<mfrac>{self.argument()}{self.argument()}</mfrac>"
        if token == r"\sqrt" and self.peek() != "[":
            return f"<msqrt>{self.argument()}</msqrt>"
        if token == r"\boxed":
            return f'<mrow class="boxed">{self.argument()}</mrow>'
        if token == r"\left":
            return self.fenced()
        if size := _SIZES.get(token[1:].rstrip("lr")):
            return _fence(self.take(), f' minsize="{size}em" maxsize="{size}em"')
        if token in s.ACCENTS:
            return f'<mover accent="true">{self.argument()}<mo>{s.ACCENTS[token]}</mo></mover>'
        if token.startswith(r"\begin") and token[7:-1] in _ARRAYS:
            return self.array(token[7:-1])
        if token == r"\resizebox":  # the page scrolls instead
            self.verbatim(), self.verbatim()
            return self.argument()
        return self.word(token)

    def fenced(self) -> str:
        """Brackets grow only round what is tall. A browser would stretch them for a subscript too."""
        left, inner = self.take(), "".join(self.row(r"\right"))
        self.take()
        size = "" if _TALL.search(inner) else _FIXED
        return f"<mrow>{_fence(left, size)}<mrow>{inner}</mrow>{_fence(self.take(), size)}</mrow>"

    def word(self, token: str) -> str:
        if s.FUNCTIONS.fullmatch(token) or token == r"\operatorname":
            name = self.verbatim() if token == r"\operatorname" else token[1:]
            return f'<mo lspace="0.17em" rspace="0.1em">{escape(s.unescaped(name))}</mo>'
        if token in s.ALPHABETS:
            alphabet = s.ALPHABETS[token]
            return re.sub(r"(?<=>)\w(?=</m[in]>)", lambda m: s.styled(m[0], alphabet), self.argument())
        if token == r"\mathrm":
            return self.argument().replace("<mi>", '<mi mathvariant="normal">')
        if token in _TEXT:
            text = escape(s.unescaped(self.verbatim())).replace(" ", "\xa0")
            return f"<mtext{_TEXT[token]}>{text}</mtext>"
        raise Unknown(token)

    def array(self, kind: str) -> str:
        end, rows, cells = rf"\end{{{kind}}}", "", ""
        while True:
            cells += f"<mtd>{''.join(self.row('&', _NEW_ROW, end))}</mtd>"
            if (token := self.take()) != "&":
                rows, cells = f"{rows}<mtr>{cells}</mtr>", ""
            if token == end:
                left, right = map(_fence, _ARRAYS[kind])
                return f'<mrow>{left}<mtable class="{kind}">{rows}</mtable>{right}</mrow>'
