"""The systems of a manuscript as models, each with the definitions that the text gives to its names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy
from sympy import Symbol

from symfish.algebra.simplify import is_zero
from symfish.errors import InputError, Place, SymfishError
from symfish.language import tree
from symfish.language.evaluation import Definition
from symfish.language.printing import plain
from symfish.language.source import noting_doubts
from symfish.manuscript.recognition.systems.definitions import Definitions
from symfish.manuscript.recognition.systems.displays import Displayed, displayed_systems
from symfish.manuscript.recognition.text import Chain, Formula, RunningText
from symfish.model import Model
from symfish.readers import model_of, parse_model, sort_items

_MOST_SYSTEMS = 16
_T_IS_A_RATE = re.compile(r"\b(?:rate|coefficient|parameter|fraction|proportion|tax)\s*(?:of|is|,)?\s*$")


@dataclass(frozen=True)
class Stated:
    """A model in plain text, with the keys of a derivation file."""

    equations: dict[str, str]
    parameters: list[str]
    define: dict[str, str]

    @staticmethod
    def of(model: Model, states: Sequence[Symbol], constants: Sequence[Symbol] = ()) -> Stated:
        """The equations of these states alone. The `constants` become parameters."""
        rates = {state.name: model.stated_rates[state] for state in states}
        used = [name for rate in rates.values() for name in _names(rate)]
        for name in used:
            used += (
                [n for n in _names(model.definitions[name]) if n not in used]
                if name in model.definitions
                else []
            )
        heads = {
            name + f"({', '.join(a.name for a in d.arguments)})" * bool(d.arguments): d
            for name, d in model.definitions.items()
            if name in used
        }
        return Stated(
            {state: _text(rate) for state, rate in rates.items()},
            [p.name for p in (*model.parameters, *constants) if p.name in used],
            {head: _text(definition) for head, definition in heads.items()},
        )

    def renamed(self, old: str, new: str) -> Stated:
        """With one parameter in the place of another."""
        texts = (
            {head: re.sub(rf"\b{old}\b", new, body) for head, body in part.items()}
            for part in (self.equations, self.define)
        )
        equations, define = texts
        return Stated(equations, list(dict.fromkeys(new if p == old else p for p in self.parameters)), define)

    @property
    def lines(self) -> list[str]:
        return [f"{state}' = {rate}" for state, rate in self.equations.items()]

    def model(self) -> Model:
        return parse_model(self.lines, latex=False, parameters=self.parameters, define=self.define)


def _text(definition: Definition) -> str:
    return plain(definition.written or definition.body)


def _names(definition: Definition) -> list[str]:
    if definition.written is None:
        return sorted(s.name for s in definition.body.free_symbols)
    nodes = tree.walk(definition.written)
    return [
        n.name if isinstance(n, tree.Name) else n.function
        for n in nodes
        if isinstance(n, tree.Name | tree.Call)
    ]


@dataclass(eq=False)
class System:
    stated: Stated
    model: Model
    formulas: list[Formula]
    notes: list[str] = field(default_factory=list)
    is_doubtful: bool = False
    """It may be misread, so that nothing is refuted by it."""
    defining: list[Chain] = field(default_factory=list)
    """The chains that define its names."""
    parent: System | None = None
    """The system of which it is a variant, made by `change`."""
    change: str = ""
    name: str = ""
    counters: list[str] = field(default_factory=list)
    """The states that only add up flows, and were left out."""

    @property
    def place(self) -> Place:
        return self.formulas[0].place

    @property
    def start(self) -> int:
        """The number of the formula that completes it."""
        return self.formulas[-1].number

    @cached_property
    def clock(self) -> str:
        """The name of its time."""
        is_tau = any(re.search(r"d[}\s]*\\tau", formula.body.text) for formula in self.formulas)
        return "tau" if is_tau and "tau" not in self.names else "t"

    @property
    def states(self) -> list[str]:
        return list(self.stated.equations)

    @property
    def names(self) -> set[str]:
        return {*self.stated.equations, *self.stated.parameters, *self.model.definitions}


@dataclass(frozen=True)
class Unread:
    """Equations of motion that are no model of ours."""

    formula: Formula
    states: list[str]
    reason: str


def find_systems(text: RunningText, chains: Sequence[Chain]) -> tuple[list[System], list[Unread]]:
    """In the paper's order, each once. What is only a part of an unread system is left out."""
    systems, unread, displayed = list[System](), list[Unread](), displayed_systems(text, chains)
    definitions = Definitions(chains, displayed)
    largest = sorted((d for d in displayed if d.rows), key=lambda d: -len(d.rows))[: 2 * _MOST_SYSTEMS]
    for found in (d for d in displayed if not d.rows or any(d is other for other in largest)):
        try:
            if found.failure:
                raise InputError(found.failure)
            system = _read(found, text, definitions)
        except SymfishError as error:
            unread.append(Unread(found.formulas[-1], found.states, error.message))
            continue
        if not any(_restates(system, earlier) for earlier in systems):
            systems.append(system)
    kept = sorted(systems, key=lambda system: -len(system.states))[:_MOST_SYSTEMS]
    return [system for system in systems if system in kept], unread


