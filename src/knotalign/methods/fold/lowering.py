"""From rules to steps that each read at most two tables."""

import math
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import product

from knotalign.methods.fold.exterior import automaton
from knotalign.methods.fold.language import (
    PAIR,
    Emission,
    Paired,
    Rule,
    Rules,
    Run,
    Symbol,
    Unpaired,
    joint_runs,
)
from knotalign.methods.fold.steps import (
    EMPTY,
    LETTERS,
    ONE,
    UNBOUNDED,
    Edge,
    Lookup,
    Margin,
    Step,
    Table,
    extents,
    set_shortest,
)
from knotalign.support.errors import InputError


@dataclass(frozen=True)
class Lowered:
    """``slices`` says where each distribution lies among the weights."""

    tables: list[Table]
    edges: list[Edge]
    states: int
    min_hairpin: int
    slices: dict[str, slice]
    weight_count: int

    def band(self, span: int) -> int:
        """The longest cell that is needed if no pair covers more than ``span`` letters."""
        longest = extents(self.tables, span)
        return max(longest[edge.table] for edge in self.edges)


def lower(rules: Rules) -> Lowered:
    """Raises ``InputError`` if a nonterminal derives nothing, or itself without a letter."""
    builder = _Builder(rules)
    tables = builder.tables
    pieces = {
        builder.numbers[(name,)]: [
            (builder.slices[name].start + k, builder.pieces(rule)) for k, rule in enumerate(choices)
        ]
        for name, choices in rules.alternatives.items()
    }
    set_shortest(tables)
    for table, longest, items in zip(
        tables, extents(tables, None), extents(tables, 1), strict=True
    ):
        if table.shortest == UNBOUNDED:
            raise InputError(f"{table.name} never derives a finite string")
        table.longest, table.items = longest, items
    start = next(iter(pieces))
    acyclic = _ordered(tables)
    edges = (acyclic and automaton(start, pieces, tables)) or [Edge(0, 1, start)]
    order = acyclic or _ordered(_without_empty_splits(tables))
    if not order:
        raise InputError("a nonterminal derives itself without adding a letter")
    needed = _reached({EMPTY, *(edge.table for edge in edges)}, tables)
    new = {old: k for k, old in enumerate(old for old in order if old in needed)} | {-1: -1}
    for table in (kept := [tables[old] for old in new if old >= 0]):
        table.steps = [s._replace(child=new[s.child], second=new[s.second]) for s in table.steps]
    return Lowered(
        kept,
        [edge._replace(table=new[edge.table]) for edge in edges],
        max(edge.target for edge in edges) + 1,
        rules.min_hairpin,
        builder.slices,
        builder.weight_count,
    )


