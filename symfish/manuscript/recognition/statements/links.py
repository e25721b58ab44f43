"""The links of a chain such as a = b = c < d, each sent to what can recognise it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import NoValueError
from symfish.manuscript.recognition.statements import spectra
from symfish.manuscript.recognition.statements.conditions import ORDER
from symfish.manuscript.recognition.statements.inequalities import recognise_inequality
from symfish.manuscript.recognition.statements.long_run import recognise_limit
from symfish.manuscript.recognition.statements.model_equations import LONG
from symfish.manuscript.recognition.statements.named_formulas import is_models_name, recognise_first_link
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import Accusing, Context, Equation, printed, recognise
from symfish.readers import names_in

_CONSTANT = re.compile(r"(?:\\\w+\{\s*)?[ck]onst(?:ante?)?[.}\s]*")


def recognise_links(context: Context, chain: Chain) -> Iterator[tuple[Side, str]]:
    """Each side that is left unchecked, with the reason."""
    variable = spectra.polynomial_variable(context, chain) if set(chain.relations) == {"="} else ""
    for index, relation in enumerate(chain.relations):
        left, right = chain.sides[index : index + 2]
        is_value = relation == "=" and left.name and not names_in(right.tokens)
        if is_value and chain.relations[index + 1 :]:
            break
        if context.is_row(chain) and (not index or right.text == "0"):
            continue
        if reason := _link(context, chain, index, variable):
            yield (right if index else left), reason


def _link(context: Context, chain: Chain, index: int, variable: str) -> str | None:
    """`variable` is the unknown, if the chain may hold a characteristic polynomial."""
    relation, left, right = chain.relations[index], chain.sides[index], chain.sides[index + 1]
    with suppress(NoValueError):
        if relation in (*ORDER, "=") and recognise_limit(context, chain, left, relation, right):
            return ""
    if relation != "=":
        return recognise_inequality(context, chain, left, relation, right)
    if _CONSTANT.fullmatch(right.text):
        return _conserved(context, chain, left)
    polynomials = [side for side in chain.sides if variable in names_in(side.tokens) and not side.named]
    if polynomials and (index == 0 or right.text == "0"):
        return None if index else _characteristic(context, chain, polynomials, variable)
    if all(side.name for side in chain.sides[: index + 1]) or not index:
        return recognise_first_link(context, chain, left, right)
    return _later(context, chain, index)


def _conserved(context: Context, chain: Chain, side: Side) -> str:
    """A formula that is called constant. Only one in all the states is surely meant as a first integral."""
    system = context.about(chain, [side])[0]
    node = context.meanings.tree_of(side, chain, system).tree
    is_whole = trees.names(node) >= set(system.states) and trees.leaves(node) >= LONG
    accuse: Accusing = "certain" if is_whole and system in context.confirmed else "never"
    equation = Equation(chain, [trees.call("rate", node), trees.ZERO], side.place, accuse=accuse, kept=[0, 1])
    return recognise(context, equation.identically(system, "constant along each orbit"))


def _characteristic(context: Context, chain: Chain, polynomials: list[Side], variable: str) -> str | None:
    written = [side for side in polynomials if not re.search(r"det|\||vert", side.text)]
    if not written:
        return None
    # Two polynomials are the two sides of one equation, unless something else is equal to them.
    sides = written[:2] if len(written) == len(chain.sides) else written[:1]
    reason = spectra.polynomial(context, chain, sides, variable)
    return reason and recognise_first_link(context, chain, chain.sides[0], chain.sides[1]) and reason


def _later(context: Context, chain: Chain, index: int) -> str:
    """In a = b = c, the c is held against b, and then against a: it may be right where b is not."""
    head, left, right = chain.sides[0], chain.sides[index], chain.sides[index + 1]
    step = Equation(chain, [left, right], right.place, is_identity=True, kept=[0])
    if not (reason := recognise(context, step)):
        return ""
    run = len(list(takewhile("=".__eq__, reversed(chain.relations[:index]))))
    for earlier in reversed(chain.sides[max(1, index - run) : index]):
        if not recognise(context, replace(step, sides=[earlier, right])):
            return ""
    is_new = chain in context.meanings.of_chain and not is_models_name(context, chain, head.name)
    if (
        run == index
        and not (head.name and is_new)
        and not recognise_first_link(context, chain, head, right, accuse=False)
    ):
        return ""
    # In a = b = 0 the last link is to be solved, and a number may be rounded.
    is_step = names_in(right.tokens) and names_in(left.tokens) and not right.name
    recent = context.proposals[-len(chain.sides) :]
    if not is_step or any(p.may_refute and p.printed == printed(chain) for p in recent):
        return reason
    return recognise(context, replace(step, accuse="same names", fewest_leaves=6))
