"""A sentence on the existence or the stability of an equilibrium, as a claim.

It may be refuted only if all its words were read, and nothing that its author may take for granted saves it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from symfish.effort_limits import THEOREM_SAMPLES
from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import NoValueError, Points, Truths, agree, eigenvalues
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.statements.conditions import ORDER, Conditions, taken_for_granted
from symfish.manuscript.recognition.statements.points import name_of_point, tuple_of
from symfish.manuscript.recognition.text import Assertion, Chain, Parsed, Sentence, parse_sentence
from symfish.manuscript.recognition.trying import (
    Context,
    Point,
    Proposal,
    Reading,
    Readings,
    Stating,
    printed,
)

_PHRASES = {
    "global": "is globally stable",
    "stable": "is stable",
    "unstable": "is unstable",
    "saddle": "is a saddle",
    "exists": "exists",
}


def _chains(context: Context, slot: int) -> list[Chain]:
    formula = context.text.formulas[slot]
    return [
        chain for chain in context.in_sentence.get(formula.sentence.number, ()) if chain.formula is formula
    ]


def _role(context: Context, slot: int) -> str:
    chains = _chains(context, slot)
    if not chains or not all(chain.sides for chain in chains):
        return "other"
    if tuple_of(context, chains[0]) or (
        not chains[0].relations and re.fullmatch(r"[A-Z](_\w+)+", chains[0].sides[0].name)
    ):
        return "point"
    conditions = [chain for chain in chains if set(chain.relations) & set(ORDER)]
    if all(chain in conditions or chain in context.meanings.of_chain for chain in chains):
        return "condition" if conditions else "definition"
    return "other"


def _parsed(context: Context, sentence: Sentence) -> Parsed:
    if sentence.number not in context.parsed:
        is_text = sentence.block in ("", "theorem") and len(sentence.words) < 700
        context.parsed[sentence.number] = (
            parse_sentence(sentence.words, partial(_role, context)) if is_text else Parsed([], False)
        )
    return context.parsed[sentence.number]


def conditions_of(context: Context, sentence: Sentence) -> list[Chain]:
    """They are checked with their sentence."""
    slots = {slot for assertion in _parsed(context, sentence).assertions for slot in assertion.conditions}
    return [
        chain
        for slot in sorted(slots)
        for chain in _chains(context, slot)
        if set(chain.relations) & set(ORDER)
    ]


def recognise_theorem(context: Context, sentence: Sentence) -> bool:
    """Whether it gave a claim."""
    parsed, is_read = _parsed(context, sentence), False
    for assertion in parsed.assertions:
        slots = [slot for slot in (assertion.subject, *assertion.conditions) if isinstance(slot, int)]
        anchor = next((chain for slot in slots for chain in _chains(context, slot)), None)
        point = anchor and _subject(context, assertion, anchor)
        if not anchor or not point or (assertion.property == "exists" and not assertion.conditions):
            continue
        with suppress(NoValueError):
            if proposal := _proposal(context, assertion, anchor, point, parsed.is_plain):
                context.proposals.append(
                    replace(proposal, printed=context.quoted(sentence), is_sentence=True)
                )
                is_read = True
    return is_read


def _subject(context: Context, assertion: Assertion, anchor: Chain) -> Point | None:
    if isinstance(assertion.subject, int):
        chain = _chains(context, assertion.subject)[0]
        if found := context.points.get(printed(chain)) or context.points.get(name_of_point(chain)):
            return found
    words = anchor.formula.sentence.words
    kind = (
        assertion.subject
        if isinstance(assertion.subject, str)
        else "healthy"
        if re.search(r"(?:disease|infection).free|DFE", words)
        else "inner"
        if re.search("endemic|interior|positive|coexist", words)
        else ""
    )
    for system in context.with_variants(context.ranked(anchor.formula.sentence)[:1]):
        own = context.readings(system)
        faces = {reading.zeros for reading in own.equilibria if _kind_of(own, reading.zeros) == kind}
        if len(faces) == 1:
            return Point(system, faces.pop())
    return None


def _kind_of(own: Readings, zeros: frozenset[str]) -> str | None:
    if len(zeros) in (0, len(own.states)):
        return "origin" if zeros else "inner"
    return "healthy" if own.infected and own.infected <= zeros else None


def _proposal(
    context: Context, assertion: Assertion, anchor: Chain, point: Point, is_plain: bool
) -> Proposal | None:
    own, sentence = context.readings(point.system), anchor.formula.sentence
    statement = Statement([], dict(point.coordinates.definitions) if point.coordinates else {})
    reader = Conditions(context, own, statement)
    chains = [chain for slot in assertion.conditions for chain in _chains(context, slot)]
    conditions = reader.of(chains)
    family = own.family(point.zeros, THEOREM_SAMPLES)
    # A state's value in a condition must be that at this very point.
    is_elsewhere = any(name.endswith("_0") != bool(point.zeros) for name in statement.aliases)
    if statement.aliases and (
        assertion.property in ("global", "exists") or (own.is_epidemic and is_elsewhere)
    ):
        return None
    if family is None or (assertion.link != "if" and not conditions):
        return None
    assumed, is_governed = reader.assumed(anchor)
    if assertion.property == "exists":
        points, given, holds, says = _existence(own, point, family, statement, assertion, sentence.words)
    else:
        points, given, holds, says = _stability(context, own, point, family, statement, assertion)
    met, allowed = (
        reader.hold(points, conditions) ^ (assertion.link == "otherwise"),
        reader.hold(points, assumed),
    )
    fails = allowed & {"iff": met != holds, "only": holds & ~met}.get(assertion.link, met & ~holds)
    relevant = allowed & (met | (assertion.link in ("iff", "only")))
    excuse = taken_for_granted(context, own, points, fails, relevant) if fails.any() else None
    is_false = bool(fails.any()) and not excuse
    word = "stable" if assertion.property == "global" and is_false else assertion.property
    if word == "global":
        given, says = _global(own, point, family)
    phrase = f"{family.phrase.removeprefix('at ')} {_PHRASES[word]}" + ", where it is hyperbolic" * (
        Name("hyperbolic") in given
    )
    phrase += f", if `{plain(excuse)}`, which its author may take for granted" if excuse else ""
    stated, conclusion = _linked(
        conditions, "if" if word == "global" and assertion.link == "iff" else assertion.link, says
    )
    hypotheses = [*given, *own.bounds, *assumed, *filter(None, [excuse]), *stated]
    stating = Stating(own.system, phrase, hypotheses, conclusion, statement.definitions)
    is_asserted = (
        sentence.block == "theorem" or sentence.is_item or bool(conditions) or "always" in sentence.words
    )
    if not is_false:
        return stating.proposal(anchor.place, "") if is_asserted or not excuse else None
    is_sound = point.is_sound and not any(
        m.is_wrong and m.mended is None for m in statement.meanings.values()
    )
    is_sure = (
        is_plain and is_sound and is_asserted and not is_governed and context.may_accuse(anchor, own.system)
    )
    is_single = point.coordinates is not None or word == "exists" or not _has_others(own, family).any()
    if not is_sure or not is_single or _holds_in_another(context, assertion, anchor, point, is_plain):
        note = "It does not seem to hold as it was read, but a hypothesis may have been missed."
        return Proposal(anchor.place, "", note=note) if is_asserted else None
    place = chains[0].place if chains and not chains[0].formula.inline else anchor.place
    key = plain(trees.joined([conclusion, *hypotheses]))
    if context.slips.setdefault(key, place) != place:
        return Proposal(place, "", note=f"It repeats the statement of line {context.slips[key].line}.")
    return stating.proposal(place, "", may_refute=True)


def _linked(conditions: Sequence[Node], link: str, says: Node) -> tuple[Sequence[Node], Node]:
    """The hypotheses and the conclusion."""
    if link == "if" or not conditions:
        return conditions, says
    condition = trees.joined(conditions)
    if link == "otherwise":
        return (), tree.Logic("=>", (tree.Not(tree.Group(condition)), says))
    return (), tree.Logic("<=>" if link == "iff" else "=>", (says, condition))


def _holds_in_another(
    context: Context, assertion: Assertion, anchor: Chain, point: Point, is_plain: bool
) -> bool:
    """The sentence may be about another of the paper's systems."""
    if not is_plain:
        return False
    named = {
        label
        for s in context.systems
        for f in s.formulas
        for label in re.findall(r"\\label\{([^{}]*)\}", f.body.text)
    }
    rivals = [
        s
        for s in context.systems
        if s is not (point.system.parent or point.system)
        and s.states == point.system.states
        and s.start < anchor.formula.number
    ]
    is_latest = all(s.start < point.system.start for s in rivals) or context.current is point.system
    is_referred = (
        not named.isdisjoint(anchor.formula.sentence.references)
        and context.ranked(anchor.formula.sentence)[0] is not point.system
    )
    return is_referred or (
        not is_latest
        and any(
            (found := _proposal(context, assertion, anchor, replace(point, system=rival), False)) is not None
            and not found.note
            for rival in rivals
        )
    )


