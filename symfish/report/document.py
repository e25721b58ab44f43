"""A report in no format yet: sections, sentences, formulas and tables.

A string in a document is always text. Only a `Math` is mathematics, and it holds a tree, never markup.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from symfish.derivation import Verdict
from symfish.language.tree import Node


@dataclass(frozen=True)
class Math:
    """A formula in running text. With a `key`, `exported` becomes a LaTeX macro of that name.

    `quoted` is the text that it was read from, if it stood between backticks.
    """

    tree: Node
    key: str = ""
    exported: Node | None = None
    quoted: str = ""


@dataclass(frozen=True)
class Display:
    """Formulas set off from their sentence, numbered if they have a `label`. `end` is their punctuation."""

    formulas: tuple[Math, ...]
    label: str = ""
    stacked: bool = False
    """One formula a line, even where several would fit."""
    end: str = ""


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Ref:
    """A space and the number of a display, or nothing if the document lacks that display."""

    label: str
    figure: bool = False
    """It is the number of a figure, which stands without brackets."""


Inline = str | Math | Display | Code | Strong | Ref
Text = tuple[Inline, ...]


@dataclass(frozen=True)
class Paragraph:
    text: Text
    warning: bool = False
    """It says that a result is missing or weaker than a proof."""


@dataclass(frozen=True)
class Steps:
    """A proof, which a web page folds away. Only there is its `script` for a solver shown."""

    text: Text
    script: str = ""
    is_open: bool = False


@dataclass(frozen=True)
class Bullets:
    items: tuple[Text, ...]


@dataclass(frozen=True)
class Table:
    header: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]
    numeric: tuple[int, ...] = ()
    """The columns that are set flush right."""


@dataclass(frozen=True)
class Card:
    """A claim with its verdict and labelled lines. A `brief` one runs them into a single paragraph."""

    verdict: Verdict
    name: str
    where: str
    place: str
    """file:line, which only the terminal shows: the other formats must not depend on where a file lies."""
    remarks: tuple[str, ...]
    lines: tuple[tuple[str, Text], ...]
    brief: bool = False
    model: Text = ()
    """Which model it is about, after `where`."""
    proof: Steps | None = None

    @property
    def about(self) -> Text:
        about = joined([self.where, self.model], "; ")
        return say(" ({})", about) if about else ()


@dataclass(frozen=True)
class Tally:
    """How many claims have each verdict. A web page makes it a filter."""

    counts: tuple[tuple[Verdict, int], ...]

    @property
    def as_table(self) -> Table:
        header = ["Claims", *(verdict.capitalize() for verdict, _ in self.counts)]
        numbers = [count for _, count in self.counts]
        return table(header, [[sum(numbers), *numbers]], range(len(header)))


@dataclass(frozen=True)
class Figure:
    """A picture, kept in `file` beside a LaTeX or Markdown document and as `svg` inside a web page."""

    label: str
    file: str
    """Without its ending."""
    caption: Text
    svg: bytes = b""


@dataclass(frozen=True)
class Section:
    title: Text
    label: str
    blocks: tuple[Block, ...]
    run_in: bool = False
    """In print its title starts the first line, and has no number."""


Block = Paragraph | Steps | Bullets | Table | Card | Tally | Figure | Section


@dataclass(frozen=True)
class Document:
    title: str
    blocks: tuple[Block, ...]
    subtitle: str = ""
    source: str = ""
    """The name of the file that it was made from."""
    aliases: tuple[tuple[str, str], ...] = ()
    """LaTeX labels such as eq:a of parts that are left out, each with the label of what stands for it."""
    is_long: bool = True
    """A table of contents suits it."""


Phrase = Inline | Text | int


def say(template: str, *values: Phrase) -> Text:
    """Our own sentence with each {} filled by a value. A value is never searched for braces."""
    pieces = template.split("{}")
    filled: list[Phrase] = [pieces[0]]
    for value, piece in zip(values, pieces[1:], strict=True):
        filled += [value, piece]
    return joined(filled, "")


def joined(phrases: Iterable[Phrase], separator: str = " ", last: str | None = None) -> Text:
    """The phrases that are not empty, in a row, with neighbouring strings merged."""
    kept = [phrase for phrase in phrases if phrase not in ("", ())]
    text: list[Inline] = []
    for position, phrase in enumerate(kept):
        between = "" if not position else last if last and position == len(kept) - 1 else separator
        for part in (between, *(phrase if isinstance(phrase, tuple) else (phrase,))):
            item = str(part) if isinstance(part, int) else part
            if isinstance(item, str) and text and isinstance(text[-1], str):
                text[-1] += item
            elif item != "":
                text.append(item)
    return tuple(text)


def listed(phrases: Iterable[Phrase], conjunction: str = "and") -> Text:
    """a, b and c."""
    return joined(phrases, ", ", f" {conjunction} ")


def paragraph(*sentences: Phrase) -> list[Block]:
    """A paragraph of the sentences, or none if they are all empty."""
    text = joined(sentences)
    return [Paragraph(text)] if text else []


def warning(*sentences: Phrase) -> list[Block]:
    return [Paragraph(joined(sentences), warning=True)]


def section(title: Phrase, label: str, blocks: Sequence[Block]) -> list[Block]:
    """A section, or none if it would be empty."""
    return [Section(joined([title]), label, tuple(blocks))] if blocks else []


def table(header: Sequence[Phrase], rows: Iterable[Sequence[Phrase]], numeric: Iterable[int] = ()) -> Table:
    """A table without the columns that are empty in every row."""
    cells = [[joined([cell]) for cell in line] for line in rows]
    kept = [i for i in range(len(header)) if any(line[i] for line in cells)]
    return Table(
        tuple(joined([header[i]]) for i in kept),
        tuple(tuple(line[i] for i in kept) for line in cells),
        tuple(kept.index(i) for i in numeric if i in kept),
    )


def all_blocks(blocks: Iterable[Block]) -> Iterator[Block]:
    """The blocks and all that are inside them, in reading order."""
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from all_blocks(block.blocks)


def all_inlines(blocks: Iterable[Block]) -> Iterator[Inline]:
    """Everything that the blocks say, in reading order."""
    for block in all_blocks(blocks):
        for text in _texts(block):
            yield from text


def all_formulas(blocks: Iterable[Block]) -> Iterator[Math]:
    for item in all_inlines(blocks):
        if isinstance(item, Display):
            yield from item.formulas
        elif isinstance(item, Math):
            yield item


def _texts(block: Block) -> Iterable[Text]:
    match block:
        case Paragraph(text) | Steps(text) | Section(text) | Figure(caption=text):
            return (text,)
        case Bullets(items):
            return items
        case Table(header, rows):
            return (cell for line in (header, *rows) for cell in line)
        case Card(lines=lines, model=model, proof=proof):
            return (model, *(text for _, text in lines), proof.text if proof else ())
    return ()


def with_texts(block: Block, change: Callable[[Text], Text]) -> Block:
    """The block with each running text changed, in reading order. Headings stay."""
    match block:
        case Paragraph(text) | Steps(text):
            return replace(block, text=change(text))
        case Bullets(items):
            return Bullets(tuple(map(change, items)))
        case Table(rows=rows):
            return replace(block, rows=tuple(tuple(map(change, row)) for row in rows))
        case Card(lines=lines, model=model):
            return replace(block, model=change(model), lines=tuple((key, change(t)) for key, t in lines))
        case Section(blocks=blocks):
            return replace(block, blocks=tuple(with_texts(inner, change) for inner in blocks))
    return block
