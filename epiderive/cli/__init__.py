"""The command line. Each command imports its work when it runs, so that `--help` needs no sympy."""

from __future__ import annotations

import gc
import io
import os
import signal
import sys
from typing import Annotated, NoReturn

import typer

from epiderive.cli import analysis, export, fit, models, sensitivity, studies
from epiderive.cli.terminal import Status, warn

__all__ = ["main"]

app = typer.Typer(
    help="Derive, check and compile compartmental epidemic models.",
    epilog="To begin, run `epiderive new flu`, and then `epiderive show flu.toml R0`. Every command takes --help.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"epiderive {version('epiderive')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    pass


app.command()(models.new)
app.command("list")(models.built_in)
app.command()(analysis.show)
# The formula to check may start with a minus.
app.command(context_settings={"ignore_unknown_options": True})(analysis.check)
app.command()(analysis.derive)
app.command()(export.export)
app.command()(studies.simulate)
app.command()(studies.sweep)
app.command()(studies.phase)
app.command()(studies.bifurcation)
app.command()(sensitivity.sensitivity)
app.command()(fit.fit)


def main() -> NoReturn:
    """Run a command, and turn whatever ends it early into a message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(50_000)  # formulas are many small objects in no cycles
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        app(prog_name="epiderive")
    except Exception as error:
        if os.environ.get("EPIDERIVE_DEBUG"):
            raise
        sys.exit(_explain(error))
    sys.exit(Status.DONE)


def _explain(error: Exception) -> Status:
    from epiderive.workers import WorkerLost
    from symbolic.errors import InputError

    if isinstance(error, InputError):
        warn(str(error))
        return Status.BAD_INPUT
    if isinstance(error, OSError) and error.strerror:
        warn(f"{error.filename or 'epiderive'}: {error.strerror}. Earlier output is as it was.")
        return Status.BAD_INPUT if isinstance(error, PermissionError) else Status.UNFINISHED
    if isinstance(error, WorkerLost | MemoryError):
        warn("The work was stopped, perhaps for lack of memory. Earlier output is as it was.")
    else:
        warn(
            f"epiderive met a fault of its own: {type(error).__name__}: {error}\n"
            "Earlier output is as it was. Run again with EPIDERIVE_DEBUG=1 for details to report."
        )
    return Status.UNFINISHED
