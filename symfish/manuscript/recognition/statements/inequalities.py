"""An inequality: it holds always, or at an equilibrium, or it is the condition for one to be stable.

None is ever refuted by itself, since most are assumptions.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from symfish.effort_limits import THEOREM_SAMPLES
from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Floats, NoValueError, Truths, eigenvalues
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import (
    Context,
    Readings,
    Stating,
    printed,
    statements,
    unreadable,
    written_states,
)

CONDITION = "It is a condition that was not recognised as that of any equilibrium."


def is_stable(floats: Floats) -> Truths:
    return np.asarray(eigenvalues(floats.jacobian()).real.max(axis=-1) < -1e-9)


def recognise_inequality(
    context: Context, chain: Chain, left: Side, relation: str, right: Side
) -> str | None:
    """As `recognise`; None for the mere sign of a name."""
    if relation not in ("<", "<=", ">", ">="):
        return None if relation in ("in", "!=") or left.name else "It is an approximation."
    try:
        systems = context.about(chain, [left, right])
    except NoValueError as error:
        return unreadable(error)
    first = context.meanings.statement([left, right], chain, systems[0])
    is_short = trees.leaves(*first.sides) < 3
    if (
        is_short
        and not all(map(trees.names, first.sides))
        and (chain.formula.inline or not first.definitions)
    ):
        return None
    for system in systems[:2]:
        own = context.readings(system)
        for statement, _ in statements(context, chain, [left, right], system):
            with suppress(NoValueError):
                for stating in _readings(
                    context,
                    chain,
                    own,
                    statement,
                    trees.related(statement.sides[0], relation, statement.sides[1]),
                ):
                    context.proposals.append(
                        stating.proposal(
                            right.place if left is not chain.sides[0] else left.place, printed(chain)
                        )
                    )
                    return ""
    return CONDITION if trees.leaves(*first.sides) > 3 or not chain.formula.inline else None


def _always(floats: Floats, says: tree.Compare) -> bool:
    valid = np.isfinite(sum(map(floats.number, says.operands)))
    return bool(valid.sum() > 10 and floats.truths(says)[valid].all())


def _readings(
    context: Context, chain: Chain, own: Readings, statement: Statement, says: tree.Compare
) -> Iterator[Stating]:
    def stating(phrase: str, given: tuple[Node, ...], conclusion: Node) -> Stating:
        return Stating(own.system, phrase, [*given, *own.bounds], conclusion, statement.definitions)

    if statement.names.isdisjoint(own.system.names) or statement.is_guess:
        return
    used = written_states(statement, own)
    wide = own.floats(own.scattered(THEOREM_SAMPLES, spread=1.6), statement.definitions)
    if statement.stars != "apart" and _always(wide, says):
        yield stating(
            "for all values", tuple(own.signs(())) if not statement.names <= set(own.parameters) else (), says
        )
    if before := _before(context, chain, own, statement):
        truths = wide.truths(says)
        if before != says and (wide.truths(before) == truths).all() and 0 < truths.mean() < 1:
            yield stating(
                "the same condition as the one before it",
                tuple(own.signs(())),
                tree.Logic("<=>", (before, says)),
            )
    if statement.strangers:
        return
    families = [
        own.family(r.zeros, THEOREM_SAMPLES)
        for r in context.in_order(own.equilibria)[:8]
        if used.isdisjoint(r.zeros) or statement.stars == "apart"
    ]
    families = [own.apart(r) if statement.stars == "apart" else r for r in families if r]
    found = [(r, own.floats(r.points, statement.definitions)) for r in families if r]
    for reading, floats in found if statement.stars != "apart" else ():
        truths, stable = floats.truths(says), is_stable(floats)
        for word, meant in (("stable", stable), ("unstable", ~stable)):
            if 0 < meant.mean() < 1 and (truths == meant).all():
                given = (*reading.given, Name("hyperbolic"))
                yield stating(
                    f"the condition for being {word} {reading.phrase}",
                    given,
                    tree.Logic("<=>", (Name(word), says)),
                )
    for reading, floats in found:
        if _always(floats, says):
            yield stating(
                reading.phrase.replace("at the", "wherever there is the") if not used else reading.phrase,
                reading.given,
                says,
            )
    for reading, floats in found if statement.stars != "apart" else ():
        truths, stable = floats.truths(says), is_stable(floats)
        if stable.sum() > 12 and truths[stable].all() and truths.mean() < 0.85:
            yield stating(
                f"needed for stability {reading.phrase}",
                reading.given,
                tree.Logic("=>", (Name("stable"), says)),
            )


def _before(context: Context, chain: Chain, own: Readings, statement: Statement) -> Node | None:
    """The inequality just before it, if it may be another form of this."""
    before = context.chains[chain.number - 1]
    is_near = 0 <= chain.formula.sentence.number - before.formula.sentence.number <= 1
    if not is_near or len(before.relations) != 1 or before.relations[0][0] not in "<>" or chain.sides[2:]:
        return None
    found = context.meanings.statement(before.sides, before, own.system, statement.stars)
    if any(statement.definitions.get(name, d) != d for name, d in found.definitions.items()):
        return None
    statement.definitions |= found.definitions
    return trees.related(found.sides[0], before.relations[0], found.sides[1])
