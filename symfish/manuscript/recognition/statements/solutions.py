"""Curves of a model: the slope of an orbit or a nullcline, and the solution of one equation in the time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from symfish.audit import bare
from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, Floats, Truths
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.systems import System
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import (
    Context,
    Equation,
    Hypotheses,
    Reading,
    Readings,
    Target,
    hypotheses,
    recognise,
)

_NUDGES = (-1e-4, 0, 1e-4)


def recognise_slope(context: Context, equation: Equation, left: Node) -> str | None:
    """As `recognise`, for dy/dx = ...; else None."""
    settings = left.arguments[1:] if isinstance(left, tree.Call) and left.function == "at" else ()
    match bare(left.arguments[0]) if settings and isinstance(left, tree.Call) else left:
        case tree.Call("diff", (Name(up), Name(along))) if any(
            {up, along} <= set(s.states) for s in context.systems
        ):
            pass
        case _:
            return None

    def targets(own: Readings, _: Statement) -> list[Target]:
        found = [Target(tree.Binary("/", trees.rate(up), trees.rate(along)), "the slope of the orbits")]
        for x in own.states[:3]:
            # The rate per head keeps its slope where the nullcline meets an axis.
            for curve in (trees.rate(x), trees.call("diff", trees.rate(x), Name(x)))[: 1 + bool(settings)]:
                across, upward = (trees.call("diff", curve, Name(name)) for name in (along, up))
                found.append(
                    Target(
                        tree.Unary("-", tree.Binary("/", across, upward)),
                        f"the slope of a level curve of `{x}'`",
                    )
                )
        return found if {up, along} <= set(own.states) else []

    def readings(own: Readings) -> list[Reading]:
        if not settings:
            return [own.general, *own.nullclines]
        stated = [s for s in settings if isinstance(s, tree.Compare) and trees.names(s) <= own.system.names]
        where = "where " + ", ".join(f"`{plain(setting)}`" for setting in settings)
        there = Hypotheses(
            tuple((s.operands[0], s.operands[-1]) for s in stated), {}, frozenset(), where, True
        )
        return [
            found
            for reading in (*own.nullclines, *own.equilibria)
            if stated and (found := there.within(own, reading))
        ]

    slope = replace(
        equation, sides=equation.sides[1:], targets=targets, readings=readings, accuse="slip", fewest_leaves=4
    )
    return recognise(context, slope)


def recognise_solution(context: Context, chain: Chain, left: Side, right: Side, node: Node) -> str | None:
    """As `recognise`, for x(t) = a formula in t, where the rate of x holds no other state; else None."""
    state = left.name
    systems = [s for s in dict.fromkeys(reversed(context.owners(chain))) if _stands_alone(state, s)][:3]
    if not systems or state in trees.names(node):
        return None
    names = context.meanings.statement([node], chain, systems[0]).names
    if "t" not in names or state in names:
        return None

    def says(own: Node, value: Node) -> Node:
        return trees.equal(
            trees.call("diff", value, Name("t")), trees.call("at", trees.rate(state), trees.equal(own, value))
        )

    def readings(own: Readings) -> list[Reading]:
        statement = context.meanings.statement([node], chain, own.system)
        general = replace(own.general, points=own.scattered(60))
        special = (
            each.within(own, general)
            for each in hypotheses(context, chain, own, statement)
            if not each.definitions.keys() - statement.definitions.keys()
        )
        return [_in_runs(reading, statement) for reading in (general, *special) if reading]

    target = Target(Name(state), "a solution", _solves, says)
    equation = Equation(
        chain,
        [node],
        right.place,
        lambda *_: [target],
        "slip",
        systems=systems,
        readings=readings,
        real=[f"{state}_0"],
        fewest_leaves=6,
        assumes=False,
    )
    return recognise(context, equation)


def _stands_alone(state: str, system: System) -> bool:
    rates = {x.name: rate for x, rate in system.model.equations.items()}
    return (
        state in rates
        and "t" not in system.names
        and all(x.name == state or not rates[state].has(x) for x in system.model.states)
    )


def _in_runs(reading: Reading, statement: Statement) -> Reading:
    """Each point three times, a moment apart, so that a difference gives the derivative."""
    points = reading.points.moved({name: reading.points[name] for name in statement.names})
    runs = points.at(np.repeat(np.arange(points.size), len(_NUDGES)))
    return replace(reading, points=runs.moved({"t": runs["t"] + np.tile(_NUDGES, points.size)}))


def _solves(floats: Floats, state: Node, values: Array) -> Truths:
    assert isinstance(state, Name)
    runs = values.reshape(*values.shape[:-1], -1, len(_NUDGES))
    slopes = (runs[..., 2] - runs[..., 0]) / (_NUDGES[2] - _NUDGES[0])
    rates = floats.at({state.name: values}).rates()[state.name].reshape(runs.shape)[..., 1]
    return np.repeat(np.abs(slopes - rates) < 2e-5 * np.abs(rates) + 1e-8, len(_NUDGES), axis=-1)
