"""`epiderive sensitivity`: parameters ranked by their influence on R0 or on a simulated output."""

from __future__ import annotations

import json
from enum import StrEnum
from math import isnan
from typing import TYPE_CHECKING, Annotated, Any

import typer

import epiderive
from epiderive.cli import options
from epiderive.cli.request import Request, study
from epiderive.cli.terminal import aligned, say

if TYPE_CHECKING:
    from epiderive.studies.ranking.result import Ranking

_HEADINGS = {"elasticity": "Elasticity", "prcc": "PRCC", "first": "First order", "total": "Total"}


class Method(StrEnum):
    ELASTICITY = "elasticity"
    PRCC = "prcc"
    SOBOL = "sobol"


@study
def sensitivity(
    request: Request,
    method: Annotated[
        Method,
        typer.Option(help="Elasticities at one point, or rank correlations or Sobol indices over ranges."),
    ] = Method.ELASTICITY,
    output: Annotated[str, typer.Option(metavar="WHAT", help=options.OUTPUT_HELP)] = "R0",
    until: options.UntilIfNeeded = None,
    vary: Annotated[str | None, typer.Option(metavar="a,b", help="Vary only these parameters.")] = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range", metavar="NAME=LOW:HIGH", help="Sample a parameter in this range. May repeat."
        ),
    ] = None,
    spread: Annotated[
        float, typer.Option(metavar="SHARE", help="How far a parameter with no range varies, either way.")
    ] = 0.25,
    samples: Annotated[int | None, typer.Option(metavar="N", help="The size of the sample.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the sample.")] = 0,
    change: options.Change = None,
    workers: options.Workers = 1,
    as_json: options.Json = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Show no progress.")] = False,
) -> None:
    """Rank parameters by their influence on R0 or another output."""
    from epiderive.studies.arguments.loading import model_of

    times = None if until is None else options.span(until, 2)
    defaults, start = request.split(request.preset())  # these still vary, unlike those of --set
    fixed, initial = request.split(request.assigned())
    ranking = epiderive.sensitivity(
        model_of(request.module).with_values(defaults) if defaults else request.module,
        method.value,
        output,
        times=times,
        samples=samples,
        seed=seed,
        parameters=fixed,
        ranges=dict(options.limits(text, "--range") for text in ranges or ()),
        vary=vary,
        spread=spread,
        initial=start | initial,
        changes=options.changes(request.module, change),
        workers=workers,
        progress=False if quiet else None,
    )
    request.write(ranking, ranking)
    say(_json(ranking, method) if as_json else _text(ranking))


def _text(ranking: Ranking) -> str:
    def number(value: float) -> str:
        return "-" if isnan(value) else f"{round(value, 4) + 0.0:.4f}"

    names = ranking.parameters
    title, columns = f"Sensitivity of {ranking.output} in {ranking.model}", [["Parameter", *names]]
    for kind, estimates in ranking.indices.items():
        values, lows, highs = ([number(estimates[name][k]) for name in names] for k in range(3))
        columns.append([_HEADINGS[kind], *values])
        if ranking.samples:
            columns.append(["95% interval", *(f"{a} to {b:>7}" for a, b in zip(lows, highs, strict=True))])
    if ranking.samples:
        title += f", from {ranking.samples:,} samples with seed {ranking.seed}"
        columns.append(["Range", *("{:g} to {:g}".format(*ranking.ranges[name]) for name in names)])
    table = aligned(list(zip(*columns, strict=True)))
    return "\n".join([f"# {title}", table, *(f"# {note}" for note in ranking.notes)])


def _json(ranking: Ranking, method: Method) -> str:
    def entry(value: float, low: float, high: float) -> dict[str, Any]:
        return {"value": None if isnan(value) else value, "interval": None if isnan(low) else [low, high]}

    indices = {
        kind: {name: entry(*estimates[name]) for name in ranking.parameters}
        for kind, estimates in ranking.indices.items()
    }
    about = {key: getattr(ranking, key) for key in ("model", "output", "samples", "failed", "seed", "ranges")}
    return json.dumps({"method": method, **about, "indices": indices, "notes": ranking.notes}, indent=2)
