"""What a notebook shows of a model and of a quantity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from codegen.latex.labels import head
from codegen.latex.names import stacked
from codegen.latex.printer import number
from codegen.markdown.markup import math, paragraphs, text
from codegen.markdown.writer import Writer
from codegen.text.listing import Evaluate
from symbolic.model import Model


def model(model: Model) -> str:
    writer = Writer(model)
    printer = writer.printer
    rates = {
        rf"\frac{{\mathrm{{d}}{printer(x)}}}{{\mathrm{{d}}t}}": rate for x, rate in model.written.items()
    }
    defaults = {x: f" = {number(float(value))}" for x, value in model.defaults.items()}
    lists = {
        "Infected": [printer(x) for x in model.infected],
        "Parameters": [printer(x) + defaults.get(x, "") for x in model.parameters],
        "Constraints": [printer(constraint) for constraint in model.constraints],
    }
    return paragraphs(
        f"**{text(model.title.strip() or model.name)}**",
        writer.equations(rates),
        writer.where(model.definitions.values()),
        *(f"{name}: {', '.join(map(math, items))}." for name, items in lists.items() if items),
    )


def quantity(model: Model, formulas: Mapping[str, Any], notes: Sequence[str], evaluate: Evaluate) -> str:
    writer = Writer(model, evaluate)
    headed = {stacked(head(label, model, writer.printer)): formula for label, formula in formulas.items()}
    return paragraphs(writer.listing(headed), *map(writer.prose, notes))
