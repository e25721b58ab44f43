"""Gives names to the parts of formulas that would run over more than about three lines, in any format."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Binary, Compare, Group, Name, Node
from symfish.report import document as doc
from symfish.report.document import Block, Display, Math, Text, joined, say

_LONGEST = 270
"""Characters of plain text. A matrix is measured row by row."""
_WORTH_A_NAME = 40


def with_named_parts(blocks: Sequence[Block], taken: frozenset[str]) -> list[Block]:
    """The same blocks, each followed by the names that it brings in. They start with none of the `taken`."""
    formulas = (node for formula in doc.all_formulas(blocks) for node in tree.walk(formula.tree))
    used = {name[0] for name in (*taken, *(node.name for node in formulas if isinstance(node, Name)))}
    return list(_Namer(next((letter for letter in "CBGHMQUWZ" if letter not in used), "Part")).blocks(blocks))


class _Namer:
    def __init__(self, letter: str) -> None:
        self._letter = letter
        self._names: dict[Node, Node] = {}
        self._pending: list[Math] = []

    def blocks(self, blocks: Sequence[Block]) -> Iterator[Block]:
        for block in blocks:
            match block:
                case doc.Paragraph(text) | doc.Steps(text):
                    yield replace(block, text=joined([self._text(text), self._explanation()]))
                case doc.Bullets(items):
                    yield doc.Bullets(
                        tuple(joined([self._text(item), self._explanation()]) for item in items)
                    )
                case doc.Section():
                    yield replace(block, blocks=tuple(self.blocks(block.blocks)))
                case doc.Table(rows=rows):
                    yield replace(block, rows=tuple(tuple(map(self._text, row)) for row in rows))
                    yield from doc.paragraph(self._explanation())
                case _:
                    yield block

    def _explanation(self) -> Text:
        pending, self._pending = tuple(self._pending), []
        return say("Here {}.", Display(pending, stacked=True)) if pending else ()

    def _text(self, text: Text) -> Text:
        return tuple(
            replace(item, formulas=tuple(map(self._formula, item.formulas)))
            if isinstance(item, Display)
            else self._formula(item)
            if isinstance(item, Math)
            else item
            for item in text
        )

    def _formula(self, formula: Math) -> Math:
        node = formula.tree
        while (
            not formula.quoted
            and (line := max(_lines(node), key=_length, default=None))
            and _length(line) > _LONGEST
        ):
            parts = [
                (part, is_whole)
                for part, is_whole in _parts(line)
                if _WORTH_A_NAME <= _length(part) <= _LONGEST - 20
            ]
            if not parts:
                break
            best, _ = max(
                parts, key=lambda pair: (pair[0] in self._names, _length(pair[0]) * (1 + 2 * pair[1]))
            )
            if best not in self._names:
                self._names[best] = Name(f"{self._letter}_{len(self._names) + 1}")
                self._pending.append(Math(Compare((self._names[best], best), ("=",))))
            node = _replaced(node, best, self._names[best])
        return replace(formula, tree=node)


def _length(node: Node) -> int:
    return len(plain(node))


def _lines(node: Node) -> list[Node]:
    rows: list[Node] = [
        row
        for n in tree.walk(node)
        if isinstance(n, tree.Listing)
        for row in n.items
        if isinstance(row, tree.Listing)
    ]
    return rows or [node]


def _parts(node: Node) -> Iterator[tuple[Node, bool]]:
    """The sums and products inside, and whether each is a whole one and not only the start of one."""
    for child in tree.children(node):
        if isinstance(child, Binary):
            yield (
                child,
                not (
                    isinstance(node, Binary)
                    and node.left is child
                    and tree.is_sum(node) == tree.is_sum(child)
                ),
            )
        yield from _parts(child)


def _replaced(node: Node, part: Node, name: Node) -> Node:
    if node == part or (isinstance(node, Group) and node.inner == part):
        return name
    return tree.map_children(node, lambda child: _replaced(child, part, name))
