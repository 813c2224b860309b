"""`epiderive fit`: parameters and initial values estimated from a table of data."""

from __future__ import annotations

import warnings
from json import dumps
from math import isfinite
from pathlib import Path
from typing import Annotated, Any

import typer

import epiderive
from epiderive.cli import options
from epiderive.cli.options import Csv, Infected, ModelName, Only, ParameterSet, Plot, Set, number, refusal
from epiderive.cli.terminal import say, warn

_OBSERVE = "A column and its formula, which may use total(FLOW), new(FLOW) and ahead(FLOW). May repeat."


def fit(
    model: ModelName,
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A CSV, TSV or xlsx table.")],
    observe: Annotated[list[str], typer.Option(metavar="COLUMN=EXPRESSION", help=_OBSERVE)],
    free: Annotated[list[str], typer.Option(metavar="a,b", help="Parameters, or states' initial values.")],
    since: Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first row to use.")] = None,
    until: Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last row to use.")] = None,
    json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    method: Annotated[str, typer.Option(help="Or poisson, or negative-binomial.")] = "least-squares",
    values: Set = None,
    parameter_set: ParameterSet = None,
    table: options.Values = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    place: Annotated[str | None, typer.Option(metavar="NAME", help="One of several places in DATA.")] = None,
    dates: Annotated[
        str | None, typer.Option(metavar="dmy|mdy|ymd", help="Their order, if in doubt.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="A code page, like cp1250.")] = None,
    bound: Annotated[list[str] | None, typer.Option(metavar="NAME=LOW:HIGH", help="May repeat.")] = None,
    weight: Annotated[list[str] | None, typer.Option(metavar="COLUMN=W", help="May repeat.")] = None,
    time: Annotated[str | None, typer.Option(metavar="COLUMN", help="The column of times.")] = None,
    period: Annotated[float | None, typer.Option(help="The time over which a row counts.")] = None,
    starts: Annotated[int, typer.Option(help="How many starts.")] = 8,
    seed: Annotated[int, typer.Option(help="Of the starts.")] = 0,
    level: Annotated[float, typer.Option(help="Of the intervals.")] = 0.95,
    workers: Annotated[int, typer.Option(metavar="N", help="The number of threads.")] = 1,
    csv: Csv = None,
    plot: Plot = None,
    infected: Infected = None,
    only: Only = None,
) -> None:
    """Estimate parameters and initial values from data, with intervals."""
    from epiderive.studies.arguments.settings import baseline

    options.keep(data, (csv, plot))
    module = options.loaded(model, infected, only, csv, plot)
    values, parameter_set = options.tabled(
        module, table, values, parameter_set, (csv, plot), decimal=decimal, encoding=encoding
    )
    parameters, initial = baseline(module, parameter_set)
    settings = _pairs([part for text in values or () for part in text.split(",")], "--set", "beta=0.3")
    with warnings.catch_warnings(action="ignore", category=epiderive.FitWarning):
        found = epiderive.fit(
            module,
            data,
            _pairs(observe, "--observe", "cases=new(sigma*E)"),
            ",".join(free),
            parameters=parameters | initial | {x: number(text, f"--set {x}") for x, text in settings.items()},
            bounds={x: _ends(x, text) for x, text in _pairs(bound, "--bound", "beta=0.1:2").items()},
            method=method,
            weights={
                x: number(text, "--weight") for x, text in _pairs(weight, "--weight", "deaths=100").items()
            },
            time=time,
            since=since,
            until=until,
            place=place,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            dates=dates,
            period=period,
            starts=starts,
            seed=seed,
            level=level,
            workers=workers,
        )
    for doubt in found.warnings:
        warn(f"Warning: {doubt}")
    if csv:
        found.curve.to_csv(csv)
    if plot:
        found.plot(plot)
    say(_json(found) if json else _text(found, level))


def _pairs(texts: list[str] | None, option: str, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, _, value = map(str.strip, text.rpartition("="))
        if not name:
            raise refusal(f"{option} {text}: give a name and a value, as in '{example}'.")
        if name in pairs and option != "--set":
            raise refusal(f'{option} names "{name}" twice. Give it once.')
        pairs[name] = value
    return pairs


def _ends(name: str, text: str) -> tuple[float, float]:
    low, _, high = text.partition(":")
    return number(low, f"--bound {name}=LOW:HIGH"), number(high, f"--bound {name}=LOW:HIGH")


def _json(found: Any) -> str:
    def entry(estimate: Any) -> dict[str, Any]:
        return {"value": estimate.value, "interval": [x if isfinite(x) else None for x in estimate.interval]}

    estimates = {name: entry(estimate) for name, estimate in found.estimates.items()}
    return dumps({"estimates": estimates, "rmse": found.rmse})


def _text(found: Any, level: float) -> str:
    columns = found.columns()
    width = max(4, *map(len, columns["name"]))
    lines = [f"{'':{width}}  {'estimate':>12}  {100 * level:g} % interval"]
    for name, value, low, high, determined in zip(*columns.values(), strict=True):
        lines.append(
            f"{name:{width}}  {value:12.6g}  {low:.6g} to {high:.6g}{'' if determined else '  (undetermined)'}"
        )
    return "\n".join([*lines, f"{'RMSE':{width}}  {found.rmse:12.6g}"])
