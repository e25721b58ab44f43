"""An equation of the paper, and the ways to try it: each system, each meaning of its names, each reading."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from symfish.errors import Place
from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, Floats, NoValueError, Points, Truths, agree
from symfish.manuscript.recognition.names import Stars, Statement
from symfish.manuscript.recognition.systems import System
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying.assumptions import Hypotheses, hypotheses
from symfish.manuscript.recognition.trying.context import Context
from symfish.manuscript.recognition.trying.proposals import Stating
from symfish.manuscript.recognition.trying.readings import FEWEST_POINTS, Reading, Readings

Accusing = Literal["never", "slip", "same names", "certain"]


@dataclass(frozen=True)
class Target:
    """Something that the model has, which the formula may be."""

    tree: Node
    what: str = ""
    holds: Callable[[Floats, Node, Array], Truths] = lambda floats, own, values: agree(
        floats.number(own), values
    )
    says: Callable[[Node, Node], Node] = trees.equal


@dataclass(frozen=True)
class Equation:
    """With `targets`, there is one side, to be held against each of them."""

    chain: Chain
    sides: Sequence[Side | Node]
    place: Place
    targets: Callable[[Readings, Statement], Sequence[Target]] | None = None
    accuse: Accusing = "never"
    """With `same names` it is certain if its sides rest on the same names, so that nothing was put in."""
    is_identity: bool = False
    """It is not to be solved, so that it may be a slip away from holding for all values."""
    systems: Sequence[System] = ()
    readings: Callable[[Readings], Sequence[Reading]] | None = None
    suspects: Callable[[Reading], bool] = lambda _: True
    """Whether a slip may be sought under a reading."""
    real: Sequence[str] = ()
    fewest_leaves: int = 3
    kept: Sequence[int] = ()
    """The sides that no edit may touch."""
    follows: bool = False
    """It is meant to follow from the equation before it."""
    assumes: bool = True
    """It may rest on the equations before it."""
    phrase: str = ""
    """Its reading, if that is not one of the usual ones."""

    def identically(self, system: System | None = None, phrase: str = "") -> Equation:
        """To be read for all values, and in no other way."""
        systems = [system] if system else self.systems
        return replace(
            self, is_identity=True, systems=systems, readings=lambda own: [own.general], phrase=phrase
        )

    def as_target(self, target: Target, accuse: Accusing) -> Equation:
        """Its one side is meant to be that."""
        return replace(self, targets=lambda *_: [target], accuse=accuse)

    def under(self, system: System, reading: Reading) -> Equation:
        return replace(self, systems=[system], readings=lambda _: [reading])


@dataclass(eq=False)
class Trial:
    """A statement for one system, with the readings to try."""

    equation: Equation
    own: Readings
    statement: Statement
    readings: list[Reading]
    is_mended: bool = False
    assumed: Hypotheses | None = None
    targets: Sequence[Target] = field(init=False)

    def __post_init__(self) -> None:
        found = self.equation.targets
        self.targets = found(self.own, self.statement) if found else []

    @property
    def ways(self) -> list[tuple[Target | None, Reading]]:
        targets: Sequence[Target | None] = self.targets or [None]
        return [(target, reading) for target in targets for reading in self.readings]

    def floats(self, size: int | None = None) -> Floats:
        parts = [r.points.at(np.arange(size) % r.points.size) if size else r.points for r in self.readings]
        return self.own.floats(Points.stacked(parts), (self.assumed or self.statement).definitions)

    def shares(self, floats: Floats, statement: Statement, size: int | None = None) -> Array:
        """For each way, at what share of the points with a value it holds."""
        value = floats.number(statement.sides[-1])
        if self.equation.targets:
            truths = [target.holds(floats, target.tree, value) for target in self.targets]
            valid = np.isfinite(value)
        else:
            left = floats.number(statement.sides[0])
            truths, valid = [agree(left, value)], np.isfinite(left + value)
        *truths, valid = np.broadcast_arrays(*truths, valid)
        starts = np.cumsum([0, *(size or reading.points.size for reading in self.readings)])[:-1]
        counts = np.add.reduceat(valid.astype(int), starts, axis=-1)[..., None, :]
        met = np.stack([np.add.reduceat((t & valid).astype(int), starts, axis=-1) for t in truths], axis=-2)
        return np.where(counts >= FEWEST_POINTS - 1, met / np.maximum(counts, 1), 0).reshape(
            *counts.shape[:-2], -1
        )

    def stating(self, statement: Statement, way: int) -> Stating:
        target, reading = self.ways[way]
        says = target.says(target.tree, statement.sides[0]) if target else trees.equal(*statement.sides)
        phrase = f"{target.what} {reading.phrase}" if target and target.what else reading.phrase
        phrase = phrase.removesuffix(" for all values") if target and target.what else phrase
        definitions = (self.assumed.definitions if self.assumed else {}) | statement.definitions
        is_bounded = trees.R0.name in trees.names(says) or reading.resting
        # A share such as p in 1 - p is below 1, though no paper says so.
        bounds = [b for b in self.own.bounds if is_bounded or trees.names(b) <= statement.names]
        settings = self.assumed.zeroed(self.own) if self.assumed else ()
        bounds = [b for b in bounds if not self.assumed or trees.names(b).isdisjoint(self.assumed.values)]
        real = {*self.equation.real, *(self.assumed.strangers if self.assumed else ())}
        return Stating(
            self.own.system,
            self.equation.phrase or phrase,
            [*reading.given, *bounds],
            says,
            definitions,
            real=real,
            settings=settings,
        )


def statements(
    context: Context, chain: Chain, sides: Sequence[Side | Node], system: System
) -> Iterator[tuple[Statement, bool]]:
    """Each way to resolve the names, and whether it mends an earlier slip."""
    seen: list[Statement] = []
    choices: list[tuple[Stars, bool, bool]] = [
        ("merged", False, False),
        ("defined", False, False),
        ("apart", False, False),
    ]
    choices += [("merged", True, False), ("defined", True, False), ("merged", False, True)]
    for stars, mended, oldest in choices:
        if (stars != "merged" and seen and not seen[0].aliases) or (mended and not context.slips):
            continue
        try:
            found = context.meanings.statement(sides, chain, system, stars, mended=mended, oldest=oldest)
        except NoValueError:
            continue
        moves = "rate" in {
            f
            for node in (*found.sides, *(d.body for d in found.definitions.values()))
            for f in trees.functions(node)
        }
        if stars == "apart" and found.names.isdisjoint(system.states) and not moves:
            continue
        if not any((found.sides, found.definitions) == (other.sides, other.definitions) for other in seen):
            seen.append(found)
            yield from [(found, mended)] * (not _conflates(found))


def trials_of(
    context: Context, equation: Equation, systems: Sequence[System], tried: Sequence[Trial]
) -> Iterator[Trial]:
    for system in systems if equation.systems else context.with_variants(systems):
        own = context.readings(system)
        if system.parent and tried and not speaks_of_dynamics(tried[0]):
            break
        for statement, is_mended in statements(context, equation.chain, equation.sides, system):
            if system.parent and tried and len(statement.strangers) > len(tried[0].statement.strangers):
                continue
            readings = _natural(context, equation, own, statement)
            trial = Trial(equation, own, statement, readings, is_mended)
            if readings and (trial.targets or not equation.targets):
                yield trial
    for trial in [t for t in tried if t.own is tried[0].own and t.statement.stars == "merged"][
        : equation.assumes
    ]:
        for assumed in hypotheses(context, equation.chain, trial.own, trial.statement):
            chosen = trial.readings[:4] if speaks_of_dynamics(trial) else trial.readings[:1]
            if readings := [found for reading in chosen if (found := assumed.within(trial.own, reading))]:
                yield replace(trial, readings=readings, assumed=assumed)


def _conflates(statement: Statement) -> bool:
    """In x - x^* the two are not one."""
    nodes = (
        n
        for root in (*statement.sides, *(d.body for d in statement.definitions.values()))
        for n in tree.walk(root)
    )
    return bool(statement.aliases) and any(
        isinstance(n, tree.Binary) and n.operator in "-/" and isinstance(n.left, Name) and n.left == n.right
        for n in nodes
    )


def speaks_of_dynamics(trial: Trial) -> bool:
    return bool(trial.targets) or not trial.statement.names.isdisjoint(
        {*trial.own.states, *trial.own.definitions, "jacobian"}
    )


def written_states(statement: Statement, own: Readings) -> set[str]:
    """With those of its definitions, other than totals."""
    states = set(own.states)
    bodies = (
        d.body
        for d in statement.definitions.values()
        if not d.arguments and not trees.names(d.body) <= states
    )
    return {name for node in (*statement.sides, *bodies) for name in trees.names(node)} & states


def _natural(context: Context, equation: Equation, own: Readings, statement: Statement) -> list[Reading]:
    """Nobody leaves a state in a formula for a point at which it is 0, except to say that it is."""
    if statement.stars == "apart":
        starred = {name.removesuffix("_star") for name in statement.names - set(own.states)}
        return [
            own.apart(reading)
            for reading in context.in_order(own.equilibria)
            if starred.isdisjoint(reading.zeros)
        ]
    if equation.readings:
        return list(equation.readings(own))
    used = written_states(statement, own)
    says_zero = (
        len(used) == 1 and trees.leaves(*statement.sides) == 2 and any(map(trees.is_zero, statement.sides))
    )
    if not equation.targets and statement.names.isdisjoint({*own.states, *own.definitions, "jacobian"}):
        return [own.general]
    at_rest = [r for r in context.in_order(own.equilibria) if says_zero or used.isdisjoint(r.zeros)]
    return [
        own.general,
        *(own.nullclines if not (statement.aliases or equation.targets or equation.is_identity) else ()),
        *at_rest,
    ]
