"""A formula as a tree of values at one point: what a change to a part does, and what value a part would need."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add, mul
from typing import Any

from flint import arb
from sympy import Expr

from symbolic.errors import OverBudget
from symbolic.exact.point import Point, Undefined
from symbolic.exact.rational import Opens
from symbolic.formula import Term

NO_VALUE = arb("nan")
ITERATIONS = 9  # in solving for a part that occurs several times


class Steps:
    """A budget of arithmetic operations."""

    def __init__(self, left: int) -> None:
        self.left = left

    def take(self, count: int) -> None:
        self.left -= count
        if self.left < 0:
            raise OverBudget("the search ran out of steps")


def key(value: arb) -> float:
    """Equal values have one key, and `NO_VALUE` equals nothing."""
    number = float(value)
    return 0.0 if abs(number) < 1e-60 else number


def close(a: arb, b: arb) -> bool:
    return key(a) == key(b)


class Tree:
    """Terms that `opens` picks have their definition as one child. Other terms are leaves."""

    def __init__(self, point: Point, opens: Opens, steps: Steps) -> None:
        self.point, self.opens, self.steps = point, opens, steps
        self._values: dict[Expr, arb] = {}
        self._parents: dict[Expr, list[Expr]] = defaultdict(list)

    def children(self, node: Expr) -> tuple[Expr, ...]:
        if isinstance(node, Term):
            return (node.definition,) if self.opens(node) else ()
        return tuple(sorted(node.free_symbols, key=str)) if node.is_Piecewise else node.args

    def __call__(self, node: Expr) -> arb:
        if (value := self._values.get(node)) is None:
            children = self.children(node)
            self.steps.take(1 + len(children))
            for child in children:
                self._parents[child].append(node)
            value = self._apply(node, [*map(self, children)]) if children else _at(self.point, node)
            self._values[node] = value
        return value

    def _apply(self, node: Expr, values: list[arb]) -> arb:
        if node.is_Add or node.is_Mul or node.is_Symbol:
            return reduce(add if node.is_Add else mul, values)
        if node.is_Pow:
            return values[0] ** values[1]
        if not all(value.is_finite() for value in values):
            return NO_VALUE
        self.steps.take(len(values) ** 2 * 4)  # a Perron root is the dearest function
        return _at(Point(dict(zip(self.children(node), values, strict=True))), node)

    def varying(self, node: Expr, part: Expr) -> Callable[[arb], arb]:
        """The value of a node as a function of the value of one part, wherever that occurs."""
        self(node)
        above, pending = {part}, [part]
        while pending:
            fresh = {parent for parent in self._parents[pending.pop()] if parent not in above}
            above |= fresh
            pending += fresh
        slots, program = {part: 0}, []

        def compiled(expr: Expr) -> Any:
            if expr not in above:
                return self(expr)
            if expr not in slots:
                program.append((expr, [*map(compiled, self.children(expr))]))
                slots[expr] = len(program)
            return slots[expr]

        result = compiled(node)

        def function(value: arb) -> arb:
            self.steps.take(2 + 2 * len(program))
            values = [value]
            for expr, operands in program:
                values.append(self._apply(expr, [values[x] if type(x) is int else x for x in operands]))
            return values[result] if type(result) is int else result

        return function

    def occurrences(self, formula: Expr) -> dict[Expr, int]:
        """How often each part occurs, with the open terms written out. Every part comes before its own."""
        order: dict[Expr, None] = {}

        def visit(node: Expr) -> None:
            if node not in order:
                for child in reversed(self.children(node)):
                    visit(child)
                order[node] = None

        visit(formula)
        counts = dict.fromkeys(reversed(order), 0) | {formula: 1}
        for node in counts:
            for child in self.children(node):
                counts[child] += counts[node]
        return counts

    def replaced(self, formula: Any, changes: Mapping[Expr, Expr]) -> Any:
        """The formula or matrix with parts changed everywhere, in the open terms too."""
        made = dict(changes)
        for term in (s for s in formula.free_symbols if isinstance(s, Term) and self.opens(s)):
            if term not in made:
                made[term] = redefined(term, self.replaced(term.definition, changes))
        return formula.xreplace(made)


def redefined(term: Term, definition: Expr) -> Term:
    same = definition == term.definition
    return term if same else Term(term.name, definition, term.description, term.notation)


def _at(point: Point, node: Expr) -> arb:
    try:
        return arb(point(node))
    except Undefined:
        return NO_VALUE


@dataclass(frozen=True)
class Site:
    """A part of a formula, with the value at which the whole would be right. `put` makes the change."""

    node: Expr
    needed: arb
    put: Callable[[Expr], Any]
    parent: Expr | None = None
    within: Term | None = None
    everywhere: bool = False
    repeated: bool = False


def sites(tree: Tree, top: Site, whole: Any, shared: bool) -> Iterator[Site]:
    """Each single part and, with `shared`, each repeated one. `whole` is all that a term's change reaches."""
    counts = tree.occurrences(top.node)

    def below(site: Site, solved: bool = False) -> Iterator[Site]:
        yield site
        node = site.node
        if isinstance(node, Term):
            if tree.opens(node) and (solved or counts[node] == 1):

                def define(new: Expr) -> Any:
                    return tree.replaced(whole, {node: redefined(node, new)})

                yield from below(Site(node.definition, site.needed, define, within=node))
            return
        values = (
            [*map(tree, node.args)] if node.is_Add or node.is_Mul or node.is_Pow or node.is_Function else []
        )
        for i, needed in _inverted(node, values, site.needed):

            def put(new: Expr, i: int = i) -> Any:
                return site.put(node.func(*node.args[:i], new, *node.args[i + 1 :]))

            tree.steps.take(len(values))
            if needed.is_finite():
                child = node.args[i]
                repeated = counts[child] > counts[node]
                yield from below(Site(child, needed, put, node, site.within, site.everywhere, repeated))

    if top.needed.is_finite():
        yield from below(top)
    for part in (part for part, count in counts.items() if shared and count > 1 and not part.is_number):

        def swap(new: Expr, part: Expr = part) -> Any:
            return top.put(tree.replaced(top.node, {part: new}))

        for needed in _solved(tree.varying(top.node, part), tree(part), top.needed):
            yield from below(Site(part, needed, swap, everywhere=True), solved=True)


