"""`epiderive new` and `list`: a model to start from."""

from __future__ import annotations

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from epiderive.cli.options import refusal
from epiderive.cli.terminal import aligned, say


def new(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The file is NAME.toml.")] = "model",
) -> None:
    """Write a commented starter model. No file is ever replaced."""
    from epiderive.files import check_writable
    from symbolic.model import MODEL_NAME

    path = Path(name if Path(name).suffix else f"{name}.toml")
    if path.suffix.lower() != ".toml" or not MODEL_NAME.fullmatch(path.stem):
        raise refusal(
            f'"{name}" cannot name a model file. Use letters, digits, "_" and "-", as in flu or flu.toml.'
        )
    try:
        with check_writable(path).open("xb") as file:
            file.write(files("epiderive.cli").joinpath("starter.toml").read_bytes())
    except FileExistsError:
        raise refusal(f"{path} exists, and is left as it is. Choose another name.") from None
    say(f"Wrote {path}. Edit it, or try: epiderive show {shlex.quote(str(path))} R0")


def built_in() -> None:
    """List the built-in papers and their models."""
    from symbolic import papers

    rows = [("Paper", "Model", "States", "Title")]
    for name, paper in sorted(papers.MODELS.items()):
        model = papers.load_model(name)
        rows.append((paper, name, str(len(model.states)), model.title))
    say(aligned(rows, left=range(4)))
