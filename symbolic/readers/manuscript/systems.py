"""Which differential equations of a manuscript belong together, and which are results or restatements."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from symbolic.readers.faults import FormulaError
from symbolic.readers.latex.names import canonical, read_name
from symbolic.readers.latex.tokens import Cursor, Token, joined
from symbolic.readers.manuscript.derivatives import differentiated, other_derivative, without_time
from symbolic.readers.manuscript.layout import Passage, sequel
from symbolic.readers.manuscript.statements import Statement

_ADJACENT = 12  # letters of prose between two displays that are read as one
_NEAR = 1000  # letters of prose between the equations of a system that is given piece by piece


def mentions(text: str, tokens: list[Token]) -> list[tuple[str, int, int]]:
    """Each name in a formula, with the positions at which it starts and ends."""
    cursor, found = Cursor(text, tokens), []
    while cursor.peek().text:
        start = cursor.position
        try:
            name = read_name(cursor)
        except FormulaError:
            name = None
        if name is None:
            cursor.position = start + 1
        else:
            found.append((name.labelled if name.has_label else name.identifier, start, cursor.position))
    return found


@dataclass(eq=False)
class Equation:
    """A statement with a derivative on its left. `state` is None where that is not a plain first one."""

    state: str | None
    statement: Statement
    uses: frozenset[str]

    @cached_property
    def wording(self) -> tuple[str | None, str]:
        return self.state, re.sub(r"[{}]|\(t\)", "", joined(self.statement.sides[-1]))

    @property
    def is_result(self) -> bool:
        """An inequality, a chain of equalities or a condition for rest."""
        return self.statement.relations != ["="] or self.wording[1] == "0"


System = list[Equation]


def equation(text: str, statement: Statement) -> Equation | None:
    if not (statement.relations and statement.sides):
        return None
    left, right = statement.sides[0], statement.sides[-1]
    state = differentiated(text, left)
    if state is None and other_derivative(left) is None:
        return None
    return Equation(state, statement, frozenset(name for name, _, _ in mentions(text, right)))


def find_systems(text: str, passages: dict[Passage, list[Statement]]) -> list[System]:
    """The systems on offer. Those in theorems and proofs, and lone equations, count if there is no other."""
    groups = _groups(text, passages)
    whole = [group for group in groups if sum(bool(x.state) and not x.is_result for x in group) > 1]
    refused = [group for group in groups if sum(not each.is_result for each in group) > 1]
    stated = [group for group in whole if not group[0].statement.passage.aside]
    lone = [group for group in groups if not group[0].is_result and group[0].state in group[0].uses]
    offered: list[tuple[System, set[tuple[str | None, str]]]] = []
    for group in stated or whole or refused or lone:
        wordings = {each.wording for each in group}
        for passage in sequel(list(passages), group[-1].statement.passage):
            for left, right, *_ in (s.sides for s in passages[passage] if s.is_equality):
                name = canonical(text, without_time(left))
                if any(name in each.uses for each in group) and mentions(text, right):
                    wordings.add((name, joined(right)))
        if not any(wordings <= earlier for _, earlier in offered):
            offered.append((group, wordings))
    return [group for group, _ in offered]


def _groups(text: str, passages: dict[Passage, list[Statement]]) -> list[System]:
    defined = _formulas(text, passages)
    groups: list[System] = []
    prose = 0
    for passage, statements in passages.items():
        prose += sum(map(str.isalpha, re.sub(r"\\label\{[^}]*\}|\\[A-Za-z]+", "", passage.lead)))
        found = [each for s in statements if passage.display and (each := equation(text, s))]
        if not found:
            continue
        if groups and [each.wording for each in found] == [groups[-1][-1].wording] and prose <= _ADJACENT:
            continue
        if groups and _continues(groups[-1], found, prose, defined):
            groups[-1] += found
        else:
            groups.append(found)
        prose = 0
    return groups


def _formulas(text: str, passages: dict[Passage, list[Statement]]) -> dict[str, set[str]]:
    """The names on the right of each name's first formula."""
    found: dict[str, set[str]] = {}
    for left, right, *_ in (s.sides for part in passages.values() for s in part if s.is_equality):
        if (name := canonical(text, without_time(left))) and (uses := mentions(text, right)):
            found.setdefault(name, {used for used, _, _ in uses})
    return found


def _reach(system: System, defined: dict[str, set[str]]) -> set[str]:
    """The names that a system uses, at once or through definitions."""
    states = {each.state for each in system}
    names = [name for each in system for name in each.uses]
    for name in names:  # the list grows
        names += [] if name in states else defined.get(name, set()) - {*names}
    return {*names}


def _continues(system: System, more: System, prose: int, defined: dict[str, set[str]]) -> bool:
    """Whether a display adds to the system before it. The derivative of a sum such as N does not."""
    last, passage = system[-1].statement.passage, more[0].statement.passage
    states, new = ({each.state for each in part if each.state} for part in (system, more))
    totals = {name for name in new if len(defined.get(name, set()) & states) > 1}
    if last.aside != passage.aside or states & new or (new and new == totals):
        return False
    if prose > _ADJACENT and not any(each.state for each in system):
        return False
    if all(each.is_result for each in system):
        return False
    if prose <= _ADJACENT and last.section == passage.section:
        return True
    if any(each.is_result or not each.state for each in more):
        return False
    if _reach(system, defined) & new:
        return last.section == passage.section or not new <= {"N"}
    one_by_one = len({each.statement.passage for each in system}) == len(system)
    fed = bool(_reach(more, defined) & states)
    return fed and (one_by_one or len(more) > 1) and prose <= _NEAR and last.section == passage.section
