"""Short ways to build and search the trees of statements."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce

from symfish.audit import bare, number
from symfish.language import tree
from symfish.language.tree import Binary, Call, Compare, Group, Index, Listing, Logic, Name, Node

ZERO, ONE = number(0), number(1)
JACOBIAN = Name("jacobian")
R0 = Name("reproduction_number")


def related(left: Node, relation: str, right: Node) -> Compare:
    return Compare((left, right), (relation,))


def equal(left: Node, right: Node) -> Compare:
    return related(left, "=", right)


def joined(parts: Iterable[Node], connective: str = "and") -> Node:
    operands = tuple(Group(p) if isinstance(p, Logic) and p.operator != connective else p for p in parts)
    return operands[0] if len(operands) == 1 else Logic(connective, operands)  # type: ignore[arg-type]


def call(function: str, *arguments: Node) -> Call:
    return Call(function, arguments)


def rate(state: str) -> Call:
    return call("rate", Name(state))


def entry(row: int, column: int, matrix: Node = JACOBIAN) -> Index:
    """Counted from 0."""
    return Index(matrix, (number(row + 1), number(column + 1)))


def matrix(rows: Iterable[Iterable[Node]]) -> Listing:
    return Listing(tuple(Listing(tuple(row)) for row in rows))


def rows_of(node: Node) -> list[Sequence[Node]]:
    """Those of a matrix that is written out; else none."""
    items = node.items if isinstance(node := bare(node), Listing) else ()
    rows: list[Sequence[Node]] = [row.items for row in items if isinstance(row, Listing)]
    return rows if len(rows) == len(items) and len(set(map(len, rows))) == 1 else []


def block(indices: Sequence[int], size: int) -> Node:
    """Those rows and columns of the Jacobian."""
    return (
        JACOBIAN
        if list(indices) == list(range(size))
        else matrix([entry(i, j) for j in indices] for i in indices)
    )


def identity(size: int) -> Listing:
    return matrix([ONE if i == j else ZERO for j in range(size)] for i in range(size))


def characteristic(square: Node, size: int, variable: Node) -> Node:
    """det(variable I - square)."""
    return call("det", Binary("-", Binary("*", enclosed(variable), identity(size)), enclosed(square)))


def enclosed(node: Node) -> Node:
    return Group(node) if isinstance(node, Binary | tree.Unary) else node


def total(terms: Iterable[Node]) -> Node:
    return reduce(lambda left, right: Binary("+", left, right), terms)


def names(node: Node) -> set[str]:
    return {part.name for part in tree.walk(node) if isinstance(part, Name)}


def functions(node: Node) -> set[str]:
    return {part.function for part in tree.walk(node) if isinstance(part, Call)}


def leaves(*nodes: Node) -> int:
    return sum(isinstance(part, Name | tree.Number) for node in nodes for part in tree.walk(node))


def rewritten(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """With each outermost part that `change` gives a node for replaced by that."""
    if (new := change(node)) is not None:
        return new
    first, steps = tree.chain(node)
    if not steps:
        return tree.map_children(node, lambda child: rewritten(child, change))
    result = rewritten(first, change)
    for step in steps:  # a long sum is too deep for recursion
        new = change(step) if step is not node else None
        result = new or Binary(step.operator, result, rewritten(step.right, change), span=step.span)
    return result


def substituted(node: Node, values: Mapping[str, Node]) -> Node:
    return rewritten(
        node,
        lambda part: enclosed(values[part.name]) if isinstance(part, Name) and part.name in values else None,
    )


def renamed(node: Node, new: Mapping[str, Name]) -> Node:
    """Each name keeps its place in the text."""
    return rewritten(
        node, lambda n: replace(new[n.name], span=n.span) if isinstance(n, Name) and n.name in new else None
    )


def is_zero(node: Node) -> bool:
    return isinstance(node := bare(node), tree.Number) and node.value == 0


def is_sign(condition: Compare) -> bool:
    """It is x > 0 or the like."""
    return ZERO in condition.operands and leaves(condition) == 2


def with_one_sign(node: Node, upper: bool) -> Node:
    """Each ± as its upper or its lower sign."""

    def chosen(part: Node) -> Node:
        part = tree.map_children(part, chosen)
        if isinstance(part, Binary) and part.operator in "±∓":
            return Binary(
                "+" if upper == (part.operator == "±") else "-", part.left, part.right, span=part.span
            )
        if isinstance(part, tree.Unary) and part.operator in "±∓":
            return tree.Unary("+" if upper == (part.operator == "±") else "-", part.operand, span=part.span)
        return part

    return chosen(node) if has_two_signs(node) else node


def has_two_signs(node: Node) -> bool:
    return any(getattr(part, "operator", "") in ("±", "∓") for part in tree.walk(node))
