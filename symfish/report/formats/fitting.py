"""Fits a document to a page: long formulas are set off, and parts that no line can hold are named."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from symfish.language import tree
from symfish.language.tree import Binary, Call, Compare, Group, Marked, Name, Node
from symfish.report import document as doc
from symfish.report.document import Block, Display, Document, Inline, Math, Text, joined, say
from symfish.report.formats.arrangement import CARD_MARGIN, column_widths, fits, inline_box, narrowest
from symfish.report.math import Row, height, lay_out, width

_LONGEST_INLINE = 0.62
_WIDEST_INLINE_PART = 0.42
_WIDEST_INLINE_FRACTION = 3.5
_SHARES = (0.85, 0.65, 0.45, 0.3)
"""Parts of the line that an unbreakable piece may take, tried in turn until the display fits."""
_NOT_WORTH_A_NAME = 2.5
_LIST_MARGIN = 2.5
_PUNCTUATION = ".,;:"


def fit(document: Document, limit: float) -> Document:
    """The same document with every formula at home on lines of `limit` ems."""
    used = {
        node.name[0]
        for formula in doc.all_formulas(document.blocks)
        for node in tree.walk(formula.tree)
        if isinstance(node, Name)
    }
    letter = next((c for c in "PQUWZGHMTV" if c not in used), "Aux")
    fitter = _Fitter(limit, letter)
    blocks: list[Block] = []
    for block in document.blocks:
        fitter.names = {}
        blocks += fitter.blocks((block,))
    return replace(document, blocks=tuple(blocks))


def punctuated(text: Text) -> Text:
    """The text with the punctuation after each display moved into it, and no spaces round a display."""
    items: list[Inline] = list(text)
    for i, item in enumerate(items):
        if not isinstance(item, Display):
            continue
        if i and isinstance(before := items[i - 1], str):
            items[i - 1] = before.rstrip()
        if i + 1 < len(items) and isinstance(after := items[i + 1], str):
            if after[:1] in tuple(_PUNCTUATION):
                items[i], after = replace(item, end=after[0]), after[1:]
            items[i + 1] = after.lstrip()
    return tuple(item for item in items if item != "")


class _Fitter:
    def __init__(self, limit: float, letter: str) -> None:
        self.limit = limit
        self.letter = letter
        self.count = 0
        self.names: dict[Node, Node] = {}
        """The names given in this top-level section, by what they stand for."""
        self.pending: list[tuple[Node, Node]] = []
        """Names that were given and are yet to be explained."""

    def blocks(self, blocks: tuple[Block, ...]) -> tuple[Block, ...]:
        return tuple(fitted for block in blocks for fitted in self._block(block))

    def _block(self, block: Block) -> Iterator[Block]:
        match block:
            case doc.Paragraph(text) | doc.Steps(text):
                yield replace(block, text=self._text(text, self.limit))
            case doc.Bullets(items):
                yield doc.Bullets(tuple(self._text(item, self.limit - _LIST_MARGIN) for item in items))
            case doc.Card(lines=lines, brief=brief):
                self.names = {}  # a filter may hide the other cards
                room = self.limit - (_LIST_MARGIN if brief else CARD_MARGIN)
                fitted = tuple((label, self._text(text, room)) for label, text in lines)
                proof = block.proof and replace(block.proof, text=self._text(block.proof.text, room))
                yield replace(block, lines=fitted, proof=proof)
            case doc.Section(blocks=blocks):
                yield replace(block, blocks=self.blocks(blocks))
            case doc.Table():
                yield self._table(block)
                if self.pending:
                    yield doc.Paragraph(punctuated(say("Here {}.", self._explanation(self.limit))))
            case _:
                yield block

    def _text(self, text: Text, limit: float) -> Text:
        items: list[Inline | Text] = []
        for item in text:
            shown = Display((item,)) if isinstance(item, Math) and _is_bulky(item, limit) else item
            items.append(self._display(shown, limit) if isinstance(shown, Display) else shown)
            if self.pending:
                items.append(say(", with {}", self._explanation(limit)))
        return punctuated(joined(items, ""))

    def _display(self, display: Display, limit: float) -> Display:
        display = replace(display, formulas=tuple(self._with_short_sides(f, limit) for f in display.formulas))
        shortened, count, pending, names = display, self.count, list(self.pending), dict(self.names)
        for share in _SHARES:
            if fits(shortened, limit):
                break
            self.count, self.pending, self.names = count, list(pending), dict(names)
            formulas = [replace(f, tree=self._shortened(f.tree, share * limit)) for f in display.formulas]
            shortened = replace(display, formulas=tuple(formulas))
        return shortened

    def _with_short_sides(self, formula: Math, limit: float) -> Math:
        """A derived condition of several long parts, with their sides named so that its logic shows."""

        def shorten(node: Node) -> Node:
            if not isinstance(node, Compare):
                return tree.map_children(node, shorten)
            return tree.map_children(
                node, lambda s: self._named(s) if _width(s) > _WIDEST_INLINE_PART * limit else s
            )

        node = formula.tree
        if not isinstance(node, tree.Logic) or node.span != (0, 0):
            return formula
        sides = [_width(part) for part in tree.walk(node) if isinstance(part, Compare)]
        tangled = sum(sides) > limit and (len(sides) > 2 or max(sides) > _SHARES[0] * limit)
        return replace(formula, tree=shorten(node)) if tangled else formula

    def _explanation(self, limit: float) -> Display:
        formulas: list[Math] = []
        while self.pending:
            equations = tuple(Math(Compare(pair, ("=",))) for pair in self.pending)
            self.pending = []
            formulas += self._display(Display(equations), limit).formulas
        return Display(tuple(formulas))

    def _table(self, table: doc.Table) -> doc.Table:
        widths = column_widths(table, self.limit)

        def cell(text: Text, room: float | None) -> Text:
            return tuple(self._narrowed(i, room) if room and isinstance(i, Math) else i for i in text)

        return replace(table, rows=tuple(tuple(map(cell, line, widths)) for line in table.rows))

    def _narrowed(self, formula: Math, room: float) -> Math:
        """A formula for a table's cell, in which each side that is too wide is named."""

        def narrow(node: Node) -> Node:
            lines = width(inline_box(Math(node))) / room
            if narrowest(Math(node)) <= room - 1 and lines < 3:
                return node
            inner = node.inner if isinstance(node, Group) else node
            if isinstance(inner, Compare | tree.Logic | tree.Not | tree.Listing):
                return tree.map_children(node, narrow)
            return self._named(node) if tree.children(node) else node

        narrowed = narrow(formula.tree)
        return replace(
            formula, tree=self._named(formula.tree) if narrowest(Math(narrowed)) > room else narrowed
        )

    def _shortened(self, node: Node, room: float) -> Node:
        if _width(node) <= room:
            return node
        match node:
            case Compare((Name() as name, tree.Listing(rows)), ("=",)) if _is_matrix(node.operands[1]):
                entries = {
                    e: (i, j) for i, r in enumerate(rows, 1) for j, e in enumerate(tree.children(r), 1)
                }
                names = {e: tree.Index(name, tuple(map(_numeral, at))) for e, at in entries.items()}
                return Compare((name, self._reduced(node.operands[1], room, names)), ("=",))
            case Binary("/") | Call("sqrt" | "cbrt" | "root" | "piecewise"):
                return self._reduced(node, room, {})
            case Binary("^", base, exponent) if _width(exponent) > room / 2:
                return Binary("^", self._shortened(base, room), self._named(exponent))
        if _is_matrix(node):
            return self._reduced(node, room, {})
        return tree.map_children(node, lambda child: self._shortened(child, room))

    def _reduced(self, node: Node, room: float, names: dict[Node, tree.Index]) -> Node:
        """The node with as few of its parts named, widest first, as bring it down to `room`."""
        if _is_matrix(node):
            parts = [entry for line in tree.children(node) for entry in tree.children(line)]
        else:
            parts = [factor for child in tree.children(node) for factor in _factors(child)]
        chosen: list[Node] = []
        for part in sorted(parts, key=_width, reverse=True):
            if _width(_replaced(node, dict.fromkeys(chosen, Name("W_11")))) <= room:
                break
            chosen += [part] * (_width(part) > _NOT_WORTH_A_NAME)
        return _replaced(
            node,
            {part: self._named(part, names.get(part)) for part in dict.fromkeys(parts) if part in chosen},
        )

    def _named(self, node: Node, name: Node | None = None) -> Node:
        if isinstance(node, Marked):
            return Marked(self._named(node.inner, name))
        value = node.inner if isinstance(node, Group) else node
        if value in self.names:
            return self.names[value]
        if name is None:
            self.count += 1
            name = self.names[value] = Name(f"{self.letter}_{self.count}")
        self.pending.append((name, value))
        return name


