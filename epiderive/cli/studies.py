"""`epiderive simulate`, `sweep`, `phase` and `bifurcation`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import epiderive
from epiderive.cli import options
from epiderive.cli.options import Change, Csv, Infected, ModelName, Only, ParameterSet, Plot, Set, Show, Until
from epiderive.cli.terminal import Status, say, warn

Range = Annotated[str, typer.Argument(metavar="NAME=LOW:HIGH", help="What varies, as in beta=0.1:0.9.")]
Log = Annotated[bool, typer.Option("--log", help="Vary it on a logarithmic scale.")]


def simulate(
    model: ModelName,
    until: Until,
    values: Set = None,
    csv: Csv = None,
    plot: Plot = None,
    step: Annotated[float | None, typer.Option(metavar="DT", help="The time between rows.")] = None,
    parameter_set: ParameterSet = None,
    table: options.Values = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    change: Change = None,
    show: Show = None,
    sensitivity: Annotated[
        str | None, typer.Option(metavar="a,b", help="Derivatives in these parameters or initial values.")
    ] = None,
    infected: Infected = None,
    only: Only = None,
) -> None:
    """Solve a model, and print its peaks and final values."""
    import numpy as np

    from epiderive.studies.arguments.settings import infection
    from epiderive.studies.measuring.scenario import PRECISE, Scenario
    from epiderive.studies.table import Table

    times = options.grid(until, step)
    module = options.loaded(model, infected, only, csv, plot)
    values, parameter_set = options.tabled(
        module, table, values, parameter_set, (csv, plot), decimal=decimal, sheet=sheet
    )
    parameters, initial = options.settings(module, values, parameter_set)
    changes = options.changes(module, change)
    for formula in show or ():  # refused before any work is done
        Scenario.of(module, times, parameters, initial).reading(formula)
    with _reported():
        solution, smooth = (
            epiderive.simulate(module, t, parameters, initial, PRECISE, changes=changes)
            for t in (times, np.linspace(0, until, 2001))
        )
        if not solution.y[0].any():
            warn("Warning: every state starts at 0. Give initial values under [initial], or with --set.")
        columns = solution.columns() | {name: solution[name] for name in show or ()}
        rows = [(name, *solution.peak(name)[::-1], column[-1]) for name, column in list(columns.items())[1:]]
        _print(("", "peak", "at time", f"at t = {until:g}"), rows)
        figure: Any = smooth
        if sensitivity is not None:
            names = sensitivity.replace(",", " ").split()
            show = show or ([total] if (total := infection(module)) else None)
            result, figure = (
                epiderive.forward_sensitivity(module, t, names, parameters, initial, of=show, changes=changes)
                for t in (times, smooth.t)
            )
            columns |= {name: column for name, column in result.columns().items() if name not in columns}
            say(f"\nDerivatives at t = {until:g}")
            _print(
                ("", *result.values), zip(result.names, *(result[x][-1] for x in result.values), strict=True)
            )
    _write(Table(columns), csv, figure, plot, show)


def sweep(
    model: ModelName,
    varied: Range,
    output: Annotated[
        list[str] | None,
        typer.Option(
            "--output",
            metavar="OUTPUT",
            help="R0, peak(I), peak_time(I), final(R), total(sigma*E) or at(I, 30). May repeat.",
        ),
    ] = None,
    until: Annotated[float | None, typer.Option(metavar="T", help="Simulate from time 0 to T.")] = None,
    points: Annotated[int, typer.Option(metavar="N", min=2, max=10**6, help="How many values.")] = 41,
    log: Log = False,
    values: Set = None,
    parameter_set: ParameterSet = None,
    table: options.Values = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    change: Change = None,
    csv: Csv = None,
    plot: Plot = None,
    infected: Infected = None,
    only: Only = None,
) -> None:
    """Tabulate outputs as a parameter or an initial value varies."""
    import numpy as np

    module = options.loaded(model, infected, only, csv, plot)
    values, parameter_set = options.tabled(
        module, table, values, parameter_set, (csv, plot), decimal=decimal, sheet=sheet
    )
    name, limits = _range(module, varied, log)
    parameters, initial = options.settings(module, values, parameter_set, [name])
    times = None if until is None else np.linspace(0, options.grid(until)[-1], 1025)
    line = (np.geomspace if log else np.linspace)(*limits, points)
    with _reported():
        changes = options.changes(module, change)
        result = epiderive.sweep(module, name, line, output, times, parameters, initial, changes=changes)
    if csv is None:
        _print(list(result.columns()), zip(*result.columns().values(), strict=True))
    _write(result, csv, result, plot)


def phase(
    model: ModelName,
    x: Annotated[str, typer.Argument(metavar="X", help="A state or formula, across.")],
    y: Annotated[str, typer.Argument(metavar="Y", help="A state or formula, up.")],
    until: Until,
    start: Annotated[
        list[str] | None, typer.Option(metavar="S=9,I=1", help="One solution's initial values. May repeat.")
    ] = None,
    values: Set = None,
    parameter_set: ParameterSet = None,
    table: options.Values = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    csv: Csv = None,
    plot: Plot = None,
    infected: Infected = None,
    only: Only = None,
) -> None:
    """Draw a phase portrait, and print the equilibria."""
    import numpy as np

    from epiderive.studies.equilibria.system import STABILITY
    from epiderive.studies.measuring.scenario import Scenario

    times = np.linspace(0, options.grid(until)[-1], 4001)
    module = options.loaded(model, infected, only, csv, plot)
    values, parameter_set = options.tabled(
        module, table, values, parameter_set, (csv, plot), decimal=decimal, sheet=sheet
    )
    parameters, initial = options.settings(module, values, parameter_set)
    own = [initial | options.assignments(module, [text], "--start") for text in start or ()]
    starts = [Scenario.of(module, times, parameters, each).problem.initial[0] for each in own]
    with _reported():
        result = epiderive.phase_portrait(module, x, y, times, parameters, starts or initial)
    rows = [(STABILITY[each.stable], *each.state) for each in result.equilibria]
    _print(("equilibrium", *module.STATES), rows, "No equilibrium was found.")
    _write(result, csv, result, plot)


def bifurcation(
    model: ModelName,
    varied: Range,
    log: Log = False,
    show: Show = None,
    against: Annotated[
        str | None, typer.Option(metavar="R0", help="R0 or a formula, to draw across in place of NAME.")
    ] = None,
    values: Set = None,
    parameter_set: ParameterSet = None,
    table: options.Values = None,
    decimal: options.Decimal = None,
    sheet: options.Sheet = None,
    csv: Csv = None,
    plot: Plot = None,
    infected: Infected = None,
    only: Only = None,
) -> None:
    """Follow the equilibria as a parameter varies, and print where they bifurcate."""
    module = options.loaded(model, infected, only, csv, plot)
    values, parameter_set = options.tabled(
        module, table, values, parameter_set, (csv, plot), states=False, decimal=decimal, sheet=sheet
    )
    name, limits = _range(module, varied, log)
    parameters, initial = options.settings(module, values, parameter_set, [name])
    if initial.keys() - options.settings(module, (), parameter_set, module.PARAMETERS)[1].keys():
        raise options.refusal("--set: equilibria do not take initial values. Set parameters only.")
    with _reported():
        result = epiderive.bifurcation(module, name, limits, parameters, log=log)
    rows = [(point.kind, point.value, *point.state) for point in result.points]
    _print(("", name, *module.STATES), rows, "No bifurcation was found in this range.")
    _write(result, csv, result, plot, show, against)


def _range(module: Any, text: str, log: bool) -> tuple[str, tuple[float, float]]:
    from epiderive.studies.arguments.settings import known

    name, _, limits = text.partition("=")
    if limits.count(":") != 1:
        raise options.refusal(f"{text}: give a name and its limits, as in beta=0.1:0.9.")
    low, high = (options.number(end, text) for end in limits.split(":"))
    if low >= high or (log and low <= 0):
        raise options.refusal(f"{text}: give a low and then a higher limit{', both above 0' * log}.")
    return known(module, name.strip()), (low, high)


@contextmanager
def _reported() -> Iterator[None]:
    """A solver's warnings and failure as plain messages."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *rest, **named: warn(f"Warning: {message}")
        try:
            yield
        except epiderive.SolveError as error:
            warn(f"{error} Check the rates and the initial values. Nothing was written.")
            raise typer.Exit(Status.UNFINISHED) from None


def _print(headings: Sequence[str], rows: Iterable[Sequence[Any]], empty: str = "") -> None:
    cells = [
        [x if isinstance(x, str) else f"{x:.6g}" if x == x else "-" for x in row] for row in (headings, *rows)
    ]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    lines = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in cells]
    say("\n".join(lines) if len(lines) > 1 else empty)


def _write(table: Any, csv: Path | None, result: Any, plot: Path | None, *drawing: Any) -> None:
    """The figure first, as drawing can still refuse a formula."""
    if plot:
        result.plot(plot, *drawing)
    if csv:
        table.to_csv(csv)
