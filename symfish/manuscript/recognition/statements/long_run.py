"""The long run: a set is invariant; solutions stay positive, are bounded, or end below a level."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symfish.effort_limits import THEOREM_SAMPLES
from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Points, Truths
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.statements.conditions import ORDER, Conditions, taken_for_granted
from symfish.manuscript.recognition.text import Chain, Formula, Sentence, Side, chains_of
from symfish.manuscript.recognition.trying import Context, Proposal, Readings, Stating, vanishing

_SET = re.compile(
    r"\\(?:\{|lbrace).*?(?::(?!=)|\\(?:colon|mid|vert)\b|\||;|\\text\w*\{\s*such that\s*\})"
    r"(?P<within>.*?)(?:\\right|\\[Bb]igg?r?)?\s*\\(?:\}|rbrace)",
    re.S,
)
_INVARIANT = re.compile(r"invarian", re.I)
_CONDITIONAL = re.compile(
    r"\b(?:if|when|whenever|provided|suppose|assume|under|not|no|never|unless|may|whether|only)\b", re.I
)
_SOLUTIONS = r"\b(?:solutions?|trajector(?:y|ies)|orbits?|system|model)\b.{0,260}?"
_BOUNDED = re.compile(
    _SOLUTIONS
    + r"\b(?:is|are|remains?|and)(?: \w+ly)? (?:bounded|dissipative)\b"
    + r"(?! (?:by|below|away|from below|in|on))",
    re.I,
)
_POSITIVE = re.compile(
    _SOLUTIONS
    + r"\b(?:is|are|remains?|stays?|and)(?: always| all)? (?:positive|non-?negative) (?:for|and)\b",
    re.I,
)
_LIMITS = ("limsup", "liminf")


def recognise_set(context: Context, formula: Formula, chain: Chain) -> bool:
    """Whether it is a set that the words round it call invariant."""
    found = _SET.search(formula.body.text)
    near = context.text.sentences[max(0, formula.sentence.number - 1) : formula.sentence.number + 3]
    said = [sentence for sentence in near if _INVARIANT.search(sentence.words)]
    if not found or not said:
        return False
    inner = chains_of([replace(formula, body=formula.body.slice(*found.span("within")))])
    parts = [replace(part, number=chain.number) for part in inner if part.relations or part.error]
    if not parts or any(part.error or not set(part.relations) <= {*ORDER, "=", "in"} for part in parts):
        return False
    own = context.readings(
        context.about(chain, [side for part in parts if "in" not in part.relations for side in part.sides])[0]
    )
    conditions = Conditions(context, own, Statement([]))
    faces = conditions.of(parts, ("=", *ORDER))
    floats = own.floats(own.general.points, conditions.statement.definitions)
    is_whole = not any(face.operators == ("=",) and not floats.truths(face).all() for face in faces)
    faces = [face for face in faces if face.operators != ("=",) and not trees.is_sign(face)]
    if faces and is_whole:
        is_plain = not any(_CONDITIONAL.search(sentence.words) for sentence in (*said, formula.sentence))
        text = " ".join(formula.body.text[found.start() : found.end()].split())
        context.proposals.append(_invariance(conditions, chain, faces, is_plain, text))
    return bool(faces) and is_whole


def _invariance(
    conditions: Conditions, chain: Chain, faces: Sequence[tree.Compare], is_plain: bool, text: str
) -> Proposal:
    context, own, statement = conditions.context, conditions.own, conditions.statement
    assumed, is_governed = conditions.assumed(chain)
    closed = [trees.related(face.operands[0], face.operators[0][0] + "=", face.operands[1]) for face in faces]
    points, leaves = _on_faces(own, statement, closed)
    is_allowed = conditions.hold(points, assumed)
    excuse = (
        taken_for_granted(context, own, points, leaves & is_allowed, is_allowed)
        if (leaves & is_allowed).any()
        else None
    )
    says = trees.call("invariant", trees.joined(closed))
    stating = Stating(
        own.system, "the set is invariant", [*own.bounds, *assumed], says, statement.definitions
    )
    if excuse:
        stating = replace(
            stating,
            given=[*stating.given, excuse],
            reading=f"{stating.reading} if `{plain(excuse)}`, which its author may take for granted",
        )
    is_false = bool((leaves & is_allowed).any()) and not excuse
    return stating.proposal(
        chain.formula.place,
        text,
        is_false and is_plain and not is_governed and context.may_accuse(chain, own.system),
    )


def _on_faces(own: Readings, statement: Statement, faces: Sequence[tree.Compare]) -> tuple[Points, Truths]:
    """Points on the boundary of the set, and whether the field points out at each."""
    parts, leaves = [own.general.points], [np.zeros(own.general.points.size, bool)]
    start = replace(own.general, points=own.scattered(THEOREM_SAMPLES, spread=1.6))
    for face in faces:
        low, high = face.operands[:: 1 if face.operators[0][0] == "<" else -1]
        excess = tree.Binary("-", low, trees.enclosed(high))
        if on_it := own.sampled(start, vanishing(excess), statement.definitions):
            floats = own.floats(on_it.points, statement.definitions)
            inside = np.all(
                [np.ones(on_it.points.size, bool), *(floats.truths(f) for f in faces if f is not face)],
                axis=0,
            )
            parts.append(on_it.points)
            leaves.append(inside & (floats.number(trees.call("rate", excess)) > 1e-6))
    return Points.stacked(parts), np.concatenate(leaves)


def recognise_solutions(context: Context, sentence: Sentence, anchor: Chain) -> None:
    """A theorem that all solutions stay positive, or are bounded. `anchor` is its last formula."""
    words = sentence.words
    if sentence.block != "theorem" or re.search(r"\b(?:not|no|never|unless|periodic|stochastic)\b", words):
        return
    system = context.ranked(sentence)[0]
    own = context.readings(system)
    chains = [
        c for s in (*context.text.lead_up(sentence), sentence) for c in context.in_sentence.get(s.number, ())
    ]
    # A condition on the parameters may be a hypothesis.
    if (
        system.model.time
        or system.start > anchor.formula.number
        or any(c.relations and c.names & set(own.parameters) for c in chains)
    ):
        return
    closed = trees.joined(trees.related(Name(x), ">=", trees.ZERO) for x in own.states)
    for pattern, reading, given, says in (
        (_POSITIVE, "no state becomes negative", [], trees.call("invariant", closed)),
        (_BOUNDED, "each solution is bounded", own.signs(()), Name("bounded")),
    ):
        if pattern.search(words):
            stating = Stating(system, reading, [*given, *own.bounds], says)
            context.proposals.append(
                replace(stating.proposal(sentence.place, context.quoted(sentence)), is_sentence=True)
            )


def _operand(side: Side) -> Side:
    return Side(side.row, side.tokens[1:]) if side.tokens[0].text in _LIMITS and side.tokens[1:] else side


def recognise_limit(context: Context, chain: Chain, left: Side, relation: str, right: Side) -> bool:
    """Whether it bounds a limit. Floating point cannot try that, so only a proof counts."""
    if not re.search(r"lim", left.text + right.text):
        return False
    system = context.about(chain, [_operand(left), _operand(right)])[0]
    own, statement = (
        context.readings(system),
        context.meanings.statement([_operand(left), _operand(right)], chain, system),
    )
    first, second = (
        trees.call(side.tokens[0].text, node) if side.tokens[0].text in _LIMITS else node
        for side, node in zip((left, right), statement.sides, strict=True)
    )
    says: Node = trees.related(first, relation, second)
    match first:
        case tree.Call("limit", (inner, Name("t"), Name("infinity"))) if not statement.names.isdisjoint(
            own.states
        ):
            bounds = [
                trees.related(trees.call(word, inner), sign, second)
                for word, sign in zip(_LIMITS, ("<=", ">="), strict=True)
            ]
            says = trees.joined(bounds if relation == "=" else [bounds[relation[0] == ">"]])
    is_moving = not trees.functions(says).isdisjoint(_LIMITS)
    is_formula = (
        isinstance(first, tree.Call) and first.function == "limit" and statement.names.isdisjoint(own.states)
    )
    if (
        not (is_moving or is_formula)
        or (is_moving and statement.strangers)
        or not statement.names & system.names
    ):
        return False
    given = [*own.signs(()), *own.bounds] * is_moving
    stating = Stating(
        system, "in the long run" if is_moving else "as a limit", given, says, statement.definitions
    )
    context.propose(stating, chain, left.place)
    return True
