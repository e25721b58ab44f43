"""The statements of a display: each row, each equation beside another, and each link of a chain."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise

from symfish.errors import Place
from symfish.language import tree
from symfish.language.parsing import parse_statement
from symfish.language.scanning import VALUE_ENDS, VALUE_STARTS, Token, at, scan, top_level
from symfish.language.source import Fault, Source, Span, blaming
from symfish.language.tree import Node, Parsed
from symfish.language.vocabulary import Vocabulary
from symfish.readers import EQUATION_LABEL, Macros, expand_macros, split_rows

NUMBERING = re.compile(r"\\(?:label|tag\*?)\s*\{[^{}]*\}|\\(?:nonumber|notag)\b")

_CONDITION = re.compile(r"\W*(?:if|for|for all|for every|for any|when|whenever|at|provided|provided that)\W*")
_CONNECTIVE = re.compile(r"\W*(?:and|where|with|so|hence|thus|and so|so that)\W*")
_WHERE = re.compile(r"\W*(?:where|with)\W*")
_REMARK = re.compile(
    r"\W*(?:by|from|using|since|because|see|which|as)\b.*|\((?!(?:if|for|when|at)\b).*", re.IGNORECASE
)
_ARROWS = {"IFF": "<=>", "IMPLIES": "=>"}


@dataclass(frozen=True)
class RowStatement:
    """One statement of a row, perhaps a chain, with the condition that is printed after it."""

    row: Source
    tokens: Sequence[Token]
    condition: Span | None = None

    @property
    def span(self) -> Span:
        return self.tokens[0].start, self.tokens[-1].end

    @property
    def source(self) -> Source:
        return self.row.slice(*self.span)

    def sides(self) -> list[Source]:
        """What stands between its equals signs."""
        cuts = [
            i for i in top_level(self.tokens) if (self.tokens[i].kind, self.tokens[i].text) == ("REL", "=")
        ]
        parts = (_trimmed(self.tokens[a + 1 : b]) for a, b in pairwise([-1, *cuts, len(self.tokens)]))
        return [self.row.slice(part[0].start, part[-1].end) for part in parts if part]


@dataclass(frozen=True)
class ChainLink:
    """A statement that is one claim. Its spans refer to its piece's row."""

    piece: RowStatement
    tree: Node
    condition: Parsed | None = None
    continues: bool = False
    """Its left side is the right side of the link before."""
    shortcut: Node | None = None
    """In a run of equalities or of equivalences, the run's first side set against this link's right side."""

    @property
    def statement(self) -> Parsed:
        return Parsed(self.tree, self.piece.row)

    @property
    def place(self) -> Place:
        """A later link is where its own side stands: its left side belongs to the line above."""
        return self.piece.row.place((tree.children(self.tree)[-1] if self.continues else self.tree).span)

    @property
    def label(self) -> str:
        """The \\label on the line of the display where the statement ends."""
        text, end = self.piece.row.text, self.tree.span[1]
        stop = text.find("\\\\", end)
        found = EQUATION_LABEL.search(
            text, max(0, text.rfind("\\\\", 0, end)), stop if stop >= 0 else len(text)
        )
        return found[1].strip() if found else ""


def pieces_of(body: Source, macros: Macros) -> list[RowStatement]:
    """The statements that stand in a display, not yet read."""
    pieces: list[RowStatement] = []
    for row in split_rows(expand_macros(body, macros)):
        with blaming(row.source):
            pieces += _row_pieces(_without_remarks(row.source))
    return pieces


def link_ids(links: Sequence[ChainLink], body: Source, given: str = "") -> list[str]:
    """A link takes the label of its line. The others are numbered after the display's first label."""
    labels = [link.label for link in links]
    earlier = (labels[:index].count(label) for index, label in enumerate(labels))
    own = [
        label + f"-{repeats + 1}" * bool(repeats) if label and not given else ""
        for label, repeats in zip(labels, earlier, strict=True)
    ]
    first = EQUATION_LABEL.search(body.text)
    base = given or (first and first[1].strip()) or f"line-{body.strip().place().line}"
    return [label or base + f"-{number}" * (len(links) > 1) for number, label in enumerate(own, 1)]


def unused_id(id: str, taken: Collection[str]) -> str:
    numbered = (f"{id}-{number}" for number in count(2))
    return id if id not in taken else next(candidate for candidate in numbered if candidate not in taken)


def within(source: Source, opener: str = "$", closer: str = "$") -> Source:
    """The text in TeX's delimiters, which tell its reader that adjacent letters multiply."""
    end = len(source.text)
    return source.edited([((0, 0), opener), ((end, end), closer)])


