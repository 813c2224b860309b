"""Stages of a derivation: each runs once, and one that gives up says so and stops no other.

Budgets inside the stages count terms or steps, so that results are the same on every machine. As a backstop,
whoever runs a derivation in a process of its own can set a `guard`, which sees each stage start and end.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar

from symbolic.errors import NotDerived

_Result = TypeVar("_Result")

guard: ContextVar[Callable[[str], AbstractContextManager[Any]]] = ContextVar("guard", default=nullcontext)
"""Given a name that is the same in every run, a context for that stage. It may raise `NotDerived`."""


def guarded(derivation: Any, *name: Any) -> AbstractContextManager[Any]:
    return guard.get()(" ".join(map(str, (derivation.model.name, *name, derivation.fingerprint))))


def stage(derive: Callable[..., _Result]) -> Callable[..., _Result]:
    """For a method of `Derivation`, or a function of one: remember the result, or the reason for none."""

    @wraps(derive)
    def remembered(derivation: Any, *arguments: Any) -> _Result:
        if (key := (derive.__module__, derive.__name__, *arguments)) not in derivation.results:
            try:
                with guarded(derivation, derive.__name__, *(x for x in arguments if hasattr(x, "name"))):
                    derivation.results[key] = derive(derivation, *arguments)
            except NotDerived as reason:
                derivation.results[key] = reason
        if isinstance(result := derivation.results[key], NotDerived):
            raise result.with_traceback(None)
        return result

    return remembered
