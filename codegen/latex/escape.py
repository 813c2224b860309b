"""Any text as ASCII LaTeX that prints it, using only the Computer Modern fonts that every TeX has."""

from __future__ import annotations

import re
import unicodedata

_LOWER = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma"
_LOWER += " sigma tau upsilon varphi chi psi omega"
_UPPER = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
GREEK = {
    chr(first + i): name if len(name) == 1 else f"\\{name}"
    for first, names in ((0x3B1, _LOWER), (0x391, _UPPER))
    for i, name in enumerate(names.split())
    if name != "-"
} | {"\u03d5": r"\phi", "\u03f5": r"\epsilon", "\u03d1": r"\vartheta", "\u00b5": r"\mu"}

_SIGNS = "< > | ≤ ≥ ≠ ≈ ± \u00d7 · \u2212 → ← ↔ ⇒ ∞ ∂ ∈ ∑ √ • ° § † \u2032 \\ ~"
_COMMANDS = r"""< > | \le \ge \ne \approx \pm \times \cdot - \to \leftarrow \leftrightarrow \Rightarrow \infty
\partial \in \Sigma \surd \bullet {}^\circ \mathsection \dagger {}' \backslash \sim"""
_MATH = GREEK | dict(zip(_SIGNS.split(), _COMMANDS.split(), strict=True))
_TEXT = {
    **{sign: rf"\ensuremath{{{command}}}" for sign, command in _MATH.items()},
    **{sign: f"\\{sign}" for sign in "#%&_"},
    **{sign: rf"\ensuremath{{\{sign}}}" for sign in "{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # or a command before it would take it as its own
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}"},
    **{"Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "\u0131": r"\i{}", "…": r"\dots{}"},
    **{"$": r"\textup{\char36}", "^": r"\^{}", "`": "{`}", "\u2018": "{`}", "\u2019": "'"},
    '"': r"{\upshape\ttfamily\char34}",  # only this font has a straight one
    **{"“": "{``}", "”": "''", "\u2013": "--", "—": "---", "\u2010": "-", "¿": "?`", "¡": "!`", "\xa0": "~"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_LONG_WORD = 18  # characters: a longer word may break anywhere


def escape(text: str) -> str:
    """A character that the fonts lack is shown by its code point, as [U+4E2D]."""
    text = re.sub(r"[^\S\xa0]+", " ", unicodedata.normalize("NFC", text))
    return " ".join(map(_word, text.split(" ")))


def _word(word: str) -> str:
    letters = [_character(character) for character in word]
    long = max(map(len, word.split("-"))) > _LONG_WORD or any("U+" in letter for letter in letters)
    if (
        long and "/" in word and max(map(len, re.split("[-/]", word))) <= 2 * _LONG_WORD
    ):  # a DOI or an address
        return "".join(letter + r"\allowbreak{}" * (letter == "/") for letter in letters)
    if "--" in word and not long:
        return "{}".join(letters)
    return (r"\allowbreak{}" if long else "").join(letters)


def _character(character: str) -> str:
    if character in _TEXT:
        return _TEXT[character]
    if " " <= character <= "~":
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and base.isascii() and base.isalpha() and all(mark in _ACCENTS for mark in marks):
        base = r"\i" if base == "i" else base
        for mark in marks:
            base = f"\\{_ACCENTS[mark]}{{{base}}}"
        return base
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        script = {"<sub>": "sub", "<super>": "super"}.get(unicodedata.decomposition(character).split()[0])
        letters = "".join(map(_character, plain))
        return rf"\text{script}script{{{letters}}}" if script else letters
    return f"{{[U+{ord(character):04X}]}}"
