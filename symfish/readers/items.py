"""Divides a text into its equations, and sets aside the remarks and numbers that stand beside them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from symfish.errors import InputError
from symfish.language.names import GREEK_NAMES
from symfish.language.parsing import unreadable
from symfish.language.scanning import (
    CLOSERS,
    OPENERS,
    VALUE_ENDS,
    VALUE_STARTS,
    Token,
    at,
    relation_indices,
    scan,
    span_of,
    top_level,
    without_loose_braces,
)
from symfish.language.source import Fault, Source, Span, blaming

_OPERATORS = ("SIGN", "MUL", "DIV", "POW", "REL")
_CONNECTIVES = ("and", "where", "with", "here", "subject to", "s.t.")
_CONDITIONALS = re.compile(r"\W*(if|when|whenever|otherwise|else|unless|while|at)\b", re.I)
_NUMBERING = re.compile(r"\(\s*(?:(?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?|(?:\*|\\ast|\\star)+)\s*\)")
_WIDE_GAP = re.compile(r"[\n\t]|   |(?:\\[;: ]\s*|~){2}")
_SIDE_SIGNS = ("ll", "gg", "forall", "subset", "subseteq", "cup", "cap", "setminus", "notin", "vdots")
_WORDED = re.compile(r"\\(?:text|textrm|mbox)\{\W{0,3}(?:where|with)\s*\$([^$=]{1,40}=[^$]{1,400})\$")
_LAYOUT = ("GAP", "BREAK")


@dataclass(frozen=True)
class TextItem:
    """An equation or an inequality: `sides` with `relations` between them."""

    source: Source
    latex: bool
    tokens: Sequence[Token]
    qualifies: bool = False
    """It follows an equation on its row, after a word such as `for`."""

    @property
    def span(self) -> Span:
        return span_of(self.tokens)

    @property
    def text(self) -> str:
        return " ".join(self.source.text[slice(*self.span)].replace("&", " ").split())

    @property
    def relations(self) -> list[str]:
        return [self.tokens[index].text for index in relation_indices(self.tokens)]

    @property
    def sides(self) -> list[list[Token]]:
        cuts = [-1, *relation_indices(self.tokens), len(self.tokens)]
        return [_trimmed(self.tokens[start + 1 : end]) for start, end in pairwise(cuts)]


def split_items(source: Source, latex: bool, display: bool) -> list[TextItem]:
    """The items of a text. In a `display`, as in TeX, the end of a line is only a space."""
    if latex:
        # A definition in \\text{where $a = b$} is no remark.
        source = source.edited(edit for match in _WORDED.finditer(source.text) for edit in _unworded(match))
    with blaming(source):
        scanned = scan(source.text, latex)
        try:
            tokens = without_loose_braces(scanned)
            if tokens and tokens[0].text == "\\{" and len(top_level(tokens)) == 1:
                tokens = tokens[1 : -1 if tokens[-1].text == "\\}" else None]
            return _Divider(source, latex, display).items(tokens)
        except Fault:
            if macro := unknown_command(scanned):
                raise unreadable(macro) from None
            raise


def _unworded(match: re.Match[str]) -> list[tuple[Span, str]]:
    return [((match.start(1) - 1, match.start(1)), "}"), ((match.end(1), match.end(1) + 1), "\\text{")]


def unknown_command(tokens: Sequence[Token]) -> Token | None:
    """The first LaTeX command that is neither read nor a sign that side conditions have."""
    commands = (
        token for token in tokens if token.kind == "OTHER" and re.fullmatch(r"\\[A-Za-z]+", token.text)
    )
    return next((token for token in commands if token.text[1:] not in _SIDE_SIGNS), None)


def blame_unknown_command(error: InputError, items: Sequence[TextItem]) -> InputError:
    """An unknown macro hides what its formula is, so it is the likelier cause of a refusal."""
    for item in items:
        if item.relations and (macro := unknown_command(item.tokens)):
            fault = unreadable(macro)
            return item.source.error(fault.message, fault.span, fault.hint)
    return error


def _is_title(tokens: Sequence[Token]) -> bool:
    """The (P) or (S_1) before a system."""
    return [token.kind for token in tokens] == ["OPEN", "NAME", "CLOSE"]


def _unbracketed(tokens: list[Token]) -> list[Token]:
    """A side condition such as (a, b > 0) without its brackets."""
    inner = tokens[1:-1]
    is_aside = tokens[0].text == "(" and len(top_level(tokens)) == 1 and len(relation_indices(inner)) == 1
    return inner if is_aside and inner[relation_indices(inner)[0]].text != "=" else tokens


def _trimmed(tokens: Sequence[Token]) -> list[Token]:
    kept = [index for index, token in enumerate(tokens) if token.kind not in _LAYOUT]
    return list(tokens[kept[0] : kept[-1] + 1]) if kept else []


@dataclass
class _Piece:
    tokens: list[Token]
    after: str
    """What parts it from the last: "row", "comma", "gap", or the words between them."""


class _Divider:
    def __init__(self, source: Source, latex: bool, display: bool) -> None:
        self.source, self.latex, self.display = source, latex, display

    def items(self, tokens: list[Token]) -> list[TextItem]:
        joined: list[_Piece] = []
        for piece in self.pieces(tokens):
            if joined and self.continues(joined[-1], piece):
                joined[-1].tokens += piece.tokens
            elif not self.is_numbering(piece.tokens) and (joined or not _is_title(piece.tokens)):
                joined.append(_Piece(_unbracketed(piece.tokens), piece.after))
        return [
            TextItem(self.source, self.latex, self.without_numbering(part), qualifies=piece.after == "for")
            for piece in joined
            for part in self.side_by_side(piece.tokens)
        ]

    def between(self, first: Token, second: Token) -> str:
        return self.source.text[first.end : second.start]

    def pieces(self, tokens: list[Token]) -> Iterator[_Piece]:
        current: list[Token] = []
        after, depth = "row", 0
        for index, token in enumerate(tokens):
            gap = self.between(tokens[index - 1], token) if index else ""
            new_line = not self.display and ("\n" in gap or "\r" in gap)
            separator = self.separator(tokens, index, current, new_line) if depth == 0 else ""
            if depth == 0 and (separator or new_line):
                if trimmed := _trimmed(current):
                    yield _Piece(trimmed, after)
                    after = "gap"
                current = []
                after = "row" if new_line else after
                after = after if separator in ("", "gap") else separator
            depth = max(0, depth + (token.kind in OPENERS) - (token.kind in CLOSERS))
            current += [token] * (not separator)
        if trimmed := _trimmed(current):
            yield _Piece(trimmed, after)

    def separator(self, tokens: list[Token], index: int, current: list[Token], new_line: bool) -> str:
        token, before, after = tokens[index], at(tokens, index - 1), at(tokens, index + 1)
        if token.kind == "BREAK":
            return "row"
        if token.kind == "GAP":
            return "gap" * (token.text != "&")
        if token.kind == "COMMA":
            decimal = before.kind == after.kind == "NUMBER" and not (token.spaced or after.spaced)
            return "comma" * (not decimal or token.text == ";" or not any(t.text == "=" for t in current))
        if token.kind == "STOP":
            return "comma" * (
                after.kind not in VALUE_STARTS or self.is_last_on_line(tokens, index) or after.font == "text"
            )
        if token.text == "\\forall":
            return "for"
        starts = new_line or not any(t.kind not in _LAYOUT for t in current[:3])
        if token.kind == "COLON" and not any(t.kind == "REL" for t in current):
            current.clear()
            return "row"
        words = self.remark(token, before, after, starts)
        if _CONDITIONALS.match(words):
            hint = "Write one formula for the rate, with max, min, heaviside or a cases environment."
            raise Fault("equations that hold only under a condition are not modelled", token.span, hint)
        return words and ("for" if re.match(r"\W*for\b", words) else "words")

    def is_last_on_line(self, tokens: list[Token], index: int) -> bool:
        following = at(tokens, index + 1)
        return "\n" in self.between(tokens[index], following) or following.text == "("

    def remark(self, token: Token, before: Token, after: Token, starts: bool) -> str:
        """The words of a token that is prose, and no name in a formula."""
        if token.kind != "TEXT" and not token.is_bare(token.text):
            return ""
        if (before.kind in _OPERATORS and not starts) or after.kind in ("REL", "MUL", "DIV", "POW"):
            return ""
        linking = token.text in (*_CONNECTIVES, "for") or _CONDITIONALS.fullmatch(token.text)
        if token.kind == "TEXT" or (linking and (token.font or not self.latex) and after.kind != "SIGN"):
            return token.text if token.kind == "TEXT" or after.kind != "NOTHING" or token.font else ""
        alone = (starts or before.kind == "GAP") and after.kind in ("NOTHING", "COLON", "COMMA", *_LAYOUT)
        is_prose = token.font == "text" or (token.font == "upright" and token.text.islower())
        return token.text if is_prose and len(token.text) > 2 and alone and after.text != "&" else ""

    def continues(self, last: _Piece, piece: _Piece) -> bool:
        end, start = last.tokens[-1], piece.tokens[0]
        starred = end.text == "*" and not end.spaced and bool(relation_indices(piece.tokens))
        if piece.after == "comma" and end.kind == "NAME" and not relation_indices(last.tokens):
            last.tokens.append(Token("COMMA", ",", end.end, end.end))
            return True
        if piece.after in ("comma", "for"):
            return False
        if end.kind in ("SIGN", "MUL") and start.text == end.text and piece.after == "row":
            if end.text == "-":
                raise Fault(
                    "this minus sign is repeated across the line break", start.span, "Keep one of the two."
                )
            del piece.tokens[0]
        if end.kind in _OPERATORS and not starred:
            return True
        return start.kind in _OPERATORS and (start.text != "-" or not relation_indices(piece.tokens))

    def is_numbering(self, tokens: Sequence[Token]) -> bool:
        """An equation number such as (2.1a), or a remark in brackets."""
        inner = tokens[1:-1]
        remark = (
            tokens[0].text == "("
            and bool(inner)
            and (inner[0].kind == "TEXT" or all(t.font == "text" for t in inner))
        )
        written = self.source.text[tokens[0].start : tokens[-1].end]
        return remark or bool(_NUMBERING.fullmatch(re.sub(r"\\left|\\right", "", written)))

    def is_prose(self, tokens: Sequence[Token]) -> bool:
        """A bracket such as (logistic growth) or [kg/year], with a word that stands nowhere else."""
        inner = tokens[1:-1]
        if self.latex or tokens[0].kind != "OPEN" or any(t.kind not in ("NAME", "DIV") for t in inner):
            return False
        words = (t.text for t in inner if re.fullmatch("[A-Za-z][a-z]{3,}", t.text))
        is_quotient = tokens[0].text == "(" and any(token.kind == "DIV" for token in inner)
        return not is_quotient and any(w not in GREEK_NAMES and self.source.text.count(w) == 1 for w in words)

    def without_numbering(self, tokens: list[Token]) -> list[Token]:
        outer = top_level(tokens)
        if len(outer) > 2 and tokens[0].text == "(" and self.is_numbering(tokens[: outer[1]]):
            return self.without_numbering(_trimmed(tokens[outer[1] :]))
        last, before = outer[-1], at(tokens, outer[-1] - 1)
        if before.kind in VALUE_ENDS and tokens[last].spaced and self.is_prose(tokens[last:]):
            hint = "Put # before a remark, or * before a factor."
            raise Fault("this may be a remark or a factor", (tokens[last].start, tokens[-1].end), hint)
        if len(outer) < 3 or not self.is_numbering(tokens[last:]) or before.kind not in (*VALUE_ENDS, "GAP"):
            return tokens
        gap = self.between(before, tokens[last])
        if before.kind == "GAP" or len(gap) > 1 or gap == "\t" or tokens[last + 1].kind != "NUMBER":
            return _trimmed(tokens[:last])
        if gap:
            hint = "Remove it, or write * before it."
            raise Fault(
                "this may be an equation number or a factor", (tokens[last].start, tokens[-1].end), hint
            )
        return tokens

    def side_by_side(self, tokens: list[Token]) -> Iterator[list[Token]]:
        """Equations in columns, or on the lines of one display, with no more than & or space between."""
        outer = set(top_level(tokens))
        start = 0
        for first, second in pairwise(relation_indices(tokens)):
            solid = [i for i in range(first + 1, second) if tokens[i].kind not in _LAYOUT]
            cuts = [j for i, j in pairwise(solid) if j in outer and self.are_apart(tokens, i, j)]
            if cuts:
                yield _trimmed(tokens[start : cuts[-1]])
                start = cuts[-1]
        yield tokens[start:]

    def are_apart(self, tokens: list[Token], first: int, second: int) -> bool:
        if tokens[first].kind not in VALUE_ENDS or tokens[second].kind not in VALUE_STARTS:
            return False
        gap = self.between(tokens[first], tokens[second])
        return second > first + 1 or bool(_WIDE_GAP.search(gap))
