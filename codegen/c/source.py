"""Write MODEL.c: the terms that depend on parameters alone, the right-hand side and its Jacobian."""

from __future__ import annotations

from typing import TYPE_CHECKING

from codegen.c.printer import CPrinter, comment
from codegen.program import Program, program, stages
from codegen.templating import templates
from symbolic.calculus import jacobian
from symbolic.errors import InputError, NotDerived
from symbolic.model import TIME
from symbolic.regimes import regimes

if TYPE_CHECKING:
    from collections.abc import Sequence

    from sympy import Symbol

    from symbolic.derivation import Derivation


def source(derivation: Derivation) -> str:
    """The text of `generated/MODEL.c`."""
    model = derivation.model
    switches = regimes(model)
    hoisted, rates = stages([*model.written.values(), *switches], {TIME, *model.states})
    read = rates.reads
    constants = [symbol for symbol in (*model.parameters, *hoisted) if symbol in read]
    printer = CPrinter(model)

    def body(work: Program, arrays: dict[str, Sequence[Symbol]], targets: list[tuple[str, str]]) -> str:
        used = work.reads
        loads = [
            f"    const real {printer.names[symbol]} = {array}[{i}];"
            for array, symbols in arrays.items()
            for i, symbol in enumerate(symbols)
            if symbol in used
        ]
        stores = [
            printer.assignment(target, value, remark)
            for (target, remark), value in zip(targets, work.results, strict=True)
        ]
        return "\n\n".join(
            "\n".join(part) for part in (loads, [*map(printer.step, work.steps)], stores) if part
        )

    outputs = [(f"dy[{i}]", state.name) for i, state in enumerate(model.states)]
    outputs += [(f"regime[{i}]", "") for i in range(len(switches))]
    try:
        slots = [(f"c[{i}]", "") for i in range(len(constants))]
        prepare = body(program(constants), {"p": list(model.parameters)}, slots)
        rhs = body(rates, {"y": model.states, "c": constants}, outputs)
    except NotDerived as reason:
        raise InputError(f"{model.name}: {reason}. Write the equations without it.") from None
    try:
        slopes = jacobian(list(model.written.values()), [*model.states, TIME])
        entries = sorted(slopes[:, :-1].todok().items())
        targets = [
            (f"jacobian[{n}]", f"d{model.states[i]}'/d{model.states[j]}")
            for n, ((i, j), _) in enumerate(entries)
        ]
        targets += [(f"drift[{i}]", "") for i in range(len(model.states))]
        work = program([*(value for _, value in entries), *slopes[:, -1]])
        linearised = body(work, {"y": model.states, "p": list(model.parameters)}, targets)
    except NotDerived:
        entries, linearised = [], ""
    return (
        templates("codegen.c")
        .get_template("model.c.j2")
        .render(
            title=comment(model.title or model.name),
            model=model,
            constants=len(constants),
            regimes=len(switches),
            prepare=prepare,
            rhs=rhs,
            places=[f"{{{i},{j}}}" for (i, j), _ in entries],
            jacobian=linearised,
        )
    )