class _Builder:
    def __init__(self, rules: Rules) -> None:
        self.slices: dict[str, slice] = {}
        self.weight_count = ONE + 1
        for name, each in rules.distributions.items():
            size = LETTERS ** len(each.shape) if each.of_letters else math.prod(each.shape)
            self.slices[name] = slice(self.weight_count, self.weight_count + size)
            self.weight_count += size
        self.tables = [Table("empty"), *map(Table, rules.alternatives)]
        self.numbers: dict[tuple[Symbol, ...], int] = {(): EMPTY}
        self.numbers |= {(name,): k for k, name in enumerate(rules.alternatives, 1)}
        for name, choices in rules.alternatives.items():
            self.tables[self.numbers[(name,)]].steps = [
                self._step(rule)._replace(weight=self.slices[name].start + k)
                for k, rule in enumerate(choices)
            ]

    def pieces(self, rule: Rule) -> list[int]:
        """The tables that a rule strings together, or one table if it cannot be taken apart."""
        if rule.emissions or joint_runs(rule.symbols):
            return [self._added(self._step(rule))]
        return [self._table((symbol,)) for symbol in rule.symbols]

    def _added(self, step: Step) -> int:
        self.tables.append(Table("part of a rule", [step]))
        return len(self.tables) - 1

    def _table(self, symbols: tuple[Symbol, ...]) -> int:
        if symbols not in self.numbers:
            self.numbers[symbols] = self._added(self._step(Rule(symbols)))
        return self.numbers[symbols]

    def _step(self, rule: Rule) -> Step:
        step, emissions = self._shape(rule.symbols), rule.emissions
        if step.paired and {at for e in emissions for at in e.letters}.isdisjoint(PAIR.letters):
            emissions += (PAIR,)
        return step._replace(lookups=tuple(map(self._lookup, emissions)))

    def _shape(self, symbols: tuple[Symbol, ...]) -> Step:
        if ends := joint_runs(symbols):
            return self._runs(ends[0].name, _lengths(ends[0]), _lengths(ends[1]), symbols[1:-1])
        match symbols:
            case () | (str(),):
                return Step(self._table(symbols))
            case (Paired(inner),):
                return Step(self._table(inner), margins=(Margin(1, 1),), paired=True)
            case (Unpaired(left), *_, Unpaired(right)):
                return Step(self._table(symbols[1:-1]), margins=(Margin(left, right),))
            case (Unpaired(left), *_):
                return Step(self._table(symbols[1:]), margins=(Margin(left, 0),))
            case (*_, Unpaired(right)):
                return Step(self._table(symbols[:-1]), margins=(Margin(0, right),))
            case (Run() as run, *_):
                return self._runs(run.name, _lengths(run), range(1), symbols[1:])
            case (*_, Run() as run):
                return self._runs(run.name, range(1), _lengths(run), symbols[:-1])
        return Step(self._table(symbols[:1]), self._table(symbols[1:]))

    def _runs(self, name: str, left: range, right: range, between: tuple[Symbol, ...]) -> Step:
        sizes = enumerate(product(left, right), self.slices[name].start)
        return Step(self._table(between), margins=tuple(Margin(*size, k) for k, size in sizes))

    def _lookup(self, emission: Emission) -> Lookup:
        places = enumerate(reversed(emission.given + emission.letters))
        return Lookup(
            self.slices[emission.name].start,
            tuple((end == "j", offset - (end == "j"), LETTERS**k) for k, (end, offset) in places),
        )


def _lengths(run: Run) -> range:
    return range(run.shortest, run.longest + 1)


def _same_length(step: Step, tables: list[Table]) -> list[int]:
    """The tables from which a step may read a cell as long as its own."""
    if step.second < 0:
        return [] if step.letters(min) else [step.child]
    (margin,) = step.margins
    others = (step.child, step.second, margin.right), (step.second, step.child, margin.left)
    return [part for part, other, least in others if not least and not tables[other].shortest]


def _ordered(tables: list[Table]) -> list[int] | None:
    needs = {
        number: [EMPTY, *(part for step in table.steps for part in _same_length(step, tables))]
        for number, table in enumerate(tables)
    }
    try:
        return list(TopologicalSorter(needs | {EMPTY: []}).static_order())
    except CycleError:
        return None


def _without_empty_splits(tables: list[Table]) -> list[Table]:
    """Forbid an empty part where it lets a table derive itself, as in ``S -> S S | empty``."""
    flat = [
        replace(t, steps=[Step(part) for step in t.steps for part in _same_length(step, tables)])
        for t in tables
    ]
    for number, table in enumerate(tables):
        for k, step in enumerate(table.steps):
            looping = [p for p in _same_length(step, tables) if number in _reached({p}, flat)]
            if step.second >= 0 and looping:
                least = Margin(int(step.second in looping), int(step.child in looping))
                table.steps[k] = step._replace(margins=(least,))
    return tables


def _reached(roots: set[int], tables: list[Table]) -> set[int]:
    reached: set[int] = set()
    while roots:
        reached |= roots
        roots = {p for root in roots for step in tables[root].steps for p in step.parts} - reached
    return reached
