"""Events at fixed times, as the steps that they give to parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from sympy import Basic, Expr, FiniteSet, Interval, Piecewise, S, Symbol, Union
from sympy.core.relational import Relational

from symbolic.model import TIME
from symbolic.readers.sbml.document import unsupported
from symbolic.readers.sbml.mathml import amount, formula, mentioned, symbol, truth
from symbolic.readers.sbml.system import System


@dataclass(frozen=True)
class _Firing:
    name: str
    time: Expr
    strict: bool  # it takes effect just after `time`
    evaluated: Expr  # when its values are computed
    values: dict[Symbol, Expr]


def targets(event: Any) -> set[Symbol]:
    return {symbol(each.getVariable()) for each in event.getListOfEventAssignments()}


def label(event: Any) -> str:
    return f'the event "{event.getId()}"' if event.isSetId() else f"the event on line {event.getLine()}"


def only_records(system: System, event: Any) -> bool:
    """Whether the event sets nothing but parameters that no formula reads, such as the time of a peak."""
    model = system.model
    read = set().union(*(f.free_symbols for f in (*system.rates.values(), *system.rules.values())))
    for other in model.getListOfEvents():
        for part in filter(None, (other.getTrigger(), other.getDelay(), *other.getListOfEventAssignments())):
            read |= set(map(symbol, mentioned(part.getMath())))
    read |= set().union(*(start.free_symbols for start in system.starts.values() if start is not None))
    parameters = {symbol(each.getId()) for each in model.getListOfParameters()}
    return targets(event) <= parameters - read - system.rates.keys()


def steps(system: System, events: list[Any], settle: Callable[[Basic], Basic]) -> dict[Symbol, Expr]:
    """Each id that events set, as a function of time. In it, the id itself is the starting value.

    `settle` puts the file's values in place of the constants in a trigger or a delay.
    """
    changed = set().union(*map(targets, events))
    found = [firing for event in events for firing in _firings(system, event, changed, settle)]
    found.sort(key=lambda firing: firing.time)
    for a, b in combinations(found, 2):
        for first, second in ((a, b), (b, a)):
            touched = set(second.values).union(*(v.free_symbols for v in second.values.values()))
            if first.time in (second.time, second.evaluated) and touched & first.values.keys():
                raise unsupported(f"{a.name} and {b.name} act on one value at one time", "Merge them")
    history: dict[Symbol, list[tuple[_Firing, Expr]]] = {x: [] for x in system.starts if x in changed}
    for firing in found:
        before = {x: v for x, past in history.items() for when, v in past if when.time < firing.evaluated}
        for x, value in firing.values.items():
            history[x].append((firing, value.xreplace(before | {TIME: firing.evaluated})))
    return {
        x: Piecewise(*((v, f.time < TIME if f.strict else f.time <= TIME) for f, v in past[::-1]), (x, True))
        for x, past in history.items()
    }


def _firings(
    system: System, event: Any, changed: set[Symbol], settle: Callable[[Basic], Basic]
) -> Iterator[_Firing]:
    name, trigger = label(event), event.getTrigger()
    if trigger is None:
        return

    def read(element: Any, banned: set[Symbol], fault: str) -> Basic:
        value = system.written_out(formula(element))
        if used := sorted(map(str, value.free_symbols & banned)):
            raise unsupported(f'{name} {fault} "{used[0]}"', "Only parameters can be set, at fixed times")
        return value

    states = set(system.rates)
    condition = truth(settle(read(trigger, states | changed, "is a state-triggered event: it waits on")))
    delay = S.Zero
    if event.isSetDelay():
        delay = settle(read(event.getDelay(), states | changed | {TIME}, "has a delay that depends on"))
    if not (delay.is_number and delay >= 0) or (delay and not trigger.getPersistent()):
        raise unsupported(f"{name} has a delay that is negative, unknown or not persistent")
    for x in sorted(targets(event) & states, key=str):
        raise unsupported(f'{name} changes the state "{x}"', "Only parameters can be set, at fixed times")
    values = {
        symbol(each.getVariable()): amount(read(each, states, "takes a value from the state"))
        for each in event.getListOfEventAssignments()
    }
    for time, strict in _rises(condition, name):
        if time > 0 or strict or not trigger.getInitialValue():
            evaluated = time if event.getUseValuesFromTriggerTime() else time + delay
            yield _Firing(name, time + delay, strict, evaluated, values)


def _rises(condition: Basic, name: str) -> Iterator[tuple[Expr, bool]]:
    """The times from 0 at which a condition turns true, and whether it is still false at each."""
    fault = unsupported(
        f"{name} has a trigger that is not a list of fixed times", "Compare the time with numbers"
    )
    gaps = [part.lhs - part.rhs for part in condition.atoms(Relational)]
    if condition.free_symbols - {TIME} or not all(gap.is_polynomial(TIME) for gap in gaps):
        raise fault
    try:
        times = condition.as_set() & Interval(0, S.Infinity)
    except NotImplementedError:
        raise fault from None
    for part in times.args if isinstance(times, Union) else [times]:
        if isinstance(part, Interval):
            yield part.start, bool(part.left_open)
        elif isinstance(part, FiniteSet):
            yield from ((time, False) for time in part)
        elif part is not S.EmptySet:
            raise fault
