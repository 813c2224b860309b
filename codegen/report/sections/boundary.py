"""Equilibria at which only some of the infected states are positive."""

from __future__ import annotations

from collections.abc import Iterator

from codegen.report.attempts import attempt
from codegen.report.document import Block
from codegen.report.sections.endemic import at_defaults, solutions
from codegen.report.writing import counted, listed, say
from symbolic.derivation import Derivation
from symbolic.theory.boundary import Face, boundary_values, faces, on_face


def boundary(derivation: Derivation) -> Iterator[Block]:
    if not (found := faces(derivation)):
        yield say(
            "In the interior of the domain, no equilibrium has some infected states positive and others zero."
        )
        return
    yield say(
        f"Infection can be confined to {counted(len(found), 'smaller set')} of states. ",
        "Stability is that in the whole model, so an equilibrium that the other infections can invade is unstable.",
    )
    for face in found:
        yield from attempt(_on_face(derivation, face), derivation.model)


def _on_face(derivation: Derivation, face: Face) -> Iterator[Block]:
    yield say("With infection in ", listed(face.present), " alone:")
    if not (families := on_face(derivation, face).families):
        yield say("There is no such equilibrium for general values of the parameters.")
        return
    yield from solutions(families, derivation)
    if derivation.model.defaults:
        equilibria = boundary_values(derivation, face)
        yield from at_defaults(equilibria, "such state")
