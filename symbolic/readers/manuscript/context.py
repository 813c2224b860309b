"""What the text round a system says of its names: definitions, values and initial conditions."""

from __future__ import annotations

import re

from symbolic.readers.latex.tokens import joined
from symbolic.readers.manuscript.equalities import Equality, equalities
from symbolic.readers.manuscript.layout import Passage, sequel
from symbolic.readers.manuscript.statements import Statement
from symbolic.readers.manuscript.systems import System, mentions

_DEFINES = re.compile(r"\b(where|with|here|let|denot\w+|defin\w+|making|writ\w+|given by)\b", re.I)
_CONSTANT = re.compile(r"const(ant)?", re.I)
_SCALES = re.compile(
    r"[\s~]*(\\?%|\\pm|\\times|\\cdot|\u00d7|--|([-,/]|[eEx]\s*[-+]?)\s*[0-9]"
    r"|(per ?cent|thousand|million|billion|per [0-9]+|to|or)\b)"
)


class Context:
    """The text as it bears on `system`, which is one of `systems`."""

    def __init__(
        self, text: str, passages: dict[Passage, list[Statement]], system: System, systems: list[System]
    ) -> None:
        self.text, self._passages, self.system = text, list(passages), system
        self.foreign = {x.state for other in systems for x in other} - {x.state for x in system}
        self._first, self._last = first, last = system[0].statement.passage, system[-1].statement.passage
        self.beside = {*self._passages[first.number : last.number], *sequel(self._passages, last)}
        rows = [each.statement.tokens for each in system]
        self._called = {
            name for x in rows for name, _, end in mentions(text, x) if joined(x[end : end + 1]) == "("
        }
        starts = (other[0].statement.passage.number for other in systems)
        self._next = min((number for number in starts if number > last.number), default=len(passages))
        self._equalities: dict[str, list[Equality]] = {}
        for statement in (s for part in passages.values() for s in part if s.is_equality):
            for found in equalities(text, statement):
                self._equalities.setdefault(found.name, []).append(found)

    def about(self, name: str) -> list[Equality]:
        """All that is stated of a name, but for its value at some time."""
        return [x for x in self._equalities.get(name, []) if not re.search(r"\([0-9]|t_|\*", x.arguments)]

    def definitions(self, name: str) -> list[Equality]:
        """The statements that may define `name`: those nearest to the system, if there are several."""
        ranked = [(rank, x) for x in self.about(name) if (rank := self._rank(x)) is not None]
        nearest = min((rank for rank, _ in ranked), default=0)
        return [found for rank, found in ranked if rank == nearest]

    def _rank(self, found: Equality) -> int | None:
        """How far a definition is from the system, or None for a statement that is no definition."""
        passage, moving = found.statement.passage, {"t", *(x.state for x in self.system if x.state)}
        varies = self._varies(found, moving, {found.name})
        if not found.uses or found.name in found.uses or (found.number is not None and not varies):
            return None
        if any(_CONSTANT.fullmatch(used) for used in found.uses):
            return None
        if self._first.number <= passage.number <= self._last.number and passage.display:
            return 0
        if found.supposed or any(used.endswith("_star") for used in found.uses):
            return None
        introduced = bool(_DEFINES.search(passage.sentence))
        if passage in self.beside and (varies or introduced):
            return 1
        is_function = found.arguments and not moving & set(re.sub(r"[{}()]", "", found.arguments).split(","))
        if is_function and found.name not in self._called:  # such as a characteristic polynomial p(x)
            return None
        if not found.uses & moving and any(x.number is not None for x in self.about(found.name)):
            return None
        if passage.section == self._last.section and passage.number < self._next and (varies or introduced):
            return 2 if passage.number < self._first.number else 3
        return 4 if varies else None

    def _varies(self, found: Equality, moving: set[str], seen: set[str]) -> bool:
        if found.uses & moving:
            return True
        inner = sorted(found.uses - seen)
        seen |= found.uses
        return any(
            self._varies(x, moving, seen) for name in inner for x in self.about(name) if not x.supposed
        )

    def values(self, name: str, initial: bool = False) -> list[Equality]:
        """The statements that give `name`, or its initial value, from the system's section on."""
        stated = [
            x for x in self._equalities.get(name, []) if x.statement.passage.section >= self._first.section
        ]
        return [x for x in stated if x.arguments == ("(0)" if initial else "") and not x.supposed]

    def is_plain(self, value: Equality) -> bool:
        """Whether a number stands alone, with no list, range or "million" after it."""
        passage = value.statement.passage
        after = self._passages[passage.number + 1 : passage.number + 2]
        rest = after[0].lead if after else self.text[passage.tokens[-1].end :].lstrip("$")
        if after and not rest.strip("~ "):  # the number may go on between other dollars
            rest = joined(after[0].tokens)
        scaled = not passage.display and _SCALES.match(rest)
        return value.number is not None and not value.statement.doubt and not scaled