def _inverted(node: Expr, values: Sequence[arb], needed: arb) -> Iterator[tuple[int, arb]]:
    """For each argument, the values that give the node the needed one."""
    name = type(node).__name__
    for i in range(len(values)):
        others = [*values[:i], *values[i + 1 :]]
        if node.is_Add:
            yield i, needed - reduce(add, others)
        elif node.is_Mul:
            yield i, needed / reduce(mul, others)
        elif node.is_Pow and i == 0 and not (needed < 0 and node.exp.is_odd is not True):
            root = abs(needed) ** (1 / values[1])
            yield from ((i, s * root) for s in ((1, -1) if node.exp.is_even else (-1 if needed < 0 else 1,)))
        elif name in ("exp", "log"):
            yield i, needed.log() if name == "exp" else needed.exp()
        elif name in ("Max", "Min", "Abs"):
            yield i, needed


def _solved(function: Callable[[arb], arb], start: arb, goal: arb) -> list[arb]:
    """A solution near `start`, by fitting (ax + b)/(cx + d): most formulas are just that in each part."""
    points = [(x, function(x) - goal) for x in (start * 9 / 8, start * 7 / 8, start)]
    for _ in range(ITERATIONS):
        (a, fa), (b, fb), (c, fc) = points[-3:]
        u, v = (fa - fc) / (a - c) / fa, (fb - fc) / (b - c) / fb
        x = (c - fc * (1 / fa - 1 / fb) / (u - v)).mid()
        if not x.is_finite():
            break
        miss = function(x) - goal
        if abs(float(miss)) <= 1e-24 * abs(float(goal)) + 1e-70:
            return [x]
        points.append((x, miss.mid()))
    return []
