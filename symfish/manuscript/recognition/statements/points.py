"""A tuple as an equilibrium: E_1 = (K, 0), or E^* = (x^*, y^*), which only gives it a name."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Floats, NoValueError, agree
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.systems import System
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import (
    Accusing,
    Context,
    Equation,
    Point,
    Reading,
    Readings,
    Stating,
    Target,
    printed,
    recognise,
    statements,
)

EQUILIBRIUM_WORDS = re.compile(
    r"[eé]quil[ií]bri|steady|stationary|station[aä]r|estacionari"
    r"|(?:fixed|critical|singular|rest) (?:point|state)|coexist|endemic"
    r"|(?:disease|infection|virus).free|\bDFE\b|nullcline|isocline"
    r"|Gleichgewicht|Fixpunkt|Ruhelage|pu?o?ntos? (?:fi[jx]|cr[ií]tic)"
    r"|points? fixe|равновес|saddle|\borigin\b",
    re.I,
)
_STARTS = re.compile(r"initial|start|inicia|Anfang", re.I)


def tuple_of(context: Context, chain: Chain) -> Side | None:
    """Its last side that has as many entries as some system has states."""
    sizes = (
        {len(system.states) for base in context.systems for system in (base, *context.variants(base))}
        if any(s.coordinates for s in chain.sides)
        else set()
    )
    if set(chain.relations) - {"=", "~"}:
        return None
    sides = [
        s
        for s in chain.sides
        if len(s.coordinates) in sizes and s.tokens[-1].text != "\\}" and s.tokens[-1].text != "]"
    ]
    is_function = len(chain.sides) > 1 and not chain.sides[-1].coordinates and not chain.sides[-1].name
    return sides[-1] if sides and not is_function else None


def name_of_point(chain: Chain) -> str:
    named = next(
        (side.named for side in chain.sides if (side.named and side.named[0][:1].isupper()) or side.name),
        None,
    )
    return named[0] if named else ""


def recognise_point(context: Context, chain: Chain, side: Side) -> str | None:
    """As `recognise`; None if it states nothing."""
    coordinates, name = side.coordinates, name_of_point(chain)
    try:
        bases = context.about(chain, coordinates)
    except NoValueError:
        return None
    systems = [system for system in context.with_variants(bases) if len(system.states) == len(coordinates)]
    if not systems or (side.named and side.named[0] in context.meanings.by_name and not chain.relations):
        return None
    first = context.meanings.statement(coordinates, chain, systems[0])
    zeros = frozenset(
        x for x, value in zip(systems[0].states, first.sides, strict=True) if trees.is_zero(value)
    )
    stated = [
        i
        for i, value in enumerate(first.sides)
        if value != Name(systems[0].states[i]) and not trees.is_zero(value)
    ]
    is_about_rest = context.words_near(chain, EQUILIBRIUM_WORDS, 3) or bool(
        re.fullmatch(r"[EP](_\w+)+", name)
    )
    if not stated and len(zeros) < len(coordinates):
        if first.aliases and (name or is_about_rest):
            remember(context, chain, name, _with_formulas(context, chain, coordinates, systems[0], zeros))
        return None
    for system in systems:
        for statement, is_mended in statements(context, chain, coordinates, system):
            if not is_mended and _is_equilibrium(context, chain, name, statement, context.readings(system)):
                return ""
    if not is_about_rest or context.words_near(chain, _STARTS, 0):
        return None
    own = context.readings(systems[0])
    own_zeros = next((r.zeros for r in own.equilibria if r.zeros == zeros), None)
    remember(context, chain, name, Point(systems[0], zeros, None, is_sound=False))
    if _in_another_order(own, first):
        return "It seems to be an equilibrium if the states are taken in another order."
    system = next((s for s in systems if context.readings(s).family(zeros)), systems[0])
    is_sure = (
        bool(name)
        and system in context.confirmed
        and context.words_near(chain, EQUILIBRIUM_WORDS, 1)
        and not first.aliases
    )
    if own_zeros is None and not context.readings(system).family(zeros):
        if (
            not is_sure
            or first.strangers
            or len({(s.parent or s) for s in systems}) > 1
            or not context.may_accuse(chain, system)
        ):
            return "No equilibrium was found at which just these states are 0."
        stating = Stating(
            system, "an equilibrium", [], trees.call("equilibrium", *first.sides), first.definitions
        )
        context.proposals.append(stating.proposal(chain.place, printed(chain), may_refute=not stated))
        return ""
    reasons = [
        recognise(context, _coordinate(chain, system, zeros, index, coordinates[index], is_sure))
        for index in stated
    ]
    return next(
        (reason for reason in reasons if reason), "" if reasons else "It does not seem to be an equilibrium."
    )


def _coordinate(
    chain: Chain, system: System, zeros: frozenset[str], index: int, side: Side, is_sure: bool
) -> Equation:
    target = Target(Name(system.states[index]), f"the value of `{system.states[index]}`")

    def readings(own: Readings) -> list[Reading]:
        return [reading for reading in own.equilibria if reading.zeros == zeros]

    accuse: Accusing = "certain" if is_sure else "slip"
    return Equation(
        chain,
        [side],
        side.place,
        lambda *_: [target],
        accuse,
        systems=[system],
        readings=readings,
        fewest_leaves=2,
    )


def remember(context: Context, chain: Chain, name: str, point: Point) -> None:
    context.points |= dict.fromkeys([printed(chain), name or printed(chain)], point)
    context.focus = point.zeros, chain.formula.sentence.number


def _with_formulas(
    context: Context, chain: Chain, coordinates: Sequence[Side], system: System, zeros: frozenset[str]
) -> Point:
    """In (x_1, 0), where x_1 = K, the formulas tell which equilibrium of a face is meant."""
    with suppress(NoValueError):
        statement = context.meanings.statement(coordinates, chain, system, "defined")
        near = all(
            abs(m.chain.formula.sentence.number - chain.formula.sentence.number) <= 2
            for m in statement.meanings.values()
        )
        if (
            near
            and not statement.strangers
            and statement.names.isdisjoint(system.states)
            and _rests(context.readings(system), statement)
        ):
            return Point(system, zeros, statement)
    return Point(system, zeros)


def _at(own: Readings, statement: Statement, values: Sequence[Node]) -> Floats:
    floats = own.floats(own.general.points, statement.definitions)
    return floats.at(dict(zip(own.states, map(floats.number, values), strict=True)))


def _rests(own: Readings, statement: Statement, values: Sequence[Node] = ()) -> bool:
    rates = np.array(list(_at(own, statement, values or statement.sides).rates().values()))
    valid = np.isfinite(rates).all(axis=0)
    return bool(valid.sum() > 2 and agree(rates[:, valid], np.zeros(1)).all())


def _is_equilibrium(context: Context, chain: Chain, name: str, statement: Statement, own: Readings) -> bool:
    signs = [True, False] if any(map(trees.has_two_signs, statement.sides)) else [True]
    points = [[trees.with_one_sign(value, upper) for value in statement.sides] for upper in signs]
    try:
        if statement.stars == "apart" or not all(_rests(own, statement, values) for values in points):
            return False
    except NoValueError:
        return False
    zeros = frozenset(x for x, value in zip(own.states, statement.sides, strict=True) if trees.is_zero(value))
    is_explicit = statement.names.isdisjoint(own.states) and len(points) == 1 and not statement.strangers
    is_repeat = chain.formula.inline and any(
        p.system is own.system and p.coordinates and p.coordinates.sides == statement.sides
        for p in context.points.values()
    )
    remember(context, chain, name, Point(own.system, zeros, statement if is_explicit else None))
    is_first = name.endswith("_0") or (bool(own.infected) and own.infected <= zeros)
    if is_explicit and is_first and (written := tuple_of(context, chain)):
        for state, side in zip(own.states, written.coordinates, strict=True):
            if f"{state}_0" != "R_0" and not side.name.startswith(state):
                context.meanings.name_coordinate(f"{state}_0", chain, side)
    says = trees.joined(trees.call("equilibrium", *values) for values in points)
    free = [sign for x, sign in zip(own.states, own.signs(()), strict=True) if x in statement.names]
    if not is_repeat:
        stating = Stating(own.system, "an equilibrium", free, says, statement.definitions)
        context.proposals.append(stating.proposal(chain.place, printed(chain)))
    for meaning in statement.meanings.values():
        meaning.is_settled = True
    return True


def _in_another_order(own: Readings, statement: Statement) -> bool:
    orders = itertools.islice(
        dict.fromkeys(itertools.permutations(statement.sides)) if len(statement.sides) < 7 else (), 130
    )
    with suppress(NoValueError):
        return any(_rests(own, statement, order) for order in orders)
    return False
