"""Write MODEL.py."""

from __future__ import annotations

import hashlib
import textwrap
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from math import isfinite
from typing import TYPE_CHECKING, Any

from sympy import Expr, Symbol

from codegen import c
from codegen.printer import WIDTH, one_line
from codegen.python import functions
from codegen.python.endemic import endemic
from codegen.python.printer import PythonPrinter, bracketed, escaped, indented, quoted
from codegen.templating import templates
from symbolic.errors import NotDerived
from symbolic.formula import inline, inputs
from symbolic.model import Model
from symbolic.record import record
from symbolic.regimes import regimes

if TYPE_CHECKING:
    from symbolic.derivation import Derivation


def module(derivation: Derivation, only: Collection[str] | None = None) -> str:
    """The text of `generated/MODEL.py`. With `only`, no other Jacobian or result is derived."""
    model = derivation.model
    c_digest = hashlib.sha256(c.source(derivation).encode()).hexdigest()[:20]
    rates, switches = list(model.written.values()), regimes(model)
    refused: list[str] = []
    places = {"jacobian": "[]", "parameter_jacobian": "[]"}

    def body(name: str, write: Callable[..., list[str]], *arguments: Any) -> str:
        try:
            if only is not None and name not in ("rhs", "regimes", "initial_state", *only):
                raise NotDerived("it was not asked for")
            lines = write(*arguments)
        except NotDerived as reason:
            refused.append(name)
            text = textwrap.wrap(
                one_line(f"{name} of {model.name}: {reason}"), WIDTH - 16, drop_whitespace=False
            )
            lines = ["raise NotDerived(", *indented(map(quoted, text)), ")"]
        return "\n".join(indented(lines))

    def slopes(name: str, variables: list[Symbol]) -> list[str]:
        flat, lines = functions.slopes(model, variables)
        places[name] = "\n".join(bracketed("[", ", ".join(map(str, flat)), "]", WIDTH - 44))
        return lines

    bodies = {"rhs": body("rhs", functions.at_state, model, rates, [x.name for x in model.states])}
    for name, variables in (("jacobian", model.states), ("parameter_jacobian", model.parameters)):
        bodies[name] = body(name, slopes, name, list(variables))
    for write in (functions.r0, functions.disease_free, functions.elasticities, endemic):
        bodies[write.__name__] = body(write.__name__, write, derivation)
    if switches:
        bodies["regimes"] = body("regimes", functions.at_state, model, switches, [""] * len(switches))
    if any(map(inputs, model.initial.values())):
        bodies["initial_state"] = body("initial_state", functions.state, model, model.initial)
    code = "\n".join(bodies.values())
    return (
        templates("codegen.python")
        .get_template("module.py.j2")
        .render(
            _tables(model),
            title=escaped(textwrap.fill(one_line(model.title or model.name), WIDTH)),
            glossary=_glossary(model),
            n=len(model.states),
            m=len(model.parameters),
            bodies=bodies,
            places=places,
            formal="r0" not in refused and derivation.next_generation.formal,
            refuses=bool(refused),
            calls=lambda helper: f"{helper}(" in code,
            uses_time=derivation.frozen_at is not None,
            frozen_at=derivation.frozen_at,
            c_digest=c_digest,
        )
    )


def _tables(model: Model) -> dict[str, Any]:
    """The module's constants, as code."""

    def numbers(names: Iterable[Symbol], values: Mapping[Symbol, Expr]) -> str:
        return _tuple(_float(values.get(name)) for name in names)

    def start(label: str = "") -> str:
        known = model.values(label)
        values = {x: inline(value).xreplace(known) for x, value in model.initial.items()}
        return numbers(model.states, values | model.parameter_sets.get(label, {}))

    def by_set(row: Callable[[str], str]) -> str:
        rows = [f"{quoted(label)}: {row(label)}," for label in model.parameter_sets]
        return "\n".join(["{", *indented("\n".join(rows).split("\n")), "}"]) if rows else "{}"

    # Python normalises a keyword argument's letters, and cannot take `lambda` as one.
    names, own = PythonPrinter(model).names, {name.name for name in model.parameters}
    aliases = {
        alias: name.name
        for name in model.parameters
        for alias in (names[name], unicodedata.normalize("NFKC", name.name))
        if alias not in own
    }
    pairs = ", ".join(f"{quoted(alias)}: {quoted(name)}" for alias, name in aliases.items())
    return {
        "states": _tuple(quoted(x.name) for x in model.states),
        "parameters": _tuple(quoted(name.name) for name in model.parameters),
        "defaults": numbers(model.parameters, model.defaults),
        "initial": start(),
        "parameter_sets": by_set(lambda label: numbers(model.parameters, model.values(label))),
        "initial_sets": by_set(start),
        "record": "\n".join(indented(map(repr, _pieces(record(model))))),
        "aliases": "\n".join(bracketed("{", pairs, "}")),
    }


def _pieces(text: str) -> list[str]:
    return textwrap.wrap(text, WIDTH - 10, drop_whitespace=False, break_on_hyphens=False)


def _float(value: Expr | None) -> str:
    if value is None or not (value.is_number and value.is_real and isfinite(value)):
        return "np.nan"
    return repr(float(value))


def _tuple(items: Iterable[str]) -> str:
    entries = list(items)
    code = ", ".join(entries) + ("," if len(entries) == 1 else "")
    return "\n".join(bracketed("(", code, ")", WIDTH - 24))


def _glossary(model: Model) -> list[str]:
    described = {name: model.descriptions.get(name, "") for name in model.states}
    described |= {
        name: p.description or model.descriptions.get(name, "") for name, p in model.parameters.items()
    }
    width = max(len(name.name) for name in described) + 2
    return [
        escaped(line)
        for name, text in described.items()
        for line in textwrap.wrap(
            one_line(text), WIDTH - 4, initial_indent=name.name.ljust(width), subsequent_indent=" " * width
        )
    ]
