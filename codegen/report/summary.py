"""The first page: what was checked, what failed, and each model's main results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from codegen.report.document import Badge, Block, Link, Section, Strong, Text
from codegen.report.findings import link, subject
from codegen.report.headlines import headline
from codegen.report.overview import overview
from codegen.report.writing import counted, listed, say, sentence, stage, table, text
from symbolic.claims import Verdict
from symbolic.derivation import Derivation
from symbolic.model import Model
from symbolic.paper import Paper

_OUTCOMES = {
    "holds": ("holds", "hold"),
    "fails": ("fails", "fail"),
    "same-threshold": (
        "gives another number with the same threshold",
        "give another number with the same threshold",
    ),
    "undecided": ("is undecided", "are undecided"),
    "unreadable": ("is unreadable in the source", "are unreadable in the source"),
    "uncheckable": ("lacks the inputs for a check", "lack the inputs for a check"),
}


def summary(
    paper: Paper, derivations: Mapping[str, Derivation], verdicts: Mapping[str, Sequence[Verdict]]
) -> Iterator[Block]:
    yield from _tally([verdict for judged in verdicts.values() for verdict in judged])
    for model in paper.models:
        name, derivation = model.name, derivations[model.name]
        blocks: list[Block] = [say(Link(name, f"model {name}"), ": ", headline(derivation))]
        blocks += stage("overview", overview(derivation, paper.treats.get(name)), derivation)
        if wrong := [v for v in verdicts[name] if v.outcome in ("fails", "same-threshold")]:
            rows = [(link(v.id, model), Badge(v.outcome), _finding(v, model)) for v in wrong]
            blocks.append(table(("Claim", "Verdict", "Finding"), rows, "lll"))
        yield Section("", tuple(blocks), model=model)


def _tally(verdicts: Sequence[Verdict]) -> Iterator[Block]:
    if not verdicts:
        yield say("No printed claim was given to check. This report derives the results from the equations.")
        return
    outcomes: Counter[str] = Counter(verdict.outcome for verdict in verdicts)
    counts = [f"{n} {verbs[n > 1]}" for outcome, verbs in _OUTCOMES.items() if (n := outcomes[outcome])]
    bases = Counter(verdict.basis for verdict in verdicts if verdict.outcome == "holds")
    how = [f"{n} {'is' if n == 1 else 'are'} {basis}" for basis, n in sorted(bases.items()) if basis]
    yield say(
        Strong(f"Of {counted(len(verdicts), 'claim')}, {''.join(map(str, listed(counts)))}."),
        (" Of those that hold, ", listed(how), ".") if how else "",
        " A sampled claim agreed at every point tried, which is not a proof." if bases["sampled"] else "",
    )


def _finding(verdict: Verdict, model: Model) -> Text:
    """With the claim's note, which may say that the fault is not the authors'."""
    about = subject(verdict, model)
    return text(
        (about, ". ") if about else "",
        sentence(verdict.reason, model),
        " ",
        sentence(verdict.claim.note, model),
    )
