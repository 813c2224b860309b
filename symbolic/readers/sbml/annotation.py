"""What a model has and SBML lacks, kept as JSON in an annotation. It never holds an equation or a default."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

from sympy import Symbol, oo

from symbolic.errors import ModelError
from symbolic.model import exact

NAMESPACE = "urn:epiderive:sbml:1"
TABLES = ("new_infections", "disease_free")
_DAMAGED = "the epiderive annotation does not fit the model. Remove it, and pass --infected."


def extras(annotation: str) -> dict[str, Any]:
    try:
        text = ElementTree.fromstring(annotation).findtext(f"{{{NAMESPACE}}}model") if annotation else None
        return dict(json.loads(text or "{}"))
    except (ElementTree.ParseError, TypeError, ValueError):
        if NAMESPACE in annotation:
            raise ModelError(_DAMAGED) from None
        return {}


def restore(arguments: dict[str, Any], kept: dict[str, Any]) -> dict[Symbol, Symbol]:
    """Add the extras to a model's arguments. Returns the names that had to be changed to make ids."""
    definitions, parameters = arguments["definitions"], arguments["parameters"]
    try:
        for table in TABLES:
            arguments[table] = {Symbol(x): definitions[Symbol(sid)] for x, sid in kept[table].items()}
        for sid in kept["derived"]:
            definitions.pop(Symbol(sid), None)
            arguments["descriptions"].pop(Symbol(sid), None)
        for x in map(Symbol, kept["described"]):
            arguments["descriptions"][x] = parameters[x].description
            parameters[x] = replace(parameters[x], description="")
        for sid, fields in kept["intervals"].items():
            ends = {key: tuple(map(_end, pair)) for key, pair in fields.items()}
            parameters[Symbol(sid)] = replace(parameters[Symbol(sid)], **ends)
        arguments["parameter_sets"] = {
            label: {x: exact(value) for x, value in values.items()}
            for label, values in kept["parameter_sets"].items()
        }
        arguments["notation"] = {str(x): str(text) for x, text in kept["notation"].items()}
        arguments |= {"name": str(kept["name"]), "infected": list(map(str, kept["infected"]))}
        return {Symbol(sid): Symbol(name) for sid, name in kept["names"].items()}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise ModelError(_DAMAGED) from None


def _end(text: str) -> Any:
    return {"oo": oo, "-oo": -oo}.get(text) or exact(text)
