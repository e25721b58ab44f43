"""A row of one system as what an earlier system becomes: rewritten, or in new variables and a new time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from symfish.audit import bare
from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import NoValueError
from symfish.manuscript.recognition.systems import System
from symfish.manuscript.recognition.text import Chain
from symfish.manuscript.recognition.trying import Context, Equation, Stating, printed, recognise
from symfish.readers import names_in

_TIMES = ("t", "T", "tau", "s", "t_bar", "t_hat", "t_tilde", "t_star", "t_prime")
_NEAR = 8


def recognise_scaling(context: Context, chain: Chain) -> None:
    """Adds a proposal if it is that. A row that is not may be a new model, and is no statement."""
    system = next(s for s in context.systems if chain.formula in s.formulas)
    state = chain.sides[0].derivative_of
    at = chain.formula.sentence.number
    near = [
        c
        for c in context.chains
        if c.is_equation and abs(c.formula.sentence.number - at) <= _NEAR and c.sides[0].name
    ]
    earlier = [
        s for s in reversed(context.systems) if s.start < system.start and len(s.states) >= len(system.states)
    ]
    equations: list[Equation] = []
    for parent in earlier[:3] if state in system.states else ():
        with suppress(NoValueError):
            equations += _becoming(context, chain, near, system, parent)
    reasons = (recognise(context, replace(equation, accuse="never")) for equation in equations)
    suspects = [equation for equation in equations if equation.accuse != "never"]
    if all(reasons) and suspects and all(recognise(context, equation) for equation in suspects):
        context.leave(chain, "It does not seem to be the system before it, in the new variables.")


def recognise_second_row(context: Context, chain: Chain) -> None:
    """A system that has two equations for one state has misnamed one of them."""
    system, state = (
        next(s for s in context.systems if chain.formula in s.formulas),
        chain.sides[0].derivative_of,
    )
    rows = [
        c for c in context.chains if c.formula is chain.formula and c.relations and c.sides[0].derivative_of
    ]
    twins = [row for row in rows if row.sides[0].derivative_of == state]
    if (
        state in system.states
        and twins[1:] == [chain]
        and len({row.sides[0].derivative_of for row in rows}) == len(rows) - 1 > 1
    ):
        phrase = f"a second equation for `{state}` in one system"
        equation = Equation(
            chain,
            [trees.rate(state), context.meanings.tree_of(chain.sides[1], chain, system).tree],
            chain.place,
            systems=[system],
            readings=lambda own: [own.general],
            assumes=False,
            phrase=phrase,
        )
        if recognise(context, equation):
            statement = context.meanings.statement(equation.sides, chain, system)
            stating = Stating(system, phrase, [], trees.equal(*statement.sides), statement.definitions)
            context.proposals.append(stating.proposal(chain.place, printed(chain), may_refute=True))
        system.is_doubtful = True


def _becoming(
    context: Context, chain: Chain, near: list[Chain], system: System, parent: System
) -> Iterator[Equation]:
    state, right = chain.sides[0].derivative_of, context.meanings.tree_of(chain.sides[1], chain, system).tree
    same = Equation(
        chain,
        [trees.rate(state), right],
        chain.place,
        is_identity=True,
        systems=[parent],
        readings=lambda own: [own.general],
        kept=[0],
        fewest_leaves=4,
    )
    if set(system.states) <= set(parent.states):
        yield same
        return
    new = {x: found for x in system.states if (found := next(_in_old_terms(context, near, x, parent), None))}
    speeds = list(_speeds(context, near, parent))[:1]
    for speed in (speeds or [trees.ONE]) * (len(new) == len(system.states)):
        left: Node = trees.call("rate", new[state])
        sides = [
            left if speed == trees.ONE else tree.Binary("/", left, trees.enclosed(speed)),
            trees.substituted(right, new),
        ]
        yield replace(
            same,
            sides=sides,
            accuse="same names" if speeds else "never",
            phrase="the system before it, in the new variables",
        )


def _in_old_terms(context: Context, near: list[Chain], state: str, parent: System) -> Iterator[Node]:
    """From x = X/K, or from X = K x."""
    for chain in near:
        name, used = chain.sides[0].name, names_in(chain.sides[1].tokens)
        if name == state and not used.isdisjoint(parent.states):
            yield context.meanings.tree_of(chain.sides[1], chain, parent).tree
        elif name in parent.states and state in used:
            unit = _factor_of(context.meanings.tree_of(chain.sides[1], chain, parent).tree, state)
            yield from [tree.Binary("/", Name(name), trees.enclosed(unit))] if unit else []


def _factor_of(node: Node, name: str) -> Node | None:
    """The c of c*name."""
    if (
        any(tree.is_sum(part) and name in trees.names(part) for part in tree.walk(node))
        or sum(part == Name(name) for part in tree.walk(node)) != 1
    ):
        return None
    return bare(trees.rewritten(node, partial(_without, Name(name))))


def _without(name: Name, node: Node) -> Node | None:
    if isinstance(node, tree.Binary) and node.operator == "*" and name in (node.left, node.right):
        return node.left if node.right == name else node.right
    return trees.ONE if node == name else None


def _speeds(context: Context, near: list[Chain], parent: System) -> Iterator[Node]:
    """How fast the new time runs. Which of tau = r t is the new one is seen from the rows."""
    for chain in (c for c in near if c.sides[0].name in _TIMES and c.sides[0].name not in parent.names):
        node = context.meanings.tree_of(chain.sides[1], chain, parent).tree
        times = [name for name in trees.names(node) if name in _TIMES and name not in parent.names]
        if len(times) == 1 and (factor := _factor_of(node, times[0])):
            yield (
                tree.Binary("/", trees.ONE, trees.enclosed(factor)) if _is_time_of(parent, chain) else factor
            )


def _is_time_of(system: System, chain: Chain) -> bool:
    rows = re.sub(r"\\math\w\w|[{}\s]", "", " ".join(formula.body.text for formula in system.formulas))
    name = re.sub(r"[{}\s]", "", chain.sides[0].text)
    return bool(re.search("d" + re.escape(name) + r"(?![\^'_])", rows)) or (
        name == "t" and not re.search(r"d(?:T|\\)", rows)
    )
