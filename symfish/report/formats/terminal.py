"""A document in the terminal. Formulas are plain text that symfish reads back, and are never split."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.padding import Padding
from rich.segment import Segment
from rich.style import Style
from rich.table import Table
from rich.text import Text as RichText

from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Call, Compare, Name, Node
from symfish.report import document as doc
from symfish.report.document import Block, Display, Document, Text
from symfish.report.escape import printable
from symfish.report.formats.fitting import punctuated
from symfish.report.formats.numbering import display_numbers

_WIDEST_PROSE = 100
_WIDEST_TABLE = 240
_LABEL_WIDTH = 16
_BOLD, _DIM, _FORMULA, _WARNING = (
    Style(bold=True),
    Style(dim=True),
    Style(color="cyan"),
    Style(color="yellow"),
)
_VERDICTS = {
    "verified": "green",
    "refuted": "red",
    "vacuous": "magenta",
    "undecided": "yellow",
    "unchecked": "blue",
}

Line = list[Segment]


@dataclass(frozen=True)
class TerminalView:
    """Print it with `crop=False`: a formula wider than the window is left for the terminal to wrap."""

    document: Document

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        window = options.max_width if console.is_terminal else _WIDEST_TABLE
        writer = _Writer(console, window, display_numbers(self.document, cited_only=True))
        titles = [(self.document.title, _BOLD), (self.document.subtitle, _DIM)]
        head = [[Segment(printable(text), style)] for text, style in titles if text]
        for line in [*head, *[[]] * bool(head), *writer.blocks(self.document.blocks, 0)]:
            yield from line
            yield Segment.line()

    def __str__(self) -> str:
        console = Console(force_terminal=False, force_jupyter=False, color_system=None)
        return "".join(segment.text for segment in console.render(self))


@dataclass(frozen=True)
class _Writer:
    console: Console
    window: int
    numbers: Mapping[str, int]

    def blocks(self, blocks: tuple[Block, ...], depth: int) -> Iterator[Line]:
        for before, block in zip((None, *blocks), blocks, strict=False):
            listing = all(isinstance(b, doc.Card) and b.brief for b in (before, block))
            if before is not None and not listing and not isinstance(block, doc.Bullets):
                yield []
            yield from self._block(block, depth)

    def _block(self, block: Block, depth: int) -> Iterator[Line]:
        match block:
            case doc.Paragraph(text, warning):
                yield from self._text(text, "", "", _WARNING if warning else None)
            case doc.Steps(text):
                yield from self._text((doc.Strong("Proof."), " ", *text), "", "")
            case doc.Bullets(items):
                for item in items:
                    yield from self._text(item, "  - ", "    ")
            case doc.Table():
                yield from self._table(block)
            case doc.Tally():
                yield from self._table(block.as_table)
            case doc.Card():
                yield from self._card(block)
            case doc.Section(title, _, blocks):
                heading = "".join(segment.text for item in title for segment in self._pieces(item, None))
                yield [Segment(heading, _BOLD)]
                if depth < 2:
                    yield [Segment("=-"[depth] * min(cell_len(heading), self.window), _DIM)]
                yield from self.blocks(blocks, depth + 1)

    def _card(self, card: doc.Card) -> Iterator[Line]:
        remarks = "; ".join(filter(None, (card.where, *card.remarks)))
        yield [
            Segment(printable(card.place) + ": "),
            Segment(card.verdict, _BOLD + Style(color=_VERDICTS[card.verdict])),
            Segment(": "),
            Segment(printable(card.name), _BOLD),
            Segment(f" ({printable(remarks)})" * bool(remarks), _DIM),
        ]
        for label, text in card.lines:
            name = f"{label[0].lower()}{label[1:]}: " if label else ""
            lead = "    " + name.ljust(0 if card.brief else _LABEL_WIDTH)
            run_in = tuple(part for i in text for part in (i.formulas if isinstance(i, Display) else (i,)))
            yield from self._text(run_in, lead, " " * len(lead))

    def _text(self, text: Text, first: str, later: str, style: Style | None = None) -> Iterator[Line]:
        pieces: Line = []
        for item in punctuated(text):
            if isinstance(item, Display):
                yield from self._wrapped(pieces, first, later)
                yield from self._display(item, later + "    ")
                pieces, first = [], later
            else:
                pieces += self._pieces(item, style)
        yield from self._wrapped(pieces, first, later)

    def _pieces(self, item: doc.Inline, style: Style | None) -> Line:
        """Words, single spaces and whole formulas."""
        match item:
            case str():
                return [Segment(word, style) for word in re.split("( )", printable(item)) if word]
            case doc.Math(node, quoted=quoted):
                return [Segment(printable(quoted) or formula_text(node), _FORMULA)]
            case doc.Code(code):
                return [Segment(printable(code), style)]
            case doc.Strong(words):
                return self._pieces(words, _BOLD)
            case doc.Ref(label) if label in self.numbers:
                return [Segment(f" ({self.numbers[label]})", style)]
        return []

    def _wrapped(self, pieces: Line, first: str, later: str) -> Iterator[Line]:
        words: list[Line] = [[]]
        for piece in pieces:
            if piece.text == " ":
                words.append([])
            else:
                words[-1].append(piece)
        line = [Segment(first, _DIM)]
        for word in filter(None, words):
            if len(line) > 1 and Segment.get_line_length(line + word) >= min(self.window, _WIDEST_PROSE):
                yield line
                line = [Segment(later)]
            line += [Segment(" ")] * (len(line) > 1) + word
        if len(line) > 1:
            yield line

    def _display(self, display: Display, indent: str) -> Iterator[Line]:
        lines = [line for f in display.formulas for line in _display_lines(f.tree, self.window - len(indent))]
        number = f"    ({self.numbers[display.label]})" if display.label in self.numbers else ""
        for position, line in enumerate(lines, 1):
            yield [Segment(indent), Segment(line, _FORMULA), Segment(number * (position == len(lines)), _DIM)]

    def _table(self, table: doc.Table) -> Iterator[Line]:
        def cell(text: Text) -> RichText:
            pieces = (piece for item in text for piece in self._pieces(item, None))
            return RichText.assemble(*((piece.text, piece.style or "") for piece in pieces))

        grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for i, title in enumerate(table.header):
            grid.add_column(cell(title), justify="right" if i in table.numeric else "left", overflow="fold")
        for cells in table.rows:
            grid.add_row(*map(cell, cells))
        options = self.console.options.update_width(self.window)
        for line in self.console.render_lines(Padding(grid, (0, 0, 0, 2), expand=False), options, pad=False):
            while line and not line[-1].text.strip():
                line.pop()
            yield [*line[:-1], Segment(line[-1].text.rstrip(), line[-1].style)] if line else []


def formula_text(node: Node) -> str:
    return plain(_for_plain(node))


def _for_plain(node: Node) -> Node:
    match node:
        case Compare((_, tree.Listing(items)), ("=",)) if len(items) > 1 and not isinstance(
            items[0], tree.Listing
        ):
            return Compare(tuple(map(_in_round_brackets, node.operands)), ("=",))
        case Compare((Call("rate", (Name(state), *time)), *others), operators) if node.span == (0, 0):
            left = f"d{state}/d{plain(time[0])}" if time else f"{state}'"
            return Compare((Name(left), *map(_for_plain, others)), operators)
    return tree.map_children(node, _for_plain)


def _in_round_brackets(node: Node) -> Node:
    return Name(f"({', '.join(map(plain, node.items))})") if isinstance(node, tree.Listing) else node


def _display_lines(node: Node, room: int) -> list[str]:
    """A line for each case of a value, or for each row of a matrix, whose columns are aligned if they fit."""
    match node:
        case Compare((left, Call("piecewise", parts)), ("=",)):
            start, texts = formula_text(left) + " = ", list(map(formula_text, parts))
            conditions = [*(f"if {text}" for text in texts[1::2]), "otherwise"]
            size = max(map(len, texts[::2]))
            lines = [f"{value:{size}}  {when}" for value, when in zip(texts[::2], conditions, strict=False)]
            return [(" " * len(start) if i else start) + line for i, line in enumerate(lines)]
        case Compare((left, tree.Listing((tree.Listing(), *_) as rows)), ("=",)):
            start = formula_text(left) + " = ["
            cells = [[formula_text(entry) for entry in tree.children(row)] for row in rows]
            widths = [max(map(len, column)) + 1 for column in zip(*cells, strict=True)]
            if len(start) + sum(widths) + len(widths) + 2 > room:
                widths = [0] * len(widths)
            texts = [
                " ".join([*((c + ",").ljust(w) for c, w in zip(row[:-1], widths, strict=False)), row[-1]])
                for row in cells
            ]
            return (start + (",\n" + " " * len(start)).join(f"[{text}]" for text in texts) + "]").split("\n")
    return [formula_text(node)]
