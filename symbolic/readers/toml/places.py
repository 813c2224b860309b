"""Where each key and value of a TOML document stands. tomllib gives values only; errors need places."""

from __future__ import annotations

import re
import tomllib
from typing import NamedTuple

Key = tuple[str | int, ...]
"""The way to a value: `("claims", 0, "printed")`."""

_TOKEN = re.compile(
    r"#[^\n]*"
    r'''|(?P<token>"""(?:\\.|[^\\])*?"{3,5}|"(?:\\.|[^"\\])*"'''
    r"""|'''.*?'{3,5}|'[^']*'|[][{}=,\n]|[^][{}=,\s"'#]+)""",
    re.DOTALL,
)


class Place(NamedTuple):
    key: tuple[int, int]
    value: tuple[int, int]


def places(text: str) -> dict[Key, Place]:
    """The places in a valid document. A table's place is its header."""
    scanner = _Scanner(text)
    scanner.document()
    return scanner.found


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text = text + "\n"
        self.tokens = [match for match in _TOKEN.finditer(self.text) if match["token"]][::-1]
        self.found: dict[Key, Place] = {}
        self.last_index: dict[Key, int] = {}

    def skip(self, *signs: str) -> int:
        count = len(self.tokens)
        while self.tokens and self.tokens[-1][0] in signs:
            self.tokens.pop()
        return count - len(self.tokens)

    def until(self, *signs: str) -> tuple[int, int]:
        start = end = self.tokens[-1].start()
        while self.tokens[-1][0] not in signs:
            end = self.tokens.pop().end()
        return start, end

    def key(self, table: Key, closing: str) -> tuple[Key, tuple[int, int]]:
        start, end = self.until(closing)
        self.skip(closing)
        nested = tomllib.loads(self.text[start:end] + "= {}")
        while nested:
            ((name, nested),) = nested.items()
            table += (name,)
            self.found.setdefault(table, Place((start, end), (start, end)))
            if nested and table in self.last_index:
                table += (self.last_index[table],)
        return table, (start, end)

    def document(self) -> None:
        table: Key = ()
        self.skip("\n")
        while self.tokens:
            if brackets := self.skip("["):
                table, span = self.key((), "]")
                if brackets == 2:
                    self.last_index[table] = self.last_index.get(table, -1) + 1
                    table += (self.last_index[table],)
                self.found[table] = Place(span, span)
            else:
                self.value(*self.key(table, "="))
            self.skip("\n")

    def value(self, key: Key, key_span: tuple[int, int] | None = None) -> None:
        start, opening = self.tokens[-1].start(), self.tokens[-1][0]
        if opening in ("[", "{"):
            self.tokens.pop()
            self.skip("\n")
            index = 0
            while self.tokens[-1][0] not in ("]", "}"):
                if opening == "{":
                    self.value(*self.key(key, "="))
                else:
                    self.value((*key, index))
                index += 1
                self.skip("\n", ",")
            end = self.tokens.pop().end()
        else:
            _, end = self.until("\n", ",", "]", "}")
        self.found[key] = Place(key_span or (start, end), (start, end))