def _existence(
    own: Readings, point: Point, family: Reading, statement: Statement, assertion: Assertion, words: str
) -> tuple[Points, list[Node], Truths, Node]:
    """With no formula for the point, floating point can only see that it is not unique."""
    if point.coordinates is None:
        count = trees.call(
            "count",
            Name("endemic")
            if own.is_epidemic and not point.zeros and "endemic" in words
            else trees.joined(family.given),
        )
        is_unique = bool(re.search(r"\b(?:unique|exactly one|only one)\b", words))
        has_others = _has_others(own, family) & is_unique & (assertion.link == "if")
        return (
            family.points.at(has_others),
            [],
            ~has_others[has_others],
            trees.related(count, "=" if is_unique else ">=", trees.ONE),
        )
    points = own.scattered(4 * THEOREM_SAMPLES, spread=1.5)
    signs = [
        trees.related(value, ">", trees.ZERO) for value in point.coordinates.sides if not trees.is_zero(value)
    ]
    says = trees.joined([trees.call("equilibrium", *point.coordinates.sides), *signs])
    floats = own.floats(points, statement.definitions)
    holds = np.all([np.ones(points.size, bool), *map(floats.truths, signs)], axis=0)
    return points, [], holds, says


def _stability(
    context: Context, own: Readings, point: Point, family: Reading, statement: Statement, assertion: Assertion
) -> tuple[Points, list[Node], Truths, Node]:
    points, given = family.points, list(family.given)
    if point.coordinates:
        floats = own.floats(points, statement.definitions)
        pairs = [
            (x, value)
            for x, value in zip(own.states, point.coordinates.sides, strict=True)
            if x not in point.zeros
        ]
        is_there = np.all(
            [np.ones(points.size, bool), *(agree(points[x], floats.number(value)) for x, value in pairs)],
            axis=0,
        )
        given += [trees.equal(Name(x), value) for x, value in pairs] * (not is_there.all())
        points = points.at(is_there)
    if (
        own.is_epidemic
        and own.infected <= point.zeros
        and len(given) == len(family.given)
        and sum(own.infected <= r.zeros for r in own.equilibria) == 1
    ):
        given = [Name("disease_free")]
    parts = eigenvalues(own.floats(points).jacobian()).real
    is_hyperbolic = np.abs(parts).min(axis=-1) > 1e-7
    if not is_hyperbolic.any():
        raise NoValueError("an eigenvalue is always 0")
    points, parts = points.at(is_hyperbolic), parts[is_hyperbolic]
    word = "stable" if assertion.property == "global" else assertion.property
    holds = {
        "stable": parts.max(axis=-1) < 0,
        "unstable": parts.max(axis=-1) > 0,
        "saddle": (parts.max(axis=-1) > 0) & (parts.min(axis=-1) < 0),
    }[word]
    says: Node = Name(word)
    axis = (
        ""
        if assertion.stable_axis is None
        else context.text.formulas[assertion.stable_axis].body.text.strip(" -")
    )
    if axis in own.states and len(own.states) == 2 and point.zeros:
        index = own.states.index(axis)
        says = trees.joined([says, trees.related(trees.entry(index, index), "<", trees.ZERO)])
        holds &= own.floats(points).jacobian()[:, index, index] < 0
    is_strict = word == "saddle" or (
        assertion.link == "if"
        and not any(
            r in ("<=", ">=") for s in assertion.conditions for c in _chains(context, s) for r in c.relations
        )
    )
    return (
        points,
        [
            *given,
            *[Name("hyperbolic")]
            * (not is_strict or (not holds.all() and not assertion.conditions) or word == "saddle"),
        ],
        holds,
        says,
    )


def _global(own: Readings, point: Point, family: Reading) -> tuple[list[Node], Node]:
    is_healthy = own.is_epidemic and own.infected <= point.zeros
    limit = (
        point.coordinates.sides
        if point.coordinates
        else [Name("disease_free") if is_healthy else trees.joined(family.given)]
    )
    return own.signs(()), trees.call("tends_to", *limit)


def _has_others(own: Readings, family: Reading) -> Truths:
    """For each of its points, whether a second equilibrium of that face is found at the same parameters."""
    points, found = family.points, np.zeros(family.points.size, bool)
    for factor in (0.1, 0.5, 3, 10):
        moved, is_met = own.followed(family, {x: points[x] * factor for x in own.states})
        is_apart = np.any([np.abs(moved[x] - points[x]) > 1e-5 * points[x] for x in own.states], axis=0)
        is_inside = np.all([moved[x] >= 1e-7 * points[x] for x in own.states], axis=0)
        found |= is_met & is_apart & is_inside
    return found
