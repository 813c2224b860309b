"""An SBML document that is well formed, and that uses no construct beyond ordinary differential equations."""

from __future__ import annotations

import re
from typing import Any

import libsbml

from symbolic.errors import ModelError
from symbolic.readers.source import Source

# These change nothing in the equations, or are a part of the core that libsbml calls a package.
_HARMLESS = ("layout", "render", "groups", "l3v2extendedmath")
_SKIPPED_CHECKS = ("UNITS_CONSISTENCY", "MODELING_PRACTICE", "SBO_CONSISTENCY", "OVERDETERMINED_MODEL")
_PACKAGE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+")


def unsupported(feature: str, mend: str = "Rewrite the model without it") -> ModelError:
    return ModelError(f"{feature}, which is not supported. {mend}.")


def load(source: Source) -> Any:
    body = re.sub(r"\A\s*<\?xml[^>]*\?>", "", source.text)  # the text is decoded, whatever this declares
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{body}')
    spaces = document.getNamespaces()
    for index in range(spaces.getLength() if spaces else 0):
        if (found := _PACKAGE.fullmatch(spaces.getURI(index))) and found[1] not in _HARMLESS:
            raise unsupported(f'the file uses the package "{found[1]}"', "Save it as core SBML")
    _refuse_errors(document, source)
    if document.getModel() is None:
        raise ModelError("the file holds no SBML model. Check that it is the right file.")
    if document.getLevel() < 2:
        raise unsupported("the file is in SBML Level 1", "Convert it to Level 2 or 3")
    for rule in document.getModel().getListOfRules():
        if rule.isAlgebraic():
            raise unsupported(f"line {rule.getLine()} has an algebraic rule", "Solve it for one variable")
    for reaction in document.getModel().getListOfReactions():
        if reaction.isSetFast() and reaction.getFast():
            raise unsupported(f'"{reaction.getId()}" is a fast reaction', "Give it a finite rate")
    for check in _SKIPPED_CHECKS:
        document.setConsistencyChecks(getattr(libsbml, f"LIBSBML_CAT_{check}"), False)
    document.checkConsistency()
    _refuse_errors(document, source)
    return document


def _refuse_errors(document: Any, source: Source) -> None:
    for error in map(document.getError, range(document.getNumErrors())):
        if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR and error.getPackage() not in _HARMLESS:
            detail = error.getMessage().strip().splitlines() or [""]
            cause = f"this is not valid SBML: {error.getShortMessage()}. {detail[-1].strip()}"
            raise source.error(cause, source.at(max(error.getLine(), 1)), "mend this element")
