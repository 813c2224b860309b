"""Arguments that several commands share, and how their text is read. Heavy imports wait until a command runs."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    import numpy as np

    from epiderive.inputs import Input

MODEL_HELP = "A built-in paper or model, or a .toml, .py, .tex or SBML file."
MOST_TIMES = 1_000_000

ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=MODEL_HELP)]
Infected = Annotated[str | None, typer.Option(metavar="E,I", help="The infected states, if not as given.")]
Only = Annotated[str | None, typer.Option("--model", metavar="NAME", help="One of several models in MODEL.")]
Until = Annotated[float, typer.Option(metavar="T", help="Simulate from time 0 to T.")]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A parameter, or a state's initial value. May repeat."),
]
ParameterSet = Annotated[str | None, typer.Option(metavar="NAME", help="Start from a named parameter set.")]
Values = Annotated[
    Path | None,
    typer.Option("--values", metavar="TABLE", help="Parameters and initial values, from a table."),
]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="A table's decimal mark, if in doubt.")
]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="One of several sheets in a workbook.")]
Change = Annotated[
    list[str] | None,
    typer.Option(metavar="TIME:NAME=VALUE", help="A parameter's value from a time on. May repeat."),
]
Show = Annotated[list[str] | None, typer.Option(metavar="FORMULA", help="What to show. May repeat.")]
Csv = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the table.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the figure: .pdf, .svg or .png.")]


def given(name: str, infected: str | None, needs_infected: bool = True, system: str | None = None) -> Input:
    from epiderive.cli.terminal import warn
    from epiderive.inputs import Input

    states = None if infected is None else tuple(infected.replace(",", " ").split())
    return Input(name, states, needs_infected, system, warn)


def loaded(name: str, infected: str | None, only: str | None, *files: Path | None) -> Any:
    """The generated module of MODEL. `files` are the table and the figure to come, refused now if need be."""
    from epiderive.files import check_writable
    from epiderive.studies.arguments.loading import load

    named = [check_writable(path).resolve() for path in files if path]
    if len({Path(name).resolve(), *named}) <= len(named):
        raise refusal("the model, the table and the figure need a file each. Choose another name.")
    if files and files[-1]:
        from epiderive.studies.plots.style import kind_of

        kind_of(files[-1])
    return load(given(name, infected, needs_infected=False).model(only))


def refusal(message: str) -> Exception:
    from symbolic.errors import InputError

    return InputError(message)


def number(text: str, place: str) -> float:
    """Such as 0.3, 1e-4 or 1/7."""
    from symbolic.errors import InputError
    from symbolic.readers.expression import parse

    try:
        if isfinite(value := float(parse(text, ()))):
            return value
    except (InputError, TypeError, OverflowError):
        pass
    raise refusal(f'{place}: "{text}" is not a finite number. Write one like 0.3, 1e-4 or 1/7.')


def assignments(module: Any, texts: Sequence[str], option: str, states: bool = True) -> dict[str, float]:
    """Values by name, from texts like "beta=0.3" or "beta=0.3,I=10"."""
    from epiderive.studies.arguments.settings import check_values, known

    values = {}
    for text in (part for each in texts for part in each.split(",")):
        name, equals, value = text.partition("=")
        if not equals:
            raise refusal(f"{option} {text}: give a name and a value, as in beta=0.3.")
        name = known(module, name.strip(), states)
        values[name] = number(value, f"{option} {text}")
        check_values(module, name, [values[name]])
    return values


def tabled(
    module: Any,
    table: Path | None,
    texts: Sequence[str] | None,
    parameter_set: str | None,
    outputs: Sequence[Path | None],
    states: bool = True,
    **form: str | None,
) -> tuple[list[str], str | None]:
    """--set with the values of --values put first, and --parameter-set unless it names a set of the table."""
    if table is None:
        return list(texts or ()), parameter_set
    from epiderive import tables
    from epiderive.cli.terminal import warn

    keep(table, outputs)
    names = (*module.PARAMETERS, *module.STATES)
    values, picked, notes = tables.values(table, names, parameter_set, tables.Form(**form))
    for note in notes:
        warn(f"Warning: {note}")
    read = [f"{name}={value!r}" for name, value in values.items() if states or name not in module.STATES]
    return [*read, *(texts or ())], None if picked else parameter_set


def keep(table: Path, outputs: Sequence[Path | None]) -> None:
    if table.resolve() in [path.resolve() for path in outputs if path]:
        raise refusal(f"{table} holds the data, and would be overwritten. Choose another name.")


def settings(
    module: Any, texts: Sequence[str] | None, parameter_set: str | None = None, varied: Sequence[str] = ()
) -> tuple[dict[str, float], dict[str, float]]:
    """Changes to the parameters and to the initial state. Every parameter but the `varied` must have a value."""
    from epiderive.studies.arguments.settings import baseline

    parameters, initial = baseline(module, parameter_set)
    for name, value in assignments(module, texts or (), "--set").items():
        (initial if name in module.STATES else parameters)[name] = value
    values = dict(zip(module.PARAMETERS, module.DEFAULTS, strict=True)) | parameters
    if missing := [name for name, value in values.items() if not (isfinite(value) or name in varied)]:
        raise refusal(f"there is no value for {', '.join(missing)}. Give each, as in --set {missing[0]}=0.5.")
    return parameters, initial


def changes(module: Any, texts: Sequence[str] | None) -> dict[float, dict[str, float]] | None:
    schedule: dict[float, dict[str, float]] = {}
    for text in texts or ():
        time, colon, values = text.partition(":")
        if not colon:
            raise refusal(f"--change {text}: give a time, a name and a value, as in 30:beta=0.1.")
        at = schedule.setdefault(number(time, f"--change {text}"), {})
        at |= assignments(module, [values], "--change", states=False)
    return schedule or None


def grid(until: float, step: float | None = None) -> np.ndarray:
    """Times from 0 to exactly `until`: whole units from 10 to 100,000, and otherwise a power of ten apart."""
    import numpy as np

    if not 1e-100 < until < 1e100:
        raise refusal(f"--until must be a positive, finite time, not {until:g}.")
    if step is None:
        step = 1.0 if 10 <= until <= 1e5 else 10.0 ** (np.floor(np.log10(until)) - (2 if until < 10 else 4))
    if not until / MOST_TIMES <= step < np.inf:
        raise refusal(f"--step must be finite and at least {until / MOST_TIMES:g}, not {step:g}.")
    count = max(1, int(np.ceil(until / step * (1 - 1e-12))))
    return np.array([*(float(f"{i * step:.15g}") for i in range(count)), until])
