"""Stages of a derivation: each runs once, and one that gives up says so and stops no other."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from symbolic.errors import NotDerived

Result = TypeVar("Result")


def stage(derive: Callable[..., Result]) -> Callable[..., Result]:
    """For a method of `Derivation`, or a function of one: remember the result, or the reason for none."""

    @wraps(derive)
    def remembered(derivation: Any, *arguments: Any) -> Result:
        if (key := (derive.__module__, derive.__name__, *arguments)) not in derivation.results:
            try:
                derivation.results[key] = derive(derivation, *arguments)
            except NotDerived as reason:
                derivation.results[key] = reason
        if isinstance(result := derivation.results[key], NotDerived):
            raise result.with_traceback(None)
        return result

    return remembered