def links_of(piece: RowStatement, vocabulary: Vocabulary) -> list[ChainLink]:
    """A chain a = b < c is the links a = b and b < c, and a chain of arrows likewise."""
    condition = _parsed(piece.row, piece.condition, vocabulary) if piece.condition else None
    arrows = [i for i in top_level(piece.tokens) if piece.tokens[i].kind in _ARROWS]
    if len(arrows) > 1:
        parts = [_trimmed(piece.tokens[a + 1 : b]) for a, b in pairwise([-1, *arrows, len(piece.tokens)])]
        if all(parts):
            sides = [_parsed(piece.row, (p[0].start, p[-1].end), vocabulary).tree for p in parts]
            return list(_chain(piece, sides, [_ARROWS[piece.tokens[i].kind] for i in arrows], condition))
    whole = whole_statement(piece, vocabulary).tree
    if isinstance(whole, tree.Compare) and len(whole.operators) > 1:
        return list(_chain(piece, whole.operands, whole.operators, condition))
    return [ChainLink(piece, whole, condition)]


def whole_statement(piece: RowStatement, vocabulary: Vocabulary) -> Parsed:
    parsed = _parsed(piece.row, piece.span, vocabulary)
    if isinstance(parsed.tree, tree.Binary | tree.Unary | tree.Number | tree.Listing):
        raise piece.row.error("this formula states nothing", piece.span, "A claim needs =, < or the like.")
    return parsed


def _parsed(row: Source, span: Span, vocabulary: Vocabulary) -> Parsed:
    """A part of the row, read with the rest blanked out, so that all spans refer to the row."""
    text = " " * span[0] + row.text[slice(*span)] + " " * (len(row.text) - span[1])
    return Parsed(parse_statement(replace(row, text=text), vocabulary, latex=True).tree, row)


def _chain(
    piece: RowStatement, sides: Sequence[Node], operators: Sequence[str], condition: Parsed | None
) -> Iterator[ChainLink]:
    first = 0
    for index, operator in enumerate(operators):
        if index and (operator != operators[index - 1] or operator not in ("=", "<=>")):
            first = index
        link, shortcut = (_related(sides[left], operator, sides[index + 1]) for left in (index, first))
        yield ChainLink(
            piece, link, condition, continues=index > 0, shortcut=shortcut if first < index else None
        )


def _related(left: Node, operator: str, right: Node) -> Node:
    span = (min(left.span[0], right.span[0]), max(left.span[1], right.span[1]))
    if operator in _ARROWS.values():
        return tree.Logic("=>" if operator == "=>" else "<=>", (left, right), span=span)
    return tree.Compare((left, right), (operator,), span=span)


def _row_pieces(row: Source) -> Iterator[RowStatement]:
    tokens = _trimmed(scan(row.text, latex=True))
    while tokens:
        start = next((i for i in top_level(tokens) if i and _is_word(tokens[i], _CONDITION)), len(tokens))
        stated, rest = _trimmed(tokens[:start]), _trimmed(tokens[start + 1 :])
        if not rest:
            stated, rest = _bracketed_condition(stated)
        if not rest:
            stated, rest = _trailing_range(stated)
        # A condition ends where a gap sets off a statement that has a condition of its own.
        end = next(
            (i for i in top_level(rest) if rest[i].kind == "GAP" and _has_condition(rest[i:])), len(rest)
        )
        condition, tokens = _trimmed(rest[:end]), _trimmed(rest[end:])
        if any(condition[index].kind == "BREAK" for index in top_level(condition)):
            hint = "Put it after the last step, or in the mark's `given`."
            raise Fault("a condition stands in the middle of a chain", condition[0].span, hint)
        span = (condition[0].start, condition[-1].end) if condition else None
        yield from (RowStatement(row, part, span) for part in _side_by_side(stated) if part)


def _bracketed_condition(tokens: list[Token]) -> tuple[list[Token], list[Token]]:
    """The statement and the condition of `f < 0 \\qquad (n > k)`."""
    last = top_level(tokens)[-1] if tokens else 0
    stated, inner = _trimmed(tokens[:last]), tokens[last + 1 : -1]
    set_off = at(tokens, last).text == "(" and at(tokens, last - 1).kind == "GAP"
    compares = any(inner[index].kind in ("REL", "IN") for index in top_level(inner))
    if not (set_off and compares and stated and stated[-1].kind in VALUE_ENDS) or _is_logical(stated[-1]):
        return tokens, []
    return stated, _trimmed(inner[_is_word(inner[0], _CONDITION) :])


