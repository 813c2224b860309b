"""The keys and tables of a model file, as a `Model`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from sympy import Expr, Symbol

from symbolic.errors import ModelError
from symbolic.model import TIME, Model, Parameter
from symbolic.readers import limits
from symbolic.readers.arithmetic import nested_exponent
from symbolic.readers.pasted import spelt
from symbolic.readers.source import Source
from symbolic.readers.toml.claims import read_claims
from symbolic.readers.toml.entry import Entry

_HEAD = ("name", "title", "infected", "constraints")
_FORMULA_TABLES = ("equations", "definitions", "initial", "new_infections", "disease_free")
_KEYS = (*_HEAD, *_FORMULA_TABLES, "descriptions", "parameters", "parameter_sets", "claims")


def read_toml(source: Source, infected: Sequence[str] | None = None) -> Model:
    """`infected` takes the place of the file's own list."""
    document = Entry.load(source)
    _check_head_comes_first(document)
    entries = document.table(_KEYS, needed=["equations"])
    arguments = _arguments(entries)
    arguments.setdefault("name", source.name)
    try:
        model = Model(**arguments)
    except ModelError as error:
        raise _blame(document, error).error(str(error), at_key=True) from None
    _check_powers(model, entries)
    if infected is not None:
        model = model.changed(infected=list(map(spelt, infected)))
    return model.changed(claims=read_claims(entries["claims"], model)) if "claims" in entries else model


def _check_head_comes_first(document: Entry) -> None:
    """TOML puts a key that follows a header into that header's table."""
    for table in document.table().values():
        if isinstance(table.value, dict):
            for name, entry in table.table().items():
                if name in _HEAD and isinstance(entry.value, list):
                    cause = f'"{name}" stands under [{table.key[0]}].'
                    raise entry.error(cause, "move it above the first table", at_key=True)


def _arguments(entries: dict[str, Entry]) -> dict[str, Any]:
    def table(name: str, allowed: Collection[str] | None = None) -> dict[str, Entry]:
        return entries[name].table(allowed) if name in entries else {}

    if len(table("equations")) > limits.STATES:
        raise entries["equations"].error(f"the model has more than {limits.STATES} states.", "merge some")
    declared = [*table("equations"), *table("definitions"), *table("parameters"), TIME.name]
    names = {name: Symbol(name) for name in declared}
    return {
        **{key: entries[key].text() for key in ("name", "title") if key in entries},
        **{key: {x: entry.formula(names) for x, entry in table(key).items()} for key in _FORMULA_TABLES},
        "infected": [spelt(entry.text()) for entry in entries["infected"].items()]
        if "infected" in entries
        else [],
        "constraints": entries["constraints"].inequalities(names) if "constraints" in entries else [],
        "parameters": {name: _parameter(entry) for name, entry in table("parameters").items()},
        "parameter_sets": {
            label: {name: entry.number() for name, entry in values.table().items()}
            for label, values in table("parameter_sets").items()
        },
        "descriptions": {name: entry.text() for name, entry in table("descriptions", names).items()},
    }


def _parameter(entry: Entry) -> Parameter:
    if not isinstance(entry.value, dict):
        return Parameter(entry.number())
    fields = entry.table(("value", "domain", "range", "description"))
    return Parameter(
        value=fields["value"].number() if "value" in fields else None,
        domain=_interval(fields["domain"], infinite=True) if "domain" in fields else None,
        range=_interval(fields["range"], infinite=False) if "range" in fields else None,
        description=fields["description"].text() if "description" in fields else "",
    )


def _interval(entry: Entry, infinite: bool) -> tuple[Expr, Expr]:
    ends = [end.number(infinite) for end in entry.items()]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise entry.error(f"{entry.subject} is not an interval.", "write [low, high]")
    return ends[0], ends[1]


def _blame(document: Entry, error: ModelError) -> Entry:
    """The innermost entry that a `ModelError` names."""
    entry = document
    for name in filter(None, (error.table, error.key)):
        if not isinstance(entry.value, dict):
            break
        inner = entry.table()
        if entry.key == ("parameter_sets",):
            named = [values for label, values in inner.items() if f'set "{label}"' in str(error)]
            inner = named[0].table() if named else {}
        entry = inner.get(name, entry)
    return entry


def _check_powers(model: Model, entries: dict[str, Entry]) -> None:
    """Powers that are small one by one may still pile up through definitions."""
    by_depth = dict(sorted(model.definitions.items(), key=lambda item: item[1].depth))
    for table, formulas in (("definitions", by_depth), ("equations", model.written)):
        for name, formula in formulas.items():
            if nested_exponent(formula) > limits.EXPONENT:
                entry = entries[table].table()[name.name]
                raise entry.error(f"{entry.subject} has an exponent above {limits.EXPONENT}.", "lower it")
