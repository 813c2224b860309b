"""The errata that lead a report: what is wrong, by weight and by cause, and what could not be checked."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from sympy import Basic, MatrixBase

from codegen.report.document import Block, Heading, Section, Strong, Text
from codegen.report.evidence import about, compared, link, links, spaced
from codegen.report.writing import counted, length, listed, opened, say, sentence, text
from symbolic.claims import Identity, Verdict
from symbolic.claims.errata import Errata, Erratum, Weight, table_of
from symbolic.claims.words import diagnosis, mend, size_of_error
from symbolic.formula import terms
from symbolic.model import Model

_HEADINGS: dict[Weight, str] = {
    "conclusion": "Findings that change the conclusions",
    "inherited": "Errors that those findings inherit",
    "slip": "Other slips",
}
_OPEN = {"undecided": "Undecided", "unreadable": "Unreadable in the source", "uncheckable": "Inputs missing"}
_ROWS = 4  # of a table's wrong numbers that are quoted
_EDITS = 4  # in a repair that is quoted
_SHORT = 45  # symbols and operations in a right formula that is quoted


def numbered(errata: Errata) -> list[tuple[int, Erratum]]:
    return [*enumerate(sorted(errata.grouped(), key=lambda each: [*_HEADINGS].index(each.weight)), 1)]


def corrections(errata: Errata, models: Mapping[str, Model]) -> Iterator[Block]:
    items = numbered(errata)
    for weight, group in groupby(items, lambda item: item[1].weight):
        yield Heading("Errors" if items[0][1].weight == "slip" else _HEADINGS[weight])
        for number, erratum in group:
            model = models[erratum.errors[0].model]
            item = say(Strong(f"{number}. "), _erratum(erratum, errata, model))
            yield Section("", (item,), model=model)


def unchecked(errata: Errata, models: Mapping[str, Model]) -> Iterator[Block]:
    """Claims that were stopped by the same thing share an item."""
    stopped: dict[tuple[str, str, str], list[Verdict]] = {}
    for outcome in _OPEN:
        for verdict in errata.counted:
            if verdict.outcome == outcome:
                stopped.setdefault((outcome, verdict.model, verdict.reason), []).append(verdict)
    if stopped:
        yield Heading("What could not be checked")
    for (outcome, name, reason), group in stopped.items():
        model = models[name]
        what = (about(group[0], model), " ") if len(group) == 1 else ""
        item = (what, "(", links(group), f"). {_OPEN[outcome]}. ", sentence(reason, model))
        yield Section("", (say(_places(group), item),), model=model)


def _places(verdicts: Sequence[Verdict]) -> Text:
    places = dict.fromkeys(table_of(v) or v.claim.where for v in verdicts if v.claim.where)
    return text(Strong("; ".join(places) + "."), " ") if places else ()


def _erratum(erratum: Erratum, errata: Errata, model: Model) -> Text:
    errors, first = erratum.errors, erratum.errors[0]
    if erratum.alike == "table" and all(error.numbers for error in errors):
        body = _rows(errors, errata, model)
    elif erratum.alike == "repair":
        each = ((_named(error, model), ".", _after(size_of_error(error))) for error in errors)
        body = spaced(f"One repair mends {len(errors)} formulas (proved):", (mend(first), "."), *each)
    else:
        body = spaced(*(spaced((_named(e, model), "."), _remedy(e, model)) for e in errors))
    own = {error.id for error in errors}
    causes = {c.id: c for error in errors for c in errata.causes(error) if c.id not in own}
    mended = [other for error in errors for other in errata.readings(error) if other.outcome == "holds"]
    return spaced(
        (_places(errors), body),
        mended and ("On a second reading (", links(mended), ") the claim holds."),
        causes and ("This inherits the error of ", links(causes.values()), "."),
        _heirs(erratum.heirs),
    )


def _after(said: tuple) -> Text:
    return text(" ", said) if said else ()


def _named(verdict: Verdict, model: Model) -> Text:
    what = about(verdict, model)
    return text(what, " (", link(verdict), ")") if what else text(link(verdict))


def _rows(errors: Sequence[Verdict], errata: Errata, model: Model) -> Text:
    """The largest misses in a table."""

    def miss(verdict: Verdict) -> float:
        printed, derived = verdict.numbers or (0, 0)
        return abs(printed - derived) / (max(abs(printed), abs(derived)) or 1)

    table = table_of(errors[0])
    checked = sum(table_of(v) == table and v.numbers is not None for v in errata.counted)
    worst = sorted(errors, key=miss, reverse=True)[:_ROWS]
    rest = [error for error in errors if not any(error is shown for shown in worst)]
    return spaced(
        f"Of {counted(checked, 'number')} that were recomputed, {len(errors)} differ.",
        "The largest differences follow." if rest else "",
        *((_named(error, model), ": ", compared(error), ".") for error in worst),
        rest and ("The others are ", links(rest), "."),
        *(sentence(note, model) for note in dict.fromkeys(error.claim.note for error in worst)),
    )


def _remedy(verdict: Verdict, model: Model) -> Text:
    """The repair or the right value, and the size of the error. The note may say that the fault is not the authors'."""
    note = sentence(verdict.claim.note, model)
    if not isinstance(verdict.claim, Identity) or verdict.outcome != "fails":
        values = ("It is ", compared(verdict), ".") if verdict.numbers and not verdict.reason else ""
        return spaced(values, sentence(verdict.reason, model), *diagnosis(verdict), note)
    if verdict.repair is None:
        return spaced(_right_form(verdict, model), *diagnosis(verdict), note)
    if (
        len(verdict.repair.edits) > _EDITS
        or length(*_quoted(verdict), known=terms(*_quoted(verdict))) > 3 * _SHORT
    ):
        return spaced("The repair is given with the claim.", size_of_error(verdict), note)
    return spaced(*diagnosis(verdict), note)


def _quoted(verdict: Verdict) -> list[Basic]:
    return [piece for piece in mend(verdict) if isinstance(piece, Basic)]


def _right_form(verdict: Verdict, model: Model) -> Text:
    right = opened(verdict.derived)
    if right is None or isinstance(right, MatrixBase) or "root" in verdict.reason:
        return sentence(verdict.reason, model)
    if not terms(right) and length(right) <= _SHORT:
        return text("The equations give ", right, ".")
    return text("The equations give another formula, shown with the claim.")


def _heirs(heirs: Sequence[Verdict]) -> Text:
    wrong = [heir for heir in heirs if heir.is_error]
    sound = [heir for heir in heirs if heir.outcome == "holds"]
    other = [heir for heir in heirs if heir.outcome in _OPEN]
    groups = (
        wrong and (links(wrong), " (not confirmed either)"),
        sound and (links(sound), " (right once it is corrected)"),
        other and (links(other), " (not checked)"),
    )
    return text("It passes to ", listed(filter(None, groups), "; and to ", "; to "), ".") if heirs else ()