def _trailing_range(tokens: list[Token]) -> tuple[list[Token], list[Token]]:
    """The statement and the condition of `f < 0, t > 0` or `f < 0 \\text{ where } n > k`."""
    outer = top_level(tokens)
    relations = [index for index in outer if tokens[index].kind == "REL"]
    for index in outer:
        later = [tokens[i].text for i in relations if i > index]
        rest = _trimmed(tokens[index + 1 :])
        timed = tokens[index].kind in ("COMMA", "GAP") and len(rest) == 3 and rest[0].is_bare("t")
        is_range = later and "=" not in later and len(later) < len(relations)
        if is_range and (timed or _is_word(tokens[index], _WHERE)):
            return _trimmed(tokens[:index]), rest
    return tokens, []


def _has_condition(tokens: Sequence[Token]) -> bool:
    return any(_is_word(tokens[index], _CONDITION) for index in top_level(tokens))


def _without_remarks(row: Source) -> Source:
    """Drops the reason that is printed beside a step: `&& \\text{by (3)}`."""
    tokens = scan(row.text, latex=True)
    spans: list[Span] = []
    outer = top_level(tokens)
    for index in outer:
        token, set_off = tokens[index], at(tokens, index - 1).kind in ("GAP", "COMMA", "STOP")
        if set_off and _is_word(token, _REMARK) and not (spans and token.start < spans[-1][1]):
            last = next((i for i in outer if i > index and tokens[i].kind == "BREAK"), len(tokens)) - 1
            spans.append((token.start, tokens[last].end))
    return row.edited((span, " ") for span in spans)


def _side_by_side(tokens: list[Token]) -> Iterator[list[Token]]:
    """Cuts at each comma, gap or `and` that has a whole comparison on either side of it."""
    outer = top_level(tokens)
    if second := _between_arrows(tokens):
        yield _trimmed(tokens[:second])
        yield from _side_by_side(_trimmed(tokens[second:]))
        return
    if any(tokens[i].kind in ("IFF", "IMPLIES", "OR", "NOT") or _is_logical(tokens[i]) for i in outer):
        yield tokens
        return
    relations = [index for index in outer if tokens[index].kind in ("REL", "IN")]
    start = 0
    for first, second in pairwise(relations):
        if (
            cut := next(
                (i for i in outer if first < i < second and _separates(tokens, i, first, second)), None
            )
        ) is not None:
            yield _trimmed(tokens[start:cut])
            start = cut
    yield _trimmed(tokens[start:])


def _between_arrows(tokens: list[Token]) -> int:
    """Where `a <=> b, \\quad c <=> d` parts into two statements; 0 if the arrows are one chain."""
    outer = top_level(tokens)
    for first, second in pairwise(index for index in outer if tokens[index].kind in _ARROWS):
        relations = [i for i in outer if first < i < second and tokens[i].kind == "REL"]
        for left, right in pairwise(relations):
            between = [i for i in outer if left < i < right]
            cut = next((i for i in between if _separates(tokens, i, left, right)), 0)
            is_wide = any(tokens[i].kind == "GAP" for i in between) and not any(
                _is_logical(tokens[i]) for i in between
            )
            if cut and is_wide and all(token.kind != "BREAK" for token in tokens[right:second]):
                return cut
    return 0


def _separates(tokens: Sequence[Token], index: int, first: int, second: int) -> bool:
    token = tokens[index]
    if token.kind == "COMMA" or _is_word(token, _CONNECTIVE):
        return (
            not at(tokens, index - 1).kind == at(tokens, index + 1).kind == "NUMBER"
            or tokens[index + 1].spaced
        )
    before, after = _trimmed(tokens[first + 1 : index]), _trimmed(tokens[index:second])
    if token.kind != "GAP" or not before or not after:
        return False
    # A minus sign goes on with the formula only at the start of a line.
    negated = after[0].text == "-" and all(t.kind != "BREAK" for t in tokens[first:second])
    return before[-1].kind in VALUE_ENDS and (after[0].kind in VALUE_STARTS or negated)


def _is_logical(token: Token) -> bool:
    return _is_word(token, re.compile(r"\W*(?:or|not|iff|if and only if|implies)\W*"))


def _is_word(token: Token, words: re.Pattern[str]) -> bool:
    if token.text == "\\forall":
        return words is _CONDITION
    return (token.kind == "TEXT" or token.font == "text") and bool(words.fullmatch(token.text))


def _trimmed(tokens: Sequence[Token]) -> list[Token]:
    solid = [
        index
        for index, token in enumerate(tokens)
        if token.kind not in ("GAP", "BREAK", "COMMA", "STOP") and not _is_word(token, _CONNECTIVE)
    ]
    return list(tokens[solid[0] : solid[-1] + 1]) if solid else []
