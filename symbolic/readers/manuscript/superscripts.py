"""Superscripts that tell groups apart. If S^h is a state, the h of N^h and of beta^h is no power either."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from symbolic.readers.latex.tokens import Cursor, Token, joined
from symbolic.readers.manuscript.systems import System


def group_labels(systems: Iterable[System]) -> set[str]:
    """The letters that some state carries as its superscript."""
    states = (each.state for system in systems for each in system if each.state)
    return {label for state in states if (label := state.partition("_sup")[2]).isalpha()}


def with_labels(text: str, tokens: list[Token], labels: Collection[str]) -> list[Token]:
    """The tokens with each such superscript in a text font, which marks it as a part of its name."""
    cursor, kept = Cursor(text, tokens), []
    while cursor.peek().text:
        kept.append(token := cursor.pop())
        if token.text != "^" or not cursor.peek().text:
            continue
        start, script = cursor.position, cursor.argument()
        if joined(script).lstrip("\\") in labels:
            opening, font, closing = (token._replace(text=x) for x in ("{", r"\mathrm", "}"))
            kept += [opening, font, opening, *script, closing, closing._replace(end=cursor.peek(-1).end)]
        else:
            cursor.position = start
    return kept
