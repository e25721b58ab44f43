"""The values that a numerical example may rest on, and numbers held to their printed digits."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, Points, Truths
from symfish.manuscript.recognition.names import (
    Statement,
    ValueSet,
    exact_value,
    settings,
    with_digits,
)
from symfish.manuscript.recognition.text import Chain
from symfish.manuscript.recognition.trying import Context, Readings, Stating, printed, solved

CLOSE = 0.03
"""Within this share a number may be off only because the values were rounded for print."""
_STARTS = 40
_MOST_SETS = 6
UNCONFIRMED = (
    "It does not seem to follow from the values that were found, which may not be the ones that are meant."
)


@dataclass(frozen=True)
class Example:
    own: Readings
    values: dict[str, Node]
    base: ValueSet
    is_stated_here: bool
    """All the values stand in the last few sentences."""

    def points(self, size: int) -> Points:
        columns = {name: np.full(size, float(exact_value(value) or 0)) for name, value in self.values.items()}
        return Points(columns, size)

    def stating(
        self,
        what: str,
        given: Sequence[Node],
        says: Node,
        statement: Statement | None = None,
        exists: bool = True,
    ) -> Stating:
        values = {name: value for name, value in self.values.items() if name in self.own.parameters}
        stated = [trees.equal(Name(name), value) for name, value in values.items()]
        zeros = [equation for equation in stated if not exact_value(equation.operands[1])]
        phrase = f"{what}, at the values of line {self.base.line}"
        definitions = statement.definitions if statement else {}
        return Stating(
            self.own.system,
            phrase,
            [*(s for s in stated if s not in zeros), *given],
            says,
            definitions,
            exists,
            settings=zeros,
        )


def examples_near(context: Context, chain: Chain, own: Readings, needed: set[str]) -> Iterator[Example]:
    """Complete sets of values, the likeliest first. What the sentence itself sets comes on top."""
    here = chain.formula.sentence
    local: dict[str, Node] = {}
    for other in sorted(
        context.in_sentence[here.number],
        key=lambda c: (c.number < chain.number, -abs(c.number - chain.number)),
    ):
        local |= settings(other) if other is not chain else {}
    ordered = sorted(
        context.values,
        key=lambda s: (s.sentence.number > here.number + 2, abs(s.sentence.number - here.number)),
    )
    large = [each for each in ordered if 2 * len(needed & each.values.keys()) > len(needed)]
    seen: list[dict[str, Node]] = []
    for base in large:
        filled: dict[str, Node] = {}
        for each in (*reversed(large), base):
            filled |= each.values
        is_near = abs(base.sentence.number - here.number) <= 3 and needed <= {*base.values, *local}
        since = [
            s
            for s in reversed(ordered)
            if s not in large and here.number - 4 <= s.sentence.number < here.number
        ]
        changed = {name: value for each in since for name, value in each.values.items()}
        for values in (filled | changed | local, filled | local, filled):
            values = {name: value for name, value in values.items() if name in needed}
            if needed <= values.keys() and values not in seen and len(seen) < _MOST_SETS:
                seen.append(values)
                yield Example(own, values, base, is_near and len(seen) == 1)


def _unit(value: Node) -> float:
    """That of its last printed digit."""
    digits = with_digits(value)
    return 10.0 ** int(Decimal(digits.text).as_tuple().exponent) if digits else 0.0


def matches(found: Array, value: Node) -> Truths:
    """As `~` has it: the digits are the number rounded, or cut off."""
    stated, unit = float(exact_value(value) or 0), _unit(value)
    gap = (found - stated) * (-1 if stated < 0 else 1)
    return np.asarray((gap >= -unit / 2 - 1e-12) & (gap < unit + 1e-12 * (unit == 0)))


def is_far(found: float, value: Node) -> bool:
    stated = float(exact_value(value) or 0)
    return abs(found - stated) > max(CLOSE * abs(stated), 2 * _unit(value))


def to_its_digits(left: Node, value: Node) -> Node:
    digits = with_digits(value)
    if not digits or not digits.value:
        return trees.equal(left, value)
    return trees.related(left, "~", tree.Unary("-", digits) if (exact_value(value) or 0) < 0 else digits)


def rounded(number: float) -> Node:
    return decimal_tree(re.sub(r"e\+?(-?)0?", r"e\1", f"{number:.4g}"))


def decimal_tree(text: str) -> Node:
    digits = tree.Number(Fraction(text.lstrip("-")), text.lstrip("-"))
    return tree.Unary("-", digits) if text[0] == "-" else digits


def equilibria_of(example: Example, zeros: frozenset[str], near: Sequence[float] = ()) -> Points:
    own, draw = example.own, np.random.default_rng(0)
    scales = 10 ** draw.uniform(-2, 6, _STARTS)
    columns = {x: scales * np.exp(draw.normal(0, 1.5, _STARTS)) * (x not in zeros) for x in own.states}
    for x, value in zip(own.states, near, strict=False):
        columns[x][:8] = abs(value) * np.exp(np.linspace(0, 1, 8) * draw.normal(0, 0.5, 8))
    free = [x for x in own.states if x not in zeros]
    points, is_met = solved(
        lambda at: own.unrest(own.floats(at), own.states, zeros),
        example.points(_STARTS).moved(columns),
        free,
        reach=25,
    )
    return points.at(is_met)


def accept_example(context: Context, chain: Chain, example: Example, stating: Stating) -> str:
    example.base.is_confirmed = True
    context.current = example.own.system.parent or example.own.system
    context.proposals.append(stating.proposal(chain.sides[-1].place, printed(chain)))
    return ""


def blame_example(context: Context, chain: Chain, stating: Stating, right: Node, change: str) -> str:
    if change in context.slips:
        return f"It repeats the number of line {context.slips[change].line}."
    context.slips[change] = chain.place
    context.proposals.append(
        replace(stating, fix=right, change=change).proposal(
            chain.sides[-1].place, printed(chain), may_refute=True
        )
    )
    return ""
