"""What the exported files of all languages share: the functions that they hold, and how each is laid out."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence
from math import isqrt
from typing import TYPE_CHECKING, ClassVar

from sympy import Basic, Dummy, Expr, S, Symbol

from codegen.names import Names
from codegen.printer import WIDTH, Binds, Code, Printer, one_line
from codegen.program import program
from codegen.templating import templates
from codegen.text.notes import notes
from symbolic.errors import InputError, NotDerived
from symbolic.model import TIME, Model
from symbolic.spectral import PerronRoot

if TYPE_CHECKING:
    from symbolic.derivation import Derivation

Store = tuple[str, Expr, str]  # where a value goes, the value, and a remark

_LIBRARY = "sqrt exp log sin cos tan sinh cosh tanh asin acos atan floor sign"
ELEMENTARY = {name: name for name in _LIBRARY.split()} | {
    "ceiling": "ceil",
    "Abs": "abs",
    "Max": "max",
    "Min": "min",
}
OURS = frozenset(["y", "p", "dy", "J", "value", "spectral_radius"])
_LONGEST = 56  # MATLAB and C tell names apart by their first 63 characters
_NO_BREAK = re.compile(r"(?<![-+*/,&|?:]) ")  # R and Julia read on only if a line ends in an operator


class _ShortNames(Names):
    def __getitem__(self, symbol: Symbol) -> str:
        if symbol not in self._given and len(name := super().__getitem__(symbol)) > _LONGEST + 4:
            self._given[symbol] = super().__getitem__(Dummy(name[:_LONGEST]))
        return self._given[symbol]


class StandalonePrinter(Printer):
    """A language gives the forms below, which `str.format` fills.

    `keys` name the parameters in `p`. They avoid only `keywords`, as a key hides no built-in name.
    """

    keywords: ClassVar[frozenset[str]] = frozenset()
    has_integers: ClassVar[bool] = False
    first_index: ClassVar[int] = 1
    indent: ClassVar[str] = "    "
    continuation: ClassVar[str] = ""
    remark: ClassVar[str] = "# {}"
    declaration: ClassVar[str] = "{}"
    assignment: ClassVar[str] = "{} = {}"
    element: ClassVar[str] = "{array}[{i}]"
    entry: ClassVar[str] = "J[{i}, {j}]"
    parameter: ClassVar[str] = "p.{key}"
    radius: ClassVar[str] = "spectral_radius({n}, [{entries}])"
    undefined = "NaN"

    def __init__(self, model: Model) -> None:
        super().__init__(model, self.has_integers)
        self.model = model
        self.keys = _ShortNames(self.keywords, [*model.states, *model.parameters])
        self.names = _ShortNames(self.reserved - {"t"}, [TIME, *model.states, *model.parameters])

    def code(self, expr: Basic) -> Code:
        if isinstance(expr, PerronRoot):
            entries = ", ".join(map(self, expr.args))
            return self.radius.format(n=isqrt(len(expr.args)), entries=entries), Binds.ATOM
        return super().code(expr)

    def power(self, base: Expr, exponent: Expr) -> Code:
        raised = str(exponent) if exponent.is_Integer else self(exponent, Binds.ATOM)
        return f"{self(base, Binds.ATOM)}^{raised}", Binds.POWER

    def comment(self, text: str, margin: str = "") -> list[str]:
        return [self.remark.format(margin + line) for line in textwrap.wrap(one_line(text), WIDTH - 12)]

    def statement(self, target: str, code: str, remark: str = "") -> list[str]:
        """An assignment, with its remark beside it if there is room and else above."""
        text = _NO_BREAK.sub("\0", self.assignment.format(target, code))
        lines = textwrap.wrap(text, WIDTH - 12, break_long_words=False, break_on_hyphens=False)
        text = f"{self.continuation}\n{self.indent}".join(lines).replace("\0", " ")
        remarks = self.comment(remark)
        if len(lines) == len(remarks) == 1 and len(text + remarks[0]) < WIDTH - 6:
            return [f"{text}  {remarks[0]}"]
        return [*remarks, *text.split("\n")]

    def body(self, stores: Sequence[Store], share: bool = False) -> str:
        """Read the states and parameters that are needed, compute the named terms, and store the results."""
        work, model = program([value for _, value, _ in stores], share=share), self.model
        places = {
            x: self.element.format(array="y", i=i) for i, x in enumerate(model.states, self.first_index)
        }
        places |= {x: self.parameter.format(i=i, key=self.keys[x]) for i, x in enumerate(model.parameters)}
        used, declared = work.reads, self.declaration.format
        parts = [
            [(declared(self.names[x]), place, "") for x, place in places.items() if x in used],
            [(declared(self.names[step.symbol]), self(step.value), step.comment) for step in work.steps],
            [(to, self(value), remark) for (to, _, remark), value in zip(stores, work.results, strict=True)],
        ]
        return "\n\n".join(
            self.block(line for row in part for line in self.statement(*row)) for part in parts if part
        )

    def block(self, lines: Iterable[str]) -> str:
        return "\n".join(self.indent + line for line in lines)


def render(language: type[StandalonePrinter], template: str, derivation: Derivation, name: str = "") -> str:
    """Fill a template that lies beside `language`. A function that was not derived has only its reason."""
    model, printer = derivation.model, language(derivation.model)
    states, first = model.states, language.first_index

    def vector(array: str, values: dict[Symbol, Expr]) -> list[Store]:
        return [
            (printer.element.format(array=array, i=i), values[x], x.name) for i, x in enumerate(states, first)
        ]

    def jacobian() -> list[Store]:
        return [
            (
                printer.entry.format(i=i + first, j=j + first, n=len(states)),
                value,
                f"d{states[i]}'/d{states[j]}",
            )
            for (i, j), value in sorted(derivation.jacobian.todok().items())
        ]

    def r0() -> list[Store]:
        return [(printer.declaration.format("value"), derivation.r0.definition, "")]

    try:
        bodies = {
            "initial": language(model).body(vector("y", model.initial)),
            "rhs": language(model).body(vector("dy", model.written)),
        }
        defaults = {x: printer(model.defaults.get(x, S.NaN)) for x in model.parameters}
    except NotDerived as reason:
        raise InputError(f"{model.name}: {reason}. Write the equations without it.") from None
    missing = set()
    for function, stores in (("jacobian", jacobian), ("r0", r0)):
        try:
            bodies[function] = language(model).body(stores(), share=function == "jacobian")
        except NotDerived as reason:
            missing.add(function)
            bodies[function] = printer.block(printer.comment(f"Not derived: {reason}."))
    about_r0 = ["The spectral radius of the next-generation matrix."]
    about_r0 += [] if "r0" in missing else notes(derivation, "R0")
    code = "\n".join(bodies.values())
    return (
        templates(language.__module__)
        .get_template(template)
        .render(
            bodies,
            name=_ShortNames(language.reserved)[Symbol(name or model.name)],
            heading="\n".join(_heading(printer)),
            about_r0="\n".join(printer.comment(" ".join(about_r0))),
            states=[printer.keys[x] for x in states],
            parameters=[(printer.keys[x], value) for x, value in defaults.items()],
            missing=missing,
            calls=lambda helper: f"{helper}(" in code,
        )
    )


def _heading(printer: StandalonePrinter) -> list[str]:
    """The title, and what each state and parameter is called here."""
    model = printer.model
    lines = printer.comment(model.title or model.name)
    for kind, symbols in (("States y, in order:", model.states), ("Parameters p:", model.parameters)):
        lines += printer.comment(kind) if symbols else []
        for x in symbols:
            key, name, parameter = printer.keys[x], printer.names[x], model.parameters.get(x)
            facts = [
                (parameter and parameter.description) or model.descriptions.get(x, ""),
                "" if key == x.name else f"{x} in the model",
                "" if key == name else f"{name} in the formulas",
                "has no value, so give it one" if parameter and parameter.value is None else "",
            ]
            lines += printer.comment(f"{key}: {'; '.join(filter(None, facts))}" if any(facts) else key, "  ")
    return lines
