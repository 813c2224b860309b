"""Identifiers for a model's names: as close to them as the target language allows, and all distinct."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable

from sympy import Symbol

from symbolic.readers.pasted import greek_word


def _ascii_name(name: str) -> str:
    """A name in ASCII letters, digits and inner underscores, with Greek letters spelt out."""
    spelt = "".join(map(_spell, unicodedata.normalize("NFKD", name))).lstrip("_")
    return spelt if spelt[:1].isalpha() else f"x{spelt}"


def _spell(character: str) -> str:
    if character.isascii():
        return character if character.isalnum() else "_"
    if unicodedata.combining(character):
        return ""
    return greek_word(character) or f"u{ord(character):x}"


class Names:
    """Gives each symbol an identifier that is neither reserved nor taken, by adding a suffix if need be."""

    def __init__(self, reserved: Iterable[str], first: Iterable[Symbol] = ()) -> None:
        self._taken = set(reserved)
        self._given: dict[Symbol, str] = {}
        # A name that is legal as it stands is not displaced by another that is renamed to it.
        for symbol in sorted(first, key=lambda s: s.name in self._taken or s.name != _ascii_name(s.name)):
            self[symbol]

    def __getitem__(self, symbol: Symbol) -> str:
        if symbol not in self._given:
            stem = name = _ascii_name(symbol.name)
            attempt = 0
            while name in self._taken:
                attempt += 1
                name = f"{stem}_{attempt if attempt > 1 else ''}"
            self._taken.add(name)
            self._given[symbol] = name
        return self._given[symbol]
