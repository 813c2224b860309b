"""`epiderive export`: a model in another language or format."""

from __future__ import annotations

import re
import sys
from enum import StrEnum
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from epiderive.cli.options import Infected, ModelName, Only, given, refusal
from epiderive.cli.terminal import Status

if TYPE_CHECKING:
    from symbolic.model import Model


class Target(StrEnum):
    SBML = "sbml"
    R = "r"
    JULIA = "julia"
    MATLAB = "matlab"
    C = "c"
    TOML = "toml"


def export(
    model: ModelName,
    to: Annotated[Target, typer.Option(case_sensitive=False, help="The language; matlab also suits Octave.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a file instead of printing.")
    ] = None,
    infected: Infected = None,
    only: Only = None,
) -> None:
    """Write a model as SBML, TOML, R, Julia, MATLAB or C.

    Code has the right-hand side, the Jacobian and R0.
    """
    from epiderive.workers import apart

    if out:
        _check(out, model, to)
    chosen = given(model, infected, needs_infected=False).model(only)
    raise typer.Exit(apart(partial(_run, to=to, out=out), chosen))


def _check(out: Path, model: str, to: Target) -> None:
    from epiderive import output
    from epiderive.files import check_writable

    if check_writable(out).resolve() == Path(model).resolve():
        raise refusal(f"{out} is the model itself. Choose another name.")
    output.check(out.parent, [out.name])
    if to is Target.MATLAB and not re.fullmatch(r"[A-Za-z]\w{0,59}", out.stem, re.ASCII):
        raise refusal(f'{out}: MATLAB calls a file by its name. Use a letter, then letters, digits and "_".')


def _run(model: Model, to: Target, out: Path | None) -> Status:
    from epiderive import output
    from symbolic.derivation import Derivation
    from symbolic.errors import NotDerived

    source = import_module(f"codegen.{'standalone_c' if to is Target.C else to}").source
    named = [out.stem] if out and to is Target.MATLAB else []
    try:
        content = source(Derivation(model), *named).encode()
    except NotDerived as reason:
        raise refusal(f"{model.name}: {reason}. Export to another format.") from None
    if out:
        output.write(out.parent, {out.name: content})
    else:
        sys.stdout.buffer.write(content)  # UTF-8, whatever the terminal's encoding
        sys.stdout.flush()
    return Status.DONE
