"""`epiderive sensitivity`: parameters ranked by their influence on R0 or on a simulated output."""

from __future__ import annotations

import json
from enum import StrEnum
from math import isnan
from typing import TYPE_CHECKING, Annotated, Any

import typer

from epiderive.cli import options
from epiderive.cli.terminal import say

if TYPE_CHECKING:
    from epiderive.studies.ranking.result import Ranking

_OUTPUT = "R0, peak(I), peak_time(I), final(R), total(sigma*E), at(I, 30), or a formula in parameters."
_HEADINGS = {"elasticity": "Elasticity", "prcc": "PRCC", "first": "First order", "total": "Total"}


class Method(StrEnum):
    elasticity = "elasticity"
    prcc = "prcc"
    sobol = "sobol"


def sensitivity(
    model: options.ModelName,
    method: Annotated[Method, typer.Option(help="At one point, or over ranges.")] = Method.elasticity,
    output: Annotated[str, typer.Option(metavar="WHAT", help=_OUTPUT)] = "R0",
    until: Annotated[float | None, typer.Option(metavar="T", help="The end of a simulation.")] = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="The size of the sample.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed of the sample.")] = 0,
    ranges: Annotated[
        list[str] | None,
        typer.Option("--range", metavar="beta=0.1:0.5", help="Sample a parameter in this range."),
    ] = None,
    vary: Annotated[str | None, typer.Option(metavar="a,b", help="Vary only these parameters.")] = None,
    spread: Annotated[
        float, typer.Option(metavar="SHARE", help="How far a parameter with no range varies, either way.")
    ] = 0.25,
    settings: options.Set = None,
    parameter_set: options.ParameterSet = None,
    table: options.Values = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    change: options.Change = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    workers: Annotated[int, typer.Option(metavar="N", help="The number of threads.")] = 1,
    quiet: Annotated[bool, typer.Option("--quiet", help="Show no progress.")] = False,
    infected: options.Infected = None,
    only: options.Only = None,
) -> None:
    """Rank parameters by their influence on R0, or on another output."""
    from epiderive.studies.ranking import study

    times = None if until is None else options.grid(until, until)
    module = options.loaded(model, infected, only, csv, plot)
    settings, parameter_set = options.tabled(
        module, table, settings, parameter_set, (csv, plot), decimal=decimal, sheet=sheet
    )
    initial = options.assignments(module, settings or (), "--set")
    parameters = {name: initial.pop(name) for name in module.PARAMETERS if name in initial}
    if parameter_set is not None:
        module, start = _with_defaults(module, parameter_set)
        initial = start | initial
    ranking = study.sensitivity(
        module,
        method.value,
        output,
        times=times,
        samples=samples,
        seed=seed,
        parameters=parameters,
        ranges=dict(map(_range, ranges or ())),
        vary=vary,
        spread=spread,
        initial=initial,
        changes=options.changes(module, change),
        workers=workers,
        progress=False if quiet else None,
    )
    if csv is not None:
        ranking.to_csv(csv)
    if plot is not None:
        ranking.plot(plot)
    say(_json(ranking, method) if as_json else _text(ranking))


def _with_defaults(module: Any, parameter_set: str) -> tuple[Any, dict[str, float]]:
    """The model with a set's values as its defaults, so that they still vary, and the set's initial values."""
    from epiderive.studies.arguments.loading import load, model_of
    from epiderive.studies.arguments.settings import baseline

    model, (_, initial) = model_of(module), baseline(module, parameter_set)
    values = {x: value for x, value in model.parameter_sets[parameter_set].items() if x in model.parameters}
    return load(model.with_values(values)), initial


def _range(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.partition("=")
    try:
        low, high = map(float, ends.replace(",", ":").split(":"))
    except ValueError:
        raise typer.BadParameter(f'write "{text}" like beta=0.1:0.5.', param_hint="--range") from None
    return name.strip(), (low, high)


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
    aligned = [
        [(cell.rjust if i else cell.ljust)(max(map(len, column))) for cell in column]
        for i, column in enumerate(columns)
    ]
    rows = map("   ".join, zip(*aligned, strict=True))
    return "\n".join([f"# {title}", *rows, *(f"# {note}" for note in ranking.notes)])


def _json(ranking: Ranking, method: Method) -> str:
    def entry(value: float, low: float, high: float) -> dict[str, Any]:
        return {"value": None if isnan(value) else value, "interval": None if isnan(low) else [low, high]}

    indices = {
        kind: {name: entry(*estimates[name]) for name in ranking.parameters}
        for kind, estimates in ranking.indices.items()
    }
    about = {key: getattr(ranking, key) for key in ("model", "output", "samples", "failed", "seed", "ranges")}
    return json.dumps({"method": method, **about, "indices": indices, "notes": ranking.notes}, indent=2)
