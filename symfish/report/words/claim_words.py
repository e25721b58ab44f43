"""The English for each word of the claims, and the small parts of a sentence."""

from __future__ import annotations

import sympy
from sympy import Expr, Symbol

from symfish.algebra.expressions import symbol
from symfish.language import tree
from symfish.language.tree import Compare, Group, Logic, Marked, Name, Node, Not
from symfish.report.document import Math, Strong, Text, say
from symfish.report.words.equilibria import counted

QUALITIES = {"stable": "stable", "unstable": "unstable", "hyperbolic": "hyperbolic"}
PLACES = {"interior": "interior", "disease_free": "disease-free", "endemic": "endemic"}
NOUNS = {"saddle": "saddle", "hopf": "Hopf point"}
VARYING = {"fold": "fold", "forward": "forward bifurcation", "backward": "backward bifurcation"}
OF_A_POINT = frozenset({"equilibrium", *QUALITIES, *PLACES, *NOUNS, *VARYING})
SENTENCES = {
    "no_cycles": ("no closed orbit has every state positive", "some closed orbit has every state positive"),
    "has_cycle": ("some closed orbit has every state positive", "no closed orbit has every state positive"),
    "bounded": ("the solution is bounded", "the solution is not bounded"),
    "permanent": ("the system is permanent", "the system is not permanent"),
    "attracting": ("the fast equilibrium attracts", "the fast equilibrium does not attract"),
    "nash": ("the efforts are a Nash equilibrium", "the efforts are no Nash equilibrium"),
    "cooperative": (
        "the efforts maximise the total pay-off",
        "the efforts do not maximise the total pay-off",
    ),
    "pontryagin": ("Pontryagin's conditions hold at rest", "Pontryagin's conditions do not hold at rest"),
    "extremal": ("the controls are extremal for the Hamiltonian", "the controls are not extremal"),
    "best": ("{} is a best response", "{} is no best response"),
    "conserved": ("{} is constant along every orbit", "{} is not constant along every orbit"),
    "dulac": ("{} is a Dulac multiplier", "{} is no Dulac multiplier"),
    "solves": ("{} solves the model", "{} does not solve the model"),
    "invariant": (
        "the region where {} is positively invariant",
        "the region where {} is not positively invariant",
    ),
}
"""Each with its denial."""
WORDS = frozenset({*OF_A_POINT, *SENTENCES, "count", "some", "every", "tends_to", "eigenvalues"})
AMOUNTS = {"=": "exactly", "<": "fewer than", "<=": "at most", ">": "more than", ">=": "at least"}


def as_sentence(text: Text) -> Text:
    first = text[0]
    if isinstance(first, str):
        first = first[0].upper() + first[1:]
    elif isinstance(first, Strong):
        first = Strong(first.text[0].upper() + first.text[1:])
    return say("{}{}.", first, text[1:])


def emphasised(text: Text) -> Text:
    """As the changed part of a correction."""
    return tuple(
        Strong(item) if isinstance(item, str) else Math(Marked(item.tree)) if isinstance(item, Math) else item
        for item in text
    )


def unbracketed(node: Node) -> Node:
    return (
        unbracketed(node.inner)
        if isinstance(node, Group) and isinstance(node.inner, Logic | Not | Compare)
        else node
    )


def conjuncts(node: Node) -> list[Node]:
    node = unbracketed(node)
    if isinstance(node, Logic) and node.operator == "and":
        return [part for operand in node.operands for part in conjuncts(operand)]
    return [node]


def parameter_value(node: Node) -> tuple[Symbol, Expr] | None:
    match node:
        case Compare((Name(name), tree.Number(value)), ("=",)):
            return symbol(name), sympy.Rational(value.numerator, value.denominator)
    return None


def whole_number(node: Node) -> int | None:
    inner = node.inner if isinstance(node, Marked) else node
    return int(inner.value) if isinstance(inner, tree.Number) and inner.value.denominator == 1 else None


def numeral(node: Node, zero: str = "zero") -> Text:
    word = counted(whole_number(node) or 0, "", " ").strip() if whole_number(node) else zero
    return emphasised((word,)) if isinstance(node, Marked) else (word,)
