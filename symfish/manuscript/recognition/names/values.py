"""The numbers that a paper gives to its parameters, in sentences, displays, captions and tables."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from symfish.audit import bare
from symfish.language import tree
from symfish.language.scanning import top_level
from symfish.language.tree import Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import NoValueError
from symfish.manuscript.recognition.names.notation import Names, read
from symfish.manuscript.recognition.text import SLOT, Chain, RunningText, Sentence, Side

_NO_NAMES = Names(frozenset(), frozenset(), frozenset(), frozenset(), frozenset())
_CELL = re.compile(
    r"(?:\\\w+\{|[\s{}~])*(-?\d*\.?\d+(?:[eE][-+]?\d+)?|\d+/\d+)[\s{}~]*(?:\\cite.*|[A-Za-z/ ]{3,12})?", re.S
)


@dataclass(eq=False)
class ValueSet:
    sentence: Sentence
    """Its last."""
    line: int
    values: dict[str, Node] = field(default_factory=dict)
    is_confirmed: bool = False
    """Some number of the paper has been found to follow from it."""


def number_of(side: Side) -> Node | None:
    """Its tree, if it is a number, perhaps before a unit."""
    tokens = side.tokens
    units = (
        i
        for i in top_level(tokens)
        if tokens[i].font in ("text", "upright")
        or tokens[i].kind == "TEXT"
        or (len(tokens[i].text) > 2 and tokens[i].kind == "NAME" and not tokens[i].whole)
    )
    tokens = tokens[: next(units, None)]
    tokens = tokens[:-1] if tokens and tokens[-1].kind in ("DIV", "GAP") else tokens
    if not tokens or any(token.kind in ("NAME", "ENVIRONMENT") for token in tokens):
        return None
    try:
        node = read(Side(side.row, tokens), _NO_NAMES).tree
    except NoValueError:
        return None
    return (
        None if trees.names(node) or trees.has_two_signs(node) or not exact_value(node) is not None else node
    )


def exact_value(node: Node) -> Fraction | None:
    match bare(node):
        case tree.Number(value):
            return value
        case tree.Unary("-", inner) if (size := exact_value(inner)) is not None:
            return -size
        case tree.Binary(sign, left, right) if None not in (pair := (exact_value(left), exact_value(right))):
            a, b = (value or Fraction(0) for value in pair)
            if sign == "^":
                return a ** int(b) if b.denominator == 1 and abs(b) < 40 and a else None
            return {"+": a + b, "-": a - b, "*": a * b, "/": a / b if b else None}.get(sign)
    return None


def with_digits(node: Node) -> tree.Number | None:
    """The size of a printed decimal, as one number that keeps its digits: 6.5 * 10^7 is 6.5e7."""
    match bare(node):
        case tree.Number() as number:
            return number
        case tree.Unary("-", inner):
            return with_digits(inner)
        case tree.Binary("*", first, tree.Binary("^", tree.Number(10), power)) if (
            digits := with_digits(first)
        ) and (exponent := exact_value(power)):
            text = f"{digits.text}e{exponent}"
            return (
                tree.Number(Fraction(text), text)
                if exponent.denominator == 1 and "e" not in digits.text
                else None
            )
    return None


def value_sets(text: RunningText, chains: Sequence[Chain], names: Collection[str]) -> list[ValueSet]:
    """A set runs on from sentence to sentence, until a name in it gets a second value."""
    found: list[ValueSet] = []
    for chain in chains:
        for name, value in settings(chain).items() if not chain.condition else ():
            sentence, last = chain.formula.sentence, found[-1] if found else None
            if name not in names:
                continue
            is_apart = (
                not last
                or (sentence.number - last.sentence.number > 1 and sentence.block != "table")
                or (
                    sentence.block_start != last.sentence.block_start
                    and sentence.number != last.sentence.number + 1
                )
            )
            if (
                not last
                or is_apart
                or last.values.get(name, value) != value
                or sentence.block != last.sentence.block
            ):
                found.append(ValueSet(sentence, chain.place.line))
            found[-1].values[name], found[-1].sentence = value, sentence
    found += _tables(text, chains, names)
    return sorted(found, key=lambda each: each.sentence.number)


def settings(chain: Chain) -> dict[str, Node]:
    """Those of a = b = 1, and of (a, b) = (1, 2)."""
    count = len(list(itertools.takewhile("=".__eq__, chain.relations)))
    if not count:
        return {}
    *lefts, last = chain.sides[: count + 1]
    pairs = (
        zip(lefts[0].coordinates, last.coordinates, strict=False)
        if last.coordinates
        else ((left, last) for left in lefts)
    )
    return {
        left.name: value for left, right in pairs if left.name and (value := number_of(right)) is not None
    }


def _tables(text: RunningText, chains: Sequence[Chain], names: Collection[str]) -> Iterator[ValueSet]:
    """A row has a name, and each column of numbers after it is a set."""
    alone = {chain.formula.number: chain for chain in chains if len(chain.sides) == 1}
    in_tables = (sentence for sentence in text.sentences if sentence.block == "table")
    for _, group in itertools.groupby(in_tables, key=lambda sentence: sentence.block_start):
        sentences = list(group)
        columns: dict[int, ValueSet] = {}
        for row in re.split(r"\\\\|\\tabularnewline", "".join(sentence.source for sentence in sentences)):
            name, start = "", 0
            for index, cell in enumerate(re.split(r"(?<!\\)&", row)):
                slots = [alone.get(int(slot)) for slot in SLOT.findall(cell)]
                side = slots[0].sides[0] if slots and slots[0] else None
                if side and side.name in names and len(slots) == 1:
                    name, start, line = side.name, index, side.place.line
                elif name and (value := _cell_value(cell, side)) is not None:
                    columns.setdefault(index - start, ValueSet(sentences[-1], line)).values.setdefault(
                        name, value
                    )
        yield from (found for _, found in sorted(columns.items()) if len(found.values) > 1)


def _cell_value(cell: str, side: Side | None) -> Node | None:
    if found := _CELL.fullmatch(SLOT.sub("", cell) if side and number_of(side) is None else cell):
        value = (
            Fraction(found[1])
            if not found[1].endswith("/0") and len(found[1]) < 30 and not re.search(r"[eE].?\d{3}", found[1])
            else None
        )
        return (
            None
            if value is None
            else trees.number(value)
            if "/" in found[1] or value < 0
            else tree.Number(value, found[1].lower())
        )
    return number_of(side) if side and not re.search(r"\d|--", re.sub(r"⟦\d+⟧|\\cite.*", "", cell)) else None
