"""What the command of every numeric study is given: a model, its values, and the files to write."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, wraps
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import epiderive
from epiderive.cli import options
from epiderive.cli.options import refusal
from epiderive.cli.terminal import Status, warn

if TYPE_CHECKING:
    from epiderive.tables import Form

Values = dict[str, float]


@dataclass(frozen=True)
class Request:
    """Each field is an argument or an option of the command. See `study`."""

    model: options.ModelName
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="A parameter, or a state's initial value. May repeat."
        ),
    ] = None
    parameter_set: Annotated[
        str | None, typer.Option(metavar="NAME", help="Start from a named set of the model, or of --values.")
    ] = None
    table: Annotated[
        Path | None,
        typer.Option(
            "--values", metavar="TABLE", help="Parameters and initial values, from CSV, TSV or xlsx."
        ),
    ] = None
    decimal: Annotated[
        str | None, typer.Option(metavar="point|comma", help="A table's decimal mark, if in doubt.")
    ] = None
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="One of several sheets in a workbook.")
    ] = None
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the results, with every digit.")] = (
        None
    )
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a figure: .pdf, .svg or .png.")] = (
        None
    )
    infected: options.Infected = None
    only: options.Only = None

    @cached_property
    def module(self) -> Any:
        """The generated module. Files that could not be written are refused first, before any work."""
        from epiderive.files import check_writable

        outputs = [check_writable(path).resolve() for path in (self.csv, self.plot) if path]
        if len({Path(self.model).resolve(), *outputs}) <= len(outputs):
            raise refusal("the model, the table and the figure need a file each. Choose another name.")
        if self.plot:
            from epiderive.studies.plots.style import kind_of

            kind_of(self.plot)
        return epiderive.load(options.given(self.model, self.infected, needs_infected=False).model(self.only))

    def protect(self, data: Path) -> None:
        if data.resolve() in [path.resolve() for path in (self.csv, self.plot) if path]:
            raise refusal(f"{data} holds the data, and would be overwritten. Choose another name.")

    def preset(self, form: Form | None = None) -> Values:
        """The values of --parameter-set, and over them those of --values, whose `form` the options give."""
        from epiderive import tables
        from epiderive.studies.arguments.settings import baseline

        module, tabled, set_is_tabled = self.module, Values(), False
        if self.table:
            self.protect(self.table)
            form = form or tables.Form(decimal=self.decimal, sheet=self.sheet)
            names = (*module.PARAMETERS, *module.STATES)
            tabled, set_is_tabled, notes = tables.values(self.table, names, self.parameter_set, form)
            for note in notes:
                warn(f"Warning: {note}")
        parameters, initial = baseline(module, None if set_is_tabled else self.parameter_set)
        return parameters | initial | options.checked(module, tabled)

    def assigned(self) -> Values:
        """The values of --set."""
        return options.checked(self.module, options.numbers(self.assignments or (), "--set"))

    def split(self, values: Values) -> tuple[Values, Values]:
        """Those of parameters, and those of states."""
        initial = {name: value for name, value in values.items() if name in self.module.STATES}
        return {name: value for name, value in values.items() if name not in initial}, initial

    def settings(self, varied: Sequence[str] = ()) -> tuple[Values, Values]:
        """Changes to the parameters and to the initial state. Every parameter but the `varied` needs a value."""
        parameters, initial = self.split(self.preset() | self.assigned())
        values = dict(zip(self.module.PARAMETERS, self.module.DEFAULTS, strict=True)) | parameters
        if missing := [name for name, value in values.items() if not (isfinite(value) or name in varied)]:
            raise refusal(
                f"there is no value for {', '.join(missing)}. Give each, as in --set {missing[0]}=0.5."
            )
        return parameters, initial

    def write(self, table: Any, drawn: Any, *drawing: Any) -> None:
        """The files asked for. The figure is first, as drawing can still refuse a formula."""
        if self.plot:
            drawn.plot(self.plot, *drawing)
        if self.csv:
            table.to_csv(self.csv)


def study(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command of a function that takes a `Request` first.

    Typer reads options from a signature, so the result's has MODEL, the function's own, and then the request's.
    """
    shared = inspect.signature(Request, eval_str=True).parameters
    model, *common = shared.values()
    _, *own = inspect.signature(command, eval_str=True).parameters.values()

    @wraps(command)
    def run(**arguments: Any) -> None:
        request = Request(**{name: arguments.pop(name) for name in shared})
        with _plain_messages():
            command(request, **arguments)

    signature = inspect.Signature([model, *own, *common])
    vars(run)["__signature__"] = signature
    run.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return run


@contextmanager
def _plain_messages() -> Iterator[None]:
    """A solver's warnings and its failure, with no traceback and no line of source."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *rest, **named: warn(f"Warning: {message}")
        try:
            yield
        except epiderive.SolveError as error:
            warn(f"{error} Check the rates and the initial values. Nothing was written.")
            raise typer.Exit(Status.UNFINISHED) from None
