"""An equation in the model's own names. Its form and the words round it tell how it is read and blamed."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.names import alias_of
from symfish.manuscript.recognition.statements import thresholds
from symfish.manuscript.recognition.statements.points import EQUILIBRIUM_WORDS
from symfish.manuscript.recognition.statements.solutions import recognise_slope, recognise_solution
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import (
    NO_READING,
    Context,
    Equation,
    Hypotheses,
    Reading,
    Readings,
    recognise,
)

LONG = 8
"""Names and numbers in a formula that is not one edit away from the truth by chance."""
BIFURCATION_WORDS = re.compile(r"bifurca|critical|threshold|Hopf|cr[ií]tic", re.I)
_INTERIOR_WORDS = re.compile("coexist|interior")
_DERIVING = {"det", "trace", "diff", "rate", "at"}


def recognise_model_equation(context: Context, chain: Chain, left: Side, right: Side, accuse: bool) -> str:
    """As `recognise`."""
    first, second = (context.tree_of(chain, side) for side in (left, right))
    equation = Equation(chain, [left, right], (left if right is chain.sides[1] else right).place)
    if first is None or second is None:
        return recognise(context, equation)
    if (found := recognise_slope(context, equation, first)) is not None:
        return found
    if (found := recognise_solution(context, chain, left, right, second)) is not None:
        return found
    if trees.has_two_signs(second):
        signed = (replace(equation, sides=[left, trees.with_one_sign(second, up)]) for up in (True, False))
        return next(filter(None, [recognise(context, each) for each in signed]), "")
    owners = context.owners(chain)
    if isinstance(first, Name) and any(first.name in system.stated.parameters for system in owners):
        is_at_rest = any(alias_of(name, system) for system in owners for name in trees.names(second))
        return _of_a_parameter(context, equation, accuse=is_at_rest and trees.leaves(second) > 4)
    if any(left.derivative_of in system.states for system in context.systems):
        # A rate that differs from the model's is that of another model.
        says_rest = trees.is_zero(second) or right.derivative_of
        return recognise(context, equation if says_rest else equation.identically())
    if level := _at_a_level(
        equation, first, {name for system in owners for name in system.model.definitions}
    ):
        return recognise(context, level)
    return _blamed(context, equation, first, second) if accuse else recognise(context, equation)


def _of_a_parameter(context: Context, equation: Equation, accuse: bool) -> str:
    if not recognise(context, equation):
        return ""
    critical = replace(equation, readings=partial(thresholds.bifurcations, context))
    if context.words_near(equation.chain, BIFURCATION_WORDS, 1) and not recognise(context, critical):
        return ""
    if accuse:
        return recognise(
            context, replace(equation, accuse="slip", suspects=lambda r: r.is_equilibrium, kept=[0])
        )
    return "It sets a parameter, so there is nothing to check."


def _at_a_level(equation: Equation, left: Node, defined: set[str]) -> Equation | None:
    """A formula that is taken where a total, or another function of the states, has some value."""
    match left:
        case tree.Call("at", (inner, tree.Compare((Name(name), value), ("=",)) as level)) if name in defined:
            there = Hypotheses(
                ((Name(name), value),), {}, frozenset(), f"where `{plain(level)}`", is_stated=True
            )

            def readings(own: Readings) -> list[Reading]:
                return list(filter(None, [there.within(own, own.general)]))

            return replace(
                equation, sides=[inner, equation.sides[1]], readings=readings, accuse="slip", kept=[0]
            )
    return None


def _blamed(context: Context, equation: Equation, first: Node, second: Node) -> str:
    chain, leaves = equation.chain, trees.leaves(first, second)
    is_value = isinstance(first, tree.Call) and first.function in context.meanings.by_name
    if (is_value or trees.functions(first) & _DERIVING) and not trees.is_zero(second):
        return recognise(
            context, replace(equation, accuse="same names", is_identity=True, kept=[0], fewest_leaves=4)
        )
    if trees.names(first) == trees.names(second) and min(map(trees.leaves, (first, second))) > 3:
        return recognise(context, equation) and recognise(
            context, replace(equation, accuse="slip", is_identity=True)
        )
    before = context.chains[chain.number - 1]
    is_next = (
        before.is_equation
        and before.names == chain.names
        and (chain.arrow or before.formula is chain.formula)
    )
    # The two roots of a quadratic are one sign apart, and neither follows from the other.
    equation = replace(
        equation, follows=bool(is_next) and leaves >= LONG and "sqrt" not in trees.functions(second)
    )
    is_starred = isinstance(first, Name) and first.name.endswith("_star")
    is_at_rest = context.words_near(chain, EQUILIBRIUM_WORDS, 4) or (
        is_starred and context.words_near(chain, _INTERIOR_WORDS, 1)
    )
    if chain.arrow or not (is_at_rest or leaves >= LONG):
        return recognise(
            context,
            replace(equation, accuse="slip" if equation.follows else "never", suspects=lambda _: False),
        )
    kept = [0] * isinstance(first, Name)
    slip = replace(
        equation, accuse="slip", suspects=lambda reading: bool(reading.resting), fewest_leaves=4, kept=kept
    )
    reason = recognise(context, slip)
    is_formula = trees.leaves(second) >= LONG and not trees.functions(second)
    if reason == NO_READING and is_at_rest and is_formula and isinstance(first, Name):
        return _coordinate(context, slip, first.name, is_starred)
    return reason


def _coordinate(context: Context, equation: Equation, name: str, is_starred: bool) -> str:
    """A long formula for x^* in a passage on equilibria can be nothing else, however far off it is."""
    system = context.about(equation.chain, equation.sides)[0]
    state, focus = alias_of(name, system), context.focused(equation.chain)
    zeros = focus if focus and state not in focus and not is_starred else frozenset()
    if state not in system.states or system not in context.confirmed:
        return NO_READING
    return recognise(
        context,
        replace(
            equation,
            accuse="certain",
            suspects=lambda r: r.is_equilibrium and r.zeros == zeros,
            systems=[system],
        ),
    )
