"""Each claim with its verdict. One that holds takes a line or two; any other has both forms and the evidence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set

from sympy import Basic, MatrixBase

from codegen.report.document import Badge, Block, Finding, Section, Strong, Text
from codegen.report.evidence import about, compared, link, links, refutation, spaced, subject
from codegen.report.sides import is_arithmetic, sides
from codegen.report.writing import length, listed, opened, say, sentence, text
from symbolic.claims import Equilibrium, Identity, Verdict
from symbolic.claims.errata import Errata
from symbolic.claims.words import diagnosis
from symbolic.exact.point import Point
from symbolic.formula import Term, terms
from symbolic.model import Model

_BASES = {"proved": "Proved", "sampled": "Sampled, not proved", "computed": "Computed"}
_MOST_LINKS = 12
_IN_LINE = 40  # symbols and operations in a true formula that is quoted


def findings(
    model: Model, point: Point, verdicts: Sequence[Verdict], errata: Errata, known: Set[Term]
) -> Section:
    method = say(
        "Each claim is judged against the equations above. One that names an earlier quantity is judged with "
        "that quantity's true value, so an error counts once. A prime is added to a name that already "
        "means something else. Boxes mark where a wrong formula and the right one are written "
        "differently, unless they have little in common. A repaired formula is the printed one after the "
        "smallest change found that makes it right. The result file has both sides of each formula."
    )
    claims = (
        _finding(each, model, point, errata, known)
        for verdict in verdicts
        if errata.first_reading(verdict) is None
        for each in (verdict, *errata.readings(verdict))
    )
    return Section("Claims", (method, *claims))


def _finding(verdict: Verdict, model: Model, point: Point, errata: Errata, known: Set[Term]) -> Finding:
    first, causes, heirs = errata.first_reading(verdict), errata.causes(verdict), errata.heirs(verdict)
    few = len(heirs) <= _MOST_LINKS
    remarks = spaced(
        causes and ("As printed, it inherits the error of ", links(causes), "."),
        heirs
        and ("Its error passes to ", links(heirs) if few else f"{len(heirs)} claims, which each say so", "."),
        first and ("This is another reading of ", link(first), ", and is not counted."),
        sentence(verdict.claim.note, model),
    )
    brief = verdict.outcome == "holds"
    blocks = (
        [say(spaced(_upheld(verdict, model), remarks))]
        if brief
        else _blocks(verdict, model, point, known, remarks)
    )
    return Finding(
        verdict.id,
        verdict.outcome,
        subject(verdict, model) or text("Claim"),
        tuple(blocks),
        link(verdict).target,
        brief,
    )


def _upheld(verdict: Verdict, model: Model) -> Text:
    """The proof of an identity is always exact algebra, so only other kinds give their reason."""
    side, basis = opened(verdict.printed), _BASES.get(verdict.basis or "")
    if verdict.numbers and verdict.basis == "computed":
        return text("The value is ", compared(verdict), ".")
    short = isinstance(side, Basic) and not isinstance(side, MatrixBase) and not terms(side)
    routine = isinstance(verdict.claim, Identity | Equilibrium) and verdict.basis == "proved"
    return spaced(
        ("Printed: ", side, ".") if short and not is_arithmetic(side) and length(side) <= _IN_LINE else "",
        _given(verdict),
        f"{basis}." if basis and not verdict.reason.startswith(basis) else "",
        sentence(verdict.reason.partition(". ")[2] if routine else verdict.reason, model),
        *(_part(part, model) for part in verdict.parts),
    )


def _part(part: Verdict, model: Model) -> Text:
    return text(about(part, model) or part.id, " (", Badge(part.outcome), "). ", sentence(part.reason, model))


def _given(verdict: Verdict) -> Text:
    given = [c for c in getattr(verdict.claim, "given", ()) if isinstance(c, Basic)]
    return text("Stated for ", listed(given), ".") if given else ()


def _blocks(verdict: Verdict, model: Model, point: Point, known: Set[Term], remarks: Text) -> Iterator[Block]:
    yield from sides(verdict, model, point, known)
    related = verdict.relation is not None and verdict.repair is None
    shown_below = any(part.outcome == verdict.outcome for part in verdict.parts)
    if said := spaced(
        _given(verdict),
        "" if shown_below else sentence(verdict.reason, model),
        ("The printed formula equals ", verdict.relation, ".") if related else "",
        "" if shown_below else refutation(verdict, model),
        remarks,
    ):
        yield say(said)
    if not shown_below and (said := spaced(*diagnosis(verdict))):
        yield say(said)
    for k, part in enumerate(verdict.parts, 1):
        head = (Strong(f"Part {k}"), " ", Badge(part.outcome), ". ", sentence(part.claim.what, model))
        yield say(spaced(head, _upheld(part, model) if part.outcome == "holds" else ""))
        if part.outcome != "holds":
            yield from _blocks(part, model, point, known, sentence(part.claim.note, model))
