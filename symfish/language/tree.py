"""Formulas and statements as their author wrote them.

The tree keeps the author's order and grouping, which SymPy would lose. Names are already split and have
their one spelling. Two trees are equal when they have the same shape, wherever they stood.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any, Literal

from symfish.language.source import Source, Span

_BRANCHES: dict[type, tuple[str, ...]] = {}


@dataclass(frozen=True)
class Node:
    span: Span = field(default=(0, 0), compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Number(Node):
    """A number without a sign. `text` keeps the printed digits ("1.50", "1e-3"), which `~` needs."""

    value: Fraction
    text: str


@dataclass(frozen=True)
class Name(Node):
    """A state, parameter or abbreviation, or a word such as `J`, `stable` or `pi`."""

    name: str
    starred: bool = field(default=False, compare=False)
    """Written `n^*`, and meaning n."""


@dataclass(frozen=True)
class Unary(Node):
    operator: Literal["-", "+", "±", "∓"]
    operand: Node


@dataclass(frozen=True)
class Binary(Node):
    """Sums and products lean left: a - b + c is (a - b) + c. Juxtaposition is `*`, and \\frac is `/`."""

    operator: Literal["+", "-", "±", "∓", "*", "/", "^"]
    left: Node
    right: Node

    # A sum of a thousand terms is a thousand nodes deep, too deep for the generated methods.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Binary) and self._flat() == other._flat()

    def __hash__(self) -> int:
        return hash(self._flat())

    def __reduce__(self) -> tuple[Any, ...]:
        first, steps = chain(self)
        return _from_chain, (first, [(step.operator, step.right, step.span) for step in steps])

    def _flat(self) -> tuple[Any, ...]:
        first, steps = chain(self)
        return (first, *((step.operator, step.right) for step in steps))


@dataclass(frozen=True)
class Group(Node):
    """Brackets that the reader of the formula sees. LaTeX's invisible braces leave no node."""

    inner: Node


@dataclass(frozen=True)
class Call(Node):
    """f(a, b), and C''(n) with `primes` = 2.

    Notations arrive as calls too: |x| is abs, e^x is exp, \\sqrt[n]{x} is root(x, n), and
    \\frac{\\partial f}{\\partial x} is diff(f, x). An argument may be a statement.
    """

    function: str
    arguments: tuple[Node, ...]
    primes: int = 0


@dataclass(frozen=True)
class Index(Node):
    """J[1, 2]."""

    base: Node
    indices: tuple[Node, ...]


@dataclass(frozen=True)
class Listing(Node):
    """[a, b]. A matrix is a listing of listings, its rows."""

    items: tuple[Node, ...]


@dataclass(frozen=True)
class Compare(Node):
    """A chain a < b <= c, with one operator fewer than operands: = != < <= > >= or ~."""

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class Not(Node):
    operand: Node


@dataclass(frozen=True)
class Logic(Node):
    """`and` (or a comma) and `or` take two operands or more; `=>` and `<=>` take two."""

    operator: Literal["and", "or", "=>", "<=>"]
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class Marked(Node):
    """The changed part of a correction. It means `inner`; its span is that of what it replaced."""

    inner: Node


@dataclass(frozen=True)
class Parsed:
    """A tree with the text that its spans refer to."""

    tree: Node
    source: Source


def chain(node: Node) -> tuple[Node, list[Binary]]:
    """The leftmost operand and the operations applied to it in turn, for working without recursion."""
    steps: list[Binary] = []
    while isinstance(node, Binary):
        steps.append(node)
        node = node.left
    return node, steps[::-1]


def _from_chain(node: Node, steps: list[tuple[Any, Node, Span]]) -> Node:
    for operator, right, span in steps:
        node = Binary(operator, node, right, span=span)
    return node


def children(node: Node) -> tuple[Node, ...]:
    """The direct subtrees, left to right."""
    found: tuple[Node, ...] = ()
    for name in _branches(node):
        value = getattr(node, name)
        found += value if isinstance(value, tuple) else () if value is None else (value,)
    return found


def _branches(node: Node) -> tuple[str, ...]:
    """The fields that hold a node or a tuple of nodes."""
    if (kind := type(node)) not in _BRANCHES:
        _BRANCHES[kind] = tuple(f.name for f in fields(node) if "Node" in str(f.type))
    return _BRANCHES[kind]


def walk(node: Node) -> Iterator[Node]:
    """The node and all beneath it, parents first, left to right."""
    stack = [node]
    while stack:
        current = stack.pop()
        yield current
        stack.extend(reversed(children(current)))


def map_children(node: Node, change: Callable[[Node], Node]) -> Node:
    """The node with `change` applied to each direct subtree."""
    changed: dict[str, Any] = {}
    for name, value in ((name, getattr(node, name)) for name in _branches(node)):
        if isinstance(value, Node):
            changed[name] = change(value)
        elif value:
            changed[name] = tuple(change(item) for item in value)
    return replace(node, **changed) if changed else node


def is_sum(node: Node) -> bool:
    return isinstance(node, Binary) and node.operator in "+-±∓"


def starts_with_minus(node: Node) -> bool:
    first = chain(node)[0]
    return isinstance(first, Unary) and first.operator == "-"


def negated(node: Node) -> Node:
    """Minus the node, with the sign where a person would put it."""
    if isinstance(node, Unary) and node.operator in "+-":
        return node.operand if node.operator == "-" else negated(node.operand)
    if isinstance(node, Binary) and node.operator in "*/":
        return Binary(node.operator, negated(node.left), node.right)
    return Unary("-", Group(node) if is_sum(node) else node)


def marked_difference(new: Node, old: Node) -> Node:
    """`new` with a mark on the least parts that `old` lacks, each with the span that it replaces."""
    if new == old:
        return new
    parts, earlier = children(new), children(old)
    if isinstance(new, Logic) and old in parts:
        return map_children(new, lambda part: part if part == old else Marked(part))
    if parts and map_children(new, lambda _: Name("")) == map_children(old, lambda _: Name("")):
        counterparts = iter(earlier)
        return map_children(new, lambda part: marked_difference(part, next(counterparts)))
    return Marked(new, span=old.span)
