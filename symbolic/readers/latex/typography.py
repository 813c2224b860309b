"""Removes what only arranges a formula on the page: spaces, sizes, labels, dollars and alignment."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symbolic.readers.latex.tokens import Cursor, Token, joined

MATRICES = ("matrix", "pmatrix", "bmatrix", "smallmatrix", "array")
_DISPLAY = re.compile(
    r"(equation|align|aligned|split|multline|multlined|gather|gathered|eqnarray|displaymath)\*?"
)
_SILENT = re.compile(
    r"[$~]|\\[][(),;:!> ]|\\(q?quad|(display|text|script)style|nonumber|notag|(no)?limits|allowbreak"
    r"|(thin|med|thick|en|x)space|math(open|close)|ensuremath)"
)
_SILENT_WITH_ARGUMENT = (r"\label", r"\tag", r"\hspace", r"\phantom", r"\hphantom", r"\vphantom")
_SIZE = re.compile(r"\\(left|right|middle|[bB]igg?[lrm]?)")
_SAME = {
    **dict.fromkeys((r"\dfrac", r"\tfrac", r"\cfrac"), r"\frac"),
    **dict.fromkeys((r"\ast", r"\star"), "*"),
    **dict.fromkeys((r"\le", r"\leq", r"\leqslant"), "<="),
    **dict.fromkeys((r"\ge", r"\geq", r"\geqslant"), ">="),
    **{r"\lbrack": "[", r"\rbrack": "]", r"\lbrace": r"\{", r"\rbrace": r"\}", r"\vert": "|"},
    **{r"\times": r"\cdot", r"\div": "/", r"\prime": "'", r"\coloneqq": "=", r"\equiv": "="},
}


def bare(text: str, tokens: Sequence[Token]) -> list[Token]:
    """The tokens that carry meaning, in one spelling. `\\begin{cases}` and its like become one token."""
    cursor, depth, spaced = Cursor(text, tokens), 0, False
    kept: list[Token] = []
    while cursor.peek().text:
        token = cursor.pop()
        word = _SAME.get(token.text, token.text)
        if word in _SILENT_WITH_ARGUMENT:
            cursor.take("*")
            cursor.argument()
            word = ""
        elif _SIZE.fullmatch(word):
            side = {r"\left": r"\lvert", r"\right": r"\rvert"}.get(word)
            word = side if side and cursor.take("|", r"\vert") else ""
            if side and not word:
                cursor.take(".")
        elif word in (r"\begin", r"\end"):
            name = joined(cursor.argument())
            if word == r"\begin" and name == "array":
                cursor.option()
                cursor.argument()
            if _DISPLAY.fullmatch(name):
                word = ""
            else:
                depth += 1 if word == r"\begin" else -1
                word = f"{word}{{{name}}}"
        elif word == r"\\":
            _skip_gap(cursor)
        elif word == "{" and cursor.peek().text == "}" and not _awaits_argument(kept):
            cursor.pop()
            word = ""
        elif (word == "&" and not depth) or (word == ":" and cursor.peek().text == "="):
            word = ""
        elif word in (r"\mathopen", r"\mathclose") and cursor.peek().text + cursor.peek(1).text == "{}":
            cursor.argument()
        elif word == "{" and cursor.peek().text in (r"\times", r"\cdot") and cursor.peek(1).text == "}":
            cursor.position += 2
            word = r"\cdot"
        if word and not _SILENT.fullmatch(word):
            kept.append(Token(word, token.start, max(token.end, cursor.peek(-1).end), token.spaced or spaced))
            spaced = False
        else:
            spaced = True
    return kept


def _awaits_argument(kept: list[Token]) -> bool:
    return bool(kept) and kept[-1].text in ("}", r"\frac", r"\sqrt", "^", "_")


def _skip_gap(cursor: Cursor) -> None:
    """The [2mm] of a line break."""
    ahead = "".join(cursor.peek(i).text for i in range(12))
    if re.match(r"\[-?[0-9.]+(pt|mm|cm|em|ex|in)\]", ahead):
        cursor.option()
