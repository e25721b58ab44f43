"""The equations that a formula may rest on: values just set, the step before, a parameter's own formula."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from symfish.audit import bare
from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, Defined, Floats, NoValueError
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.text import Chain
from symfish.manuscript.recognition.trying.context import Context
from symfish.manuscript.recognition.trying.readings import TOTALS, Reading, Readings

_BACK = 3
"""Sentences in which a value that is set still holds."""
_MOST = 16


@dataclass(frozen=True)
class Hypotheses:
    equations: tuple[tuple[Node, Node], ...]
    definitions: dict[str, Defined]
    strangers: frozenset[str]
    phrase: str
    is_stated: bool
    """The formula's own sentence states them."""
    is_step: bool = False
    """One is the equation before it."""

    @property
    def values(self) -> dict[str, float]:
        pairs = ((left, bare(right)) for left, right in self.equations)
        return {
            a.name: float(b.value)
            for a, b in pairs
            if isinstance(a, Name) and isinstance(b, tree.Number) and a.name not in self.definitions
        }

    def zeroed(self, readings: Readings) -> list[Node]:
        return [
            trees.equal(Name(name), trees.ZERO)
            for name, value in self.values.items()
            if not value and name in readings.parameters
        ]

    def within(self, readings: Readings, reading: Reading) -> Reading | None:
        """The reading where they hold too, if it has points."""
        values = {name: value for name, value in self.values.items() if name not in readings.definitions}
        if any(value for name, value in values.items() if name in reading.zeros):
            return None
        rest = [pair for pair in self.equations if not (isinstance(pair[0], Name) and pair[0].name in values)]

        def residuals(floats: Floats) -> list[Array]:
            return [floats.number(left) - floats.number(right) for left, right in rest]

        others = sorted(self.strangers - values.keys())
        found = readings.sampled(reading, residuals, self.definitions, values, others)
        stated = [
            trees.equal(*pair) for pair in self.equations if trees.equal(*pair) not in self.zeroed(readings)
        ]
        used = {name for pair in self.equations for side in pair for name in trees.names(side)}
        signs = [
            s for x, s in zip(readings.states, readings.signs(()), strict=True) if x in used - values.keys()
        ]
        given = (*(reading.given or signs), *stated)
        phrase = self.phrase if reading.is_general else f"{reading.phrase}, {self.phrase}"
        return found and replace(found, given=given, phrase=phrase)


def hypotheses(
    context: Context, chain: Chain, readings: Readings, statement: Statement
) -> Iterator[Hypotheses]:
    """Sets of them, the nearest first."""
    at = chain.formula.sentence.number
    own = [c for c in (chain.condition, *context.in_sentence[at]) if c and _sets_a_name(c, chain, readings)]
    earlier = (c for n in range(at - _BACK, at) for c in context.in_sentence.get(n, ()))
    near = [c for c in earlier if _sets_a_name(c, chain, readings) and c not in context.identities]
    own = [
        c
        for c in own
        if c not in context.identities
        and (
            c is chain.condition
            or (c.formula is not chain.formula and (c.formula.inline or c.number < chain.number))
        )
    ]
    standing = _standing(context, chain, readings, statement)
    step = _step_before(context, chain)
    tried: set[frozenset[Chain]] = set()
    for chosen in (own, near + own, standing, standing + near + own, step, step + own):
        latest = list({c.sides[0].text if c.sides[0].name else id(c): c for c in chosen}.values())[-_MOST:]
        if latest and frozenset(latest) not in tried:
            tried.add(frozenset(latest))
            if found := _resolved(
                context, latest, readings, statement, chosen is own, bool(step) and step[0] in latest
            ):
                yield found
    for total in (name for name in TOTALS if name in readings.parameters and name not in statement.names):
        yield Hypotheses(
            ((Name(total), trees.ONE),), statement.definitions, frozenset(), f"with `{total} = 1`", False
        )


def _sets_a_name(chain: Chain, user: Chain, readings: Readings) -> bool:
    if chain is user or set(chain.relations) != {"="}:
        return False
    left = chain.sides[0]
    return (
        left.name in readings.system.names
        or (chain is user.condition or (not left.named and chain.formula.inline))
        or left.name.removesuffix("_star") in readings.system.names
    )


def _standing(context: Context, chain: Chain, readings: Readings, statement: Statement) -> list[Chain]:
    """The formulas that the paper has for the parameters, such as N = S + I or a scaled rate."""
    found = []
    for name in readings.parameters:
        meaning = context.meanings.lookup(name, chain)
        if not meaning or meaning.arguments or meaning.is_matrix or meaning.chain in context.identities:
            continue
        try:
            own = context.meanings.statement(meaning.chain.sides[1:2], meaning.chain, readings.system)
        except NoValueError:
            continue
        is_total = len(own.names) > 1 and own.names <= set(readings.states)
        if (
            not own.aliases
            and (is_total or own.names.isdisjoint(readings.states))
            and (name in statement.names or own.strangers & statement.strangers or is_total)
        ):
            found.append(meaning.chain)
    return found


def _step_before(context: Context, chain: Chain) -> list[Chain]:
    before = context.chains[chain.number - 1] if chain.number else None
    if (
        not before
        or not before.is_equation
        or chain.formula.sentence.number - before.formula.sentence.number > 2
    ):
        return []
    return [before] * (
        before.formula is chain.formula
        or bool(chain.arrow)
        or not (before.formula.inline or chain.formula.inline)
    )


def _resolved(
    context: Context,
    chains: Sequence[Chain],
    readings: Readings,
    statement: Statement,
    is_stated: bool,
    is_step: bool,
) -> Hypotheses | None:
    equations: list[tuple[Node, Node]] = []
    definitions, strangers = dict(statement.definitions), set[str]()
    for chain in chains:
        lefts = chain.sides[:-1] if all(side.name for side in chain.sides[:-1]) else chain.sides[:1]
        for left in lefts:
            try:
                found = context.meanings.statement([left, chain.sides[-1]], chain, readings.system)
                readings.floats(readings.general.points, found.definitions).truths(trees.equal(*found.sides))
            except NoValueError:
                continue
            is_consistent = all(definitions.get(name, d) == d for name, d in found.definitions.items())
            is_empty = (
                bool(found.strangers)
                and not is_step
                and not trees.names(found.sides[0]).isdisjoint(readings.states)
            )
            is_empty |= not is_step and "rate" in trees.functions(found.sides[0])  # another model
            if (
                is_consistent
                and not is_empty
                and not found.is_guess
                and found.sides not in (statement.sides, statement.sides[::-1])
                and found.sides[0] != found.sides[1]
            ):
                equations.append((found.sides[0], found.sides[1]))
                definitions |= found.definitions
                strangers |= found.strangers
    if not equations:
        return None
    said = ", ".join(plain(trees.equal(*pair)) for pair in equations)
    lines = sorted({chain.place.line for chain in chains})
    phrase = (
        f"with `{said}`"
        if len(said) < 60 and not is_step
        else f"given line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}"
    )
    return Hypotheses(tuple(equations), definitions, frozenset(strangers), phrase, is_stated, is_step)
