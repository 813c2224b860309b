"""Claims as [[claims]] tables. One that came back changed could get a false verdict, so each is read back."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from sympy import MatrixBase, Tuple
from sympy.core.relational import Relational

from codegen.toml.printer import formula, pairs
from symbolic.claims import Claim, Identity, Inequality, Number, Value, reference, true
from symbolic.errors import InputError, NotDerived
from symbolic.model import Model, exact
from symbolic.readers.printed import are_rounded
from symbolic.readers.source import Source
from symbolic.readers.toml.claims import read_claims
from symbolic.readers.toml.entry import Entry


def stated(claim: Claim, model: Model) -> str:
    """The claim's table, or nothing if a model file cannot state it."""
    texts = {name: text for name in ("where", "what", "note") if (text := getattr(claim, name))}
    given = {"given": conditions} if (conditions := getattr(claim, "given", ())) else {}
    with suppress(NotDerived):
        for fields in _spellings(claim, model):
            table = "\n".join(["[[claims]]", *pairs({"id": claim.id} | texts | fields | given)])
            with suppress(InputError):
                if read_claims(Entry.load(Source(Path(), table)).table()["claims"], model) == [claim]:
                    return table
    return ""


def _spellings(claim: Claim, model: Model) -> Iterator[dict[str, Any]]:
    if isinstance(claim, Identity) and isinstance(claim.quantity, str):
        printed = claim.printed
        shapes = [list(printed), printed.tolist()] if isinstance(printed, MatrixBase) else [printed]
        for shape in shapes:
            yield {"quantity": claim.quantity, "printed": _exact(shape)}
    elif isinstance(claim, Number):
        at = claim.quantity
        if isinstance(at, str):
            yield {"quantity": at, "printed": claim.printed}
        elif isinstance(at, Value) and isinstance(at.quantity, str):
            point: dict[str, Any] = {"parameter_set": at.parameter_set} if at.parameter_set else {}
            values = {name: exact(number) for name, number in at.values.items()}
            yield {"quantity": at.quantity, "printed": claim.printed, **point, "values": values}
    elif isinstance(claim, Inequality) and isinstance(claim.statement, Relational):
        yield from _bounds(claim.statement, claim.at_defaults, model)


def _bounds(bound: Relational, at_defaults: bool, model: Model) -> Iterator[dict[str, Any]]:
    """Where a bound holds at stated values, each of its sides is `true.at` those values."""
    sides, values = bound.args, {}
    if all(isinstance(side, true.Reference) and side.operation == "at" for side in sides):
        sides, values = [side.operands[0] for side in sides], dict(bound.lhs.operands[1])
    point = {"values": values} if at_defaults else {}
    for name in _quantities(model):
        with suppress(InputError):
            if reference(model, name) == sides[0]:
                yield {"quantity": name, "printed": f"{bound.rel_op} {formula(sides[1])}", **point}


def _exact(printed: Any) -> Any:
    """A bare number would be read as rounded, so it gets brackets."""
    if isinstance(printed, list | Tuple):
        return list(map(_exact, printed))
    return f"({formula(printed)})" if are_rounded(formula(printed)) else formula(printed)


def _quantities(model: Model) -> Iterator[str]:
    yield "R0"
    yield from (
        f"{kind}.{p}" for kind in ("sensitivity", "elasticity", "threshold") for p in model.parameters
    )
    yield from (f"{kind}.{x}" for kind in ("dfe", "endemic") for x in model.states)
    yield from (f"jacobian.{x}.{y}" for x in model.states for y in model.states)
