"""The [[claims]] of a model file: formulas, matrices, numbers and signs."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from typing import Any

from sympy import Expr, ImmutableMatrix, Rel

from symbolic.claims import Claim, Identity, Inequality, Number, Value, reference, true
from symbolic.errors import InputError
from symbolic.model import Model
from symbolic.readers.expression import parse_inequalities, printed_names
from symbolic.readers.latex.printed import Printed, read_printed
from symbolic.readers.pasted import spelt
from symbolic.readers.printed import are_numbers, are_rounded, is_bound, parse_bound
from symbolic.readers.source import closest
from symbolic.readers.toml.entry import Entry

_NEEDED = ("id", "quantity")
_PRINTED = ("printed", "printed_latex")
_TEXTS = ("where", "what", "note")
_POINT = ("parameter_set", "values")


def read_claims(entries: Entry, model: Model) -> list[Claim]:
    claims: dict[str, Claim] = {}
    for entry in entries.items():
        fields = entry.table((*_NEEDED, *_PRINTED, *_TEXTS, *_POINT, "given"), _NEEDED)
        if fields.keys().isdisjoint(_PRINTED):
            raise entry.error(f'{entry.subject} has no "printed".', "add it.", at_key=True)
        if fields.keys() >= set(_PRINTED):
            raise entry.error(f'{entry.subject} has "printed" and "printed_latex".', "keep one.", at_key=True)
        label = fields["id"].text()
        if label in claims or not label.strip():
            raise fields["id"].error(f'the id "{label}" is taken or empty.', "give each claim its own id")
        claims[label] = _claim(label, fields, model)
    return list(claims.values())


def _claim(label: str, fields: dict[str, Entry], model: Model) -> Claim:
    names, quantity = printed_names(model), spelt(fields["quantity"].text())
    printed = fields.get("printed") or fields["printed_latex"]
    try:
        meant = reference(model, quantity)
    except InputError as error:
        raise fields["quantity"].error(str(error)) from None
    texts: dict[str, Any] = {key: fields[key].text() for key in _TEXTS if key in fields}
    conditions = fields["given"].items() if "given" in fields else []
    given = tuple(c for entry in conditions for c in entry.formula(names, parse_inequalities))
    point = _point(fields, model, quantity)

    latex = _latex(printed, model, quantity) if "printed_latex" in fields else None

    if latex.comparison if latex else isinstance(printed.value, str) and is_bound(printed.as_typed()):
        bound = replace(printed, value=printed.as_typed()).formula(
            names, partial(latex.bound if latex else parse_bound, meant)
        )
        if point:
            values = model.values(point.parameter_set) | {names[x]: v for x, v in point.values.items()}
            if changes := {x: v for x, v in values.items() if v != model.defaults.get(x)}:
                bound = Rel(*(true.at(side, changes) for side in bound.args), bound.rel_op, evaluate=False)
        said = f"{latex.comparison} {latex.value}" if latex else printed.as_typed()
        texts.setdefault("what", f"{quantity} {said}")
        return Inequality(label, bound, given=given, at_defaults=bool(point), **texts)
    formula, digits = (
        (latex.value, latex.digits) if latex else (_formulas(printed, names), printed.as_typed())
    )
    if point and not are_numbers(digits):
        cause = f"{printed.subject} is a formula, which is judged at all parameter values."
        raise printed.error(cause, 'give a decimal number or a sign, or remove "parameter_set" and "values"')
    if point or (are_rounded(digits) and not given):
        return Number(label, point or quantity, digits, **texts)
    return Identity(label, quantity, formula, given=given, **texts)


def _latex(entry: Entry, model: Model, quantity: str) -> Printed:
    if escape := re.search(r"[\x08\f\r]|\t(?=imes|au|heta|ilde|ext|frac)|\n(?=u\b|u_)", entry.text()):
        cause = (
            f"{entry.subject} holds {escape[0]!r}: in double quotes, TOML takes a backslash for an escape."
        )
        raise entry.error(cause, "put LaTeX in 'single quotes'")
    return entry.formula((), lambda text, _: read_printed(text, model, quantity))


def _point(fields: dict[str, Entry], model: Model, quantity: str) -> Value | None:
    """The quantity at the values that the claim states, if it states any."""
    if fields.keys().isdisjoint(_POINT):
        return None
    if "given" in fields:
        cause = f"{fields['given'].subject} restricts parameters whose values the claim also states."
        raise fields["given"].error(cause, 'remove it, or "parameter_set" and "values"', at_key=True)
    label = fields["parameter_set"].text() if "parameter_set" in fields else ""
    if label and label not in model.parameter_sets:
        mend = closest(label, model.parameter_sets) or "declare it under [parameter_sets]"
        raise fields["parameter_set"].error(f'there is no parameter set "{label}".', mend)
    known = {x.name: parameter for x, parameter in model.parameters.items()}
    stated = fields["values"].table([*known, *map(str, model.states)]) if "values" in fields else {}
    for name, entry in stated.items():
        if name in known and not (known[name].admits(entry.number()) or entry.number() == 0):
            raise entry.error(f"the value of {name} lies outside its domain.", "change it, or the domain")
    return Value(quantity, parameter_set=label, values={x: entry.number() for x, entry in stated.items()})


def _formulas(entry: Entry, names: dict[str, Expr]) -> Any:
    """A formula, a list of formulas, or a matrix as a list of rows."""
    if not isinstance(entry.value, list):
        return entry.formula(names)
    rows = entry.items()
    if not rows:
        raise entry.error(f"{entry.subject} is empty.", "give a formula for each entry")
    if not isinstance(rows[0].value, list):
        return [row.formula(names) for row in rows]
    for row in rows:
        if not row.items() or len(row.items()) != len(rows[0].value):
            raise row.error(f"{entry.subject} has a row that is empty, or unlike the first.", "fill each row")
    return ImmutableMatrix([[cell.formula(names) for cell in row.items()] for row in rows])