def variants(system: System) -> Iterator[System]:
    """What authors do in silence: they hold a total constant, or drop states that no rate depends on."""
    bases = [system]
    if totals := _totals(system.model):
        change = f"with {', '.join(f'`{name}`' for name in totals)} held constant"
        bases.append(replace(_holding(system, totals), parent=system, change=change))
        yield bases[-1]
    for base in (base for base in bases if base.model.time is None):
        model = base.model
        idle = [x for x in model.states if not any(r.has(x) for y, r in model.equations.items() if y != x)]
        sinks = [x for x in idle if not model.equations[x].has(x)]
        for left_out in filter(None, dict.fromkeys(map(tuple, (idle[-1:], sinks, idle)))):
            change = " and ".join(
                filter(None, [base.change, f"without {', '.join(f'`{x}`' for x in left_out)}"])
            )
            with suppress(SymfishError):  # none is left, or a definition holds one that cancels
                stated = Stated.of(model, [x for x in model.states if x not in left_out])
                yield replace(base, stated=stated, model=stated.model(), parent=system, change=change)


def _restates(system: System, earlier: System) -> bool:
    old = earlier.model.equations
    pairs = system.model.equations.items()
    return all(
        x in old and rate.free_symbols == old[x].free_symbols and is_zero(rate - old[x]) for x, rate in pairs
    )


def _read(found: Displayed, text: RunningText, definitions: Definitions) -> System:
    rows = list({id(row.item): row.item for row in found.rows if row.item}.values())
    defined = definitions.of(rows, found)
    with noting_doubts() as doubts:
        model = model_of(sort_items([*rows, *(each.item for each in defined)], rows[0].source), {})
    notes = [f"`{each.name}` is read as line {each.chain.place.line} defines it." for each in defined]
    notes += [note for note in model.notes if not note.startswith("Inferred")]
    notes += [f"{doubt.message}; it is read as a product or a power." for doubt in doubts]
    is_rate = any(f.body.text.strip() == "t" and _T_IS_A_RATE.search(f.before) for f in text.formulas)
    constants = [model.time] if model.time and is_rate else []
    if constants:
        notes = [note for note in notes if "as the time" not in note] + ["`t` is read as a parameter."]
    states = _without_counters(model)
    if counters := [x for x in model.states if x not in states]:
        notes.append(f"What only counts a flow is left out: {', '.join(f'`{x}`' for x in counters)}.")
    # A counter may bear the name of a constant of the other equations.
    stated = Stated.of(model, states, [*constants, *counters])
    system = System(stated, stated.model(), found.formulas, notes, bool(doubts), [d.chain for d in defined])
    system.counters = [x.name for x in counters]
    timed = {each.name for each in defined if each.is_timed}
    constant = [
        name for name in _totals(system.model) if name not in timed and _is_conserved(system.model, name)
    ]
    if not constant:
        return system
    notes = [note for note in notes if not note.startswith(tuple(f"`{name}`" for name in constant))]
    notes += [f"`{name}` is read as a parameter, since that total is constant." for name in constant]
    chains = [each.chain for each in defined if each.name not in constant]
    return replace(_holding(system, constant), notes=notes, defining=chains)


def _totals(model: Model) -> list[str]:
    sums = {name: d.body for name, d in model.definitions.items() if d.body.is_Add and not d.arguments}
    return [name for name, total in sums.items() if set(total.args) <= set(model.states)]


def _is_conserved(model: Model, name: str) -> bool:
    return is_zero(model.definitions[name].body.xreplace(model.equations))


def _holding(system: System, totals: Sequence[str]) -> System:
    """With parameters in the place of these definitions."""
    define = {head: body for head, body in system.stated.define.items() if head not in totals}
    stated = Stated(system.stated.equations, [*system.stated.parameters, *totals], define)
    return replace(system, stated=stated, model=stated.model())


def _without_counters(model: Model) -> list[Symbol]:
    """The last rows may only add up flows that other states hold already, as the cases to date do."""
    states = list(model.states)
    if len(states) < 4 or sum(sympy.count_ops(rate) for rate in model.rates) > 3000:
        return states

    def terms(chosen: Sequence[Symbol]) -> int:
        parts = (part for x in chosen for part in sympy.Add.make_args(sympy.expand_mul(model.equations[x])))
        return len(sympy.Add.make_args(sympy.Add(*parts) + sympy.Dummy()))

    while states[3:] and not model.equations[states[-1]].has(states[-1]):
        is_used = any(model.equations[x].has(states[-1]) for x in states)
        flow = sympy.expand_mul(model.equations[states[-1]])
        only_gains = not any(term.could_extract_minus_sign() for term in sympy.Add.make_args(flow))
        if (
            not only_gains
            or (is_used and len(states) == len(model.states))
            or terms(states[:-1]) >= terms(states)
        ):
            break
        states.pop()
    return states