def _is_bulky(formula: Math, limit: float) -> bool:
    box = inline_box(formula)
    if _is_list_of_conditions(formula.tree) and height(box) == 1:
        longest = max(width(lay_out(part, inline=True)) for part in tree.children(formula.tree))
        return longest > _WIDEST_INLINE_PART * limit or width(box) > 1.5 * limit
    too_wide = width(box) > _LONGEST_INLINE * limit or narrowest(formula) > _WIDEST_INLINE_PART * limit
    parts = box.items if isinstance(box, Row) else (box,)
    cramped = height(box) > 2 or any(height(p) > 1 and width(p) > _WIDEST_INLINE_FRACTION for p in parts)
    return too_wide or cramped or any(map(_is_matrix, tree.walk(formula.tree)))


def _is_list_of_conditions(node: Node) -> bool:
    return isinstance(node, tree.Logic) and node.operator == "and"


def _is_matrix(node: Node) -> bool:
    return isinstance(node, tree.Listing) and all(isinstance(item, tree.Listing) for item in node.items)


def _factors(node: Node) -> list[Node]:
    match node:
        case Binary("*", left, right):
            return _factors(left) + _factors(right)
        case Binary("^", inner) | tree.Unary(_, inner) | Group(Binary("*") as inner) | Call("sqrt", (inner,)):
            return _factors(inner)
    return [node]


def _replaced(node: Node, names: dict[Node, Node]) -> Node:
    return tree.map_children(node, lambda child: names.get(child) or _replaced(child, names))


def _width(node: Node) -> float:
    return width(lay_out(node))


def _numeral(value: int) -> Node:
    return tree.Number(Fraction(value), str(value))
