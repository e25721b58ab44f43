"""One equation of the paper against every natural reading, and then against every small slip.

It is proposed as true if it holds under some reading. It is proposed as false only if it holds under none,
and either a small edit makes it hold or its reading is certain.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import NoValueError, agree
from symfish.manuscript.recognition.trying.blame import blame, repeats
from symfish.manuscript.recognition.trying.context import Context, printed
from symfish.manuscript.recognition.trying.trials import Equation, Trial, speaks_of_dynamics, trials_of

NO_READING = "It holds under no reading that was tried, and no small edit mends it."


def recognise(context: Context, equation: Equation) -> str:
    """Adds a proposal and gives "", or else gives the reason that there is none."""
    try:
        systems = equation.systems or context.about(equation.chain, equation.sides)
    except NoValueError as error:
        return unreadable(error)
    tried: list[Trial] = []
    reason, is_partly = NO_READING, False
    for trial in trials_of(context, equation, systems, tried):
        try:
            shares = trial.shares(trial.floats(), trial.statement)
        except NoValueError as error:
            reason = reason if tried else unreadable(error)
            continue
        tried.append(trial)
        for way in (way for way in np.flatnonzero(shares == 1) if not _is_empty(trial, int(way))):
            return _accept(context, trial, int(way))
        if shares.max(initial=0) > 0.15 and not trial.assumed:
            is_partly = True
            if _accept_branch(context, trial, int(shares.argmax())):
                return ""
    if is_partly:
        return "It seems to hold at some equilibria and not at others, and which is meant is not known."
    if not tried:
        return reason
    found = blame(context, equation, tried) if equation.accuse != "never" else None
    strangers = sorted(tried[0].statement.strangers - set(equation.real))
    unknown = f"It holds `{'`, `'.join(strangers)}`, for which no formula was found." * bool(strangers)
    return (unknown or NO_READING) if found is None else found


def _is_empty(trial: Trial, way: int) -> bool:
    """A step of algebra holds wherever both its sides vanish, and that is not what it says."""
    reading, sides = trial.ways[way][1], trial.statement.sides
    if (
        reading.is_general
        or trial.targets
        or not trial.equation.is_identity
        or any(map(trees.is_zero, sides))
    ):
        return False
    floats = trial.own.floats(reading.points, (trial.assumed or trial.statement).definitions)
    return bool(agree(floats.number(sides[0]), np.zeros(1)).all())


def unreadable(error: NoValueError) -> str:
    return f"It was not read: {error}."


def _accept(context: Context, trial: Trial, way: int) -> str:
    equation, statement = trial.equation, trial.statement
    if not trial.targets and statement.sides[0] == statement.sides[1]:
        return ""
    stating = trial.stating(statement, way)
    if trial.is_mended:
        raw = context.meanings.statement(equation.sides, equation.chain, trial.own.system, statement.stars)
        if repeated := sorted(
            {n for side in raw.sides for n in trees.names(side)} & context.meanings.misprints.keys()
        ):
            return repeats(context.slips[repeated[0]])
        stating = replace(stating, reading=f"{stating.reading}, once the earlier slip is mended")
    elif wrong := [meaning.chain.place.line for meaning in statement.meanings.values() if meaning.is_wrong]:
        stating = replace(stating, reading=f"{stating.reading}, with line {wrong[0]} as it is printed")
    for meaning in statement.meanings.values() if not trial.assumed else ():
        meaning.is_settled = True
    if own := context.meanings.of_chain.get(equation.chain):
        own.is_settled |= bool(equation.targets)
    if not trial.assumed:
        context.identities.add(equation.chain)
    if speaks_of_dynamics(trial):
        context.turn_to(trial.own.system, trial.ways[way][1], equation.chain)
    context.proposals.append(stating.proposal(equation.place, printed(equation.chain)))
    return ""


def _accept_branch(context: Context, trial: Trial, way: int) -> bool:
    """One of two roots, or the one state of an equilibrium on an axis."""
    statement, (target, reading) = trial.statement, trial.ways[way]
    if target or not reading.is_equilibrium:
        return False
    left, right = statement.sides
    stating = trial.stating(statement, way)
    if (
        isinstance(left, Name)
        and set(trial.own.states) - reading.zeros == {left.name}
        and left.name not in trees.names(right)
    ):
        given = [*trial.own.signs(reading.zeros), stating.says]
        stating = replace(
            stating, given=given, says=Name("equilibrium"), reading=f"one root, {reading.phrase}"
        )
    elif (other := _conjugate(right)) != right:
        floats = trial.own.floats(reading.points, statement.definitions)
        if not (
            agree(floats.number(left), floats.number(right))
            | agree(floats.number(left), floats.number(other))
        ).all():
            return False
        says = trees.joined([stating.says, trees.equal(left, other)], "or")
        stating = replace(stating, says=says, reading=f"one of the two roots {reading.phrase}")
    else:
        return False
    context.identities.add(trial.equation.chain)
    context.proposals.append(stating.proposal(trial.equation.place, printed(trial.equation.chain)))
    return True


def _conjugate(node: Node) -> Node:
    return trees.rewritten(
        node,
        lambda n: (
            tree.Group(tree.Unary("-", n)) if isinstance(n, tree.Call) and n.function == "sqrt" else None
        ),
    )
