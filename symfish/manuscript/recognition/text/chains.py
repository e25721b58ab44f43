"""Each formula cut into chains such as a = b < c, whose sides are read one by one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from symfish.errors import InputError, Place
from symfish.language.parsing import as_one_name, quotient_at, spelling
from symfish.language.scanning import (
    Token,
    at,
    between_commas,
    partners,
    relation_indices,
    span_of,
    top_level,
    without_loose_braces,
)
from symfish.language.source import Fault, Source
from symfish.manuscript.display_statements import pieces_of
from symfish.manuscript.recognition.text.running_text import Formula
from symfish.readers import names_in, split_rows

_LAYOUT = ("GAP", "BREAK", "COMMA", "STOP", "COLON")
_ARROWS = ("IMPLIES", "IFF")


@dataclass(frozen=True, eq=False)
class Side:
    row: Source
    tokens: Sequence[Token]

    @property
    def span(self) -> tuple[int, int]:
        return span_of(self.tokens)

    @cached_property
    def place(self) -> Place:
        return self.row.place(self.span)

    @property
    def text(self) -> str:
        return " ".join(self.row.text[slice(*self.span)].replace("&", " ").split())

    @cached_property
    def named(self) -> tuple[str, list[Side]] | None:
        """If it is a name, perhaps before a bracket: that name, and what the bracket holds."""
        try:
            tokens = as_one_name(without_loose_braces(list(self.tokens)), latex=True)
        except Fault:
            return None
        tokens = _with_plain_marks(tokens)
        head = at(tokens, 0)
        if head.kind != "NAME" or "dot" in head.marks or len(top_level(tokens)) > 2:
            return None
        if not tokens[1:]:
            return spelling(head), []
        inner = between_commas(tokens[2:-1]) if tokens[1].text == "(" else [[]]
        return (
            (spelling(head), [Side(self.row, _trimmed(p)) for p in inner])
            if all(map(_trimmed, inner))
            else None
        )

    @property
    def name(self) -> str:
        """Of a name that stands alone, or as a function of the time."""
        name, arguments = self.named or ("", [])
        is_word = len(self.tokens[0].text) > 1 and not self.tokens[0].whole
        return name * ([argument.text for argument in arguments] in ([], ["t"]) and not is_word)

    @cached_property
    def derivative_of(self) -> str:
        """The name whose rate of change it is, if that is all it is."""
        try:
            tokens = as_one_name(without_loose_braces(list(self.tokens)), latex=True)
            quotient = quotient_at(tokens, 0, partners(tokens))
        except Fault:
            return ""
        if quotient:
            operand = [*quotient.operand, *tokens[quotient.after :]]
            (variable, order), *others = quotient.variables
            inner = Side(self.row, _unbracketed(operand)).named if operand else None
            is_time = spelling(variable) in ("t", "tau", "T", "s") or variable.text in ("t", "tau")
            return inner[0] if inner and is_time and order == 1 and not others and len(inner[1]) < 2 else ""
        head = tokens[0]
        if head.marks.count("dot") + head.marks.count("prime") != 1 or len(head.text) > 1 > head.whole:
            return ""
        if "prime" in head.marks and re.fullmatch(r"\d\d", head.subscript):  # an entry of a second matrix
            return ""
        timed = [token.kind for token in tokens[1:]] == ["OPEN", "NAME", "CLOSE"] and tokens[2].text in (
            "t",
            "tau",
        )
        return spelling(head, ("prime",)) if timed or not tokens[1:] else ""

    @cached_property
    def coordinates(self) -> list[Side]:
        """The entries of a tuple, a list or a set. In E_1(K, 0) they follow a name."""
        if self.named and len(self.named[1]) > 1:
            return self.named[1]
        tokens = list(self.tokens)
        if [token.text for token in tokens[-2:]] == ["^", "T"]:
            tokens = tokens[:-2]
        if tokens[0].kind != "OPEN" or len(top_level(tokens)) > 1:
            return []
        parts = [_trimmed(part) for part in between_commas(tokens[1:-1])]
        return [Side(self.row, part) for part in parts] if parts[1:] and all(parts) else []

    @property
    def has_matrix(self) -> bool:
        return any(token.kind == "ENVIRONMENT" and not token.text.endswith("cases") for token in self.tokens)


@dataclass(frozen=True, eq=False)
class Chain:
    """`sides` with `relations` between them. One side alone is a mention."""

    formula: Formula
    sides: Sequence[Side]
    relations: Sequence[str] = ()
    condition: Chain | None = None
    """What is printed after it as `if ...`."""
    arrow: str = ""
    """The => or <=> before it."""
    error: str = ""
    """Why the row could not be cut into sides."""
    row: Source | None = None
    number: int = 0

    @property
    def place(self) -> Place:
        return self.sides[0].place if self.sides else (self.row or self.formula.body).strip().place()

    @property
    def names(self) -> set[str]:
        return {name for side in self.sides for name in names_in(side.tokens)}

    @property
    def is_equation(self) -> bool:
        return self.relations[:1] == ("=",)


def chains_of(formulas: Sequence[Formula]) -> list[Chain]:
    """In the paper's order. A display that starts with a relation goes on from the one before."""
    found: list[Chain] = []
    for formula in formulas:
        for chain in _in_formula(formula, found):
            found.append(replace(chain, number=len(found)))
    return found


def _in_formula(formula: Formula, earlier: list[Chain]) -> Iterator[Chain]:
    try:
        if formula.error:
            raise InputError(formula.error)
        rows = [row.source for row in split_rows(formula.body)]
    except InputError as error:
        yield Chain(formula, (), error=error.message)
        return
    for row in rows:
        try:
            pieces = pieces_of(row, {})
        except InputError as error:
            yield from _salvaged(formula, row, error.message, earlier)
            continue
        for piece in pieces:
            condition = piece.condition and next(
                _in_formula(replace(formula, body=piece.row.slice(*piece.condition)), []), None
            )
            tokens = list(piece.tokens)
            cuts = [i for i in top_level(tokens) if tokens[i].kind in _ARROWS]
            for first, last in pairwise([-1, *cuts, len(tokens)]):
                if chain := _chain(formula, piece.row, _trimmed(tokens[first + 1 : last]), earlier):
                    yield replace(chain, condition=condition, arrow=tokens[first].text * (first >= 0))


def _salvaged(formula: Formula, row: Source, reason: str, earlier: list[Chain]) -> Iterator[Chain]:
    """Of a = (a sum or an integral) = b, the chain a = b."""
    edges = [0, *(m.start() for m in _outer_equals(row.text)), len(row.text)]
    bad = [(a, b) for a, b in pairwise(edges) if not _scans(row.slice(a, b))]
    if bad and bad[0][0] and len(edges) - len(bad) > 2 and _scans(rest := row.edited((s, " ") for s in bad)):
        yield from _in_formula(replace(formula, body=rest), earlier)
    else:
        yield Chain(formula, (), error=reason, row=row)


def _outer_equals(text: str) -> Iterator[re.Match[str]]:
    depth = 0
    for match in re.finditer(r"\\.|[{}=]", text):
        depth += (match[0] == "{") - (match[0] == "}")
        if match[0] == "=" and not depth:
            yield match


def _scans(text: Source) -> bool:
    try:
        pieces_of(text, {})
    except InputError:
        return False
    return True


def _chain(formula: Formula, row: Source, tokens: list[Token], earlier: list[Chain]) -> Chain | None:
    if tokens and tokens[0].text in "([" and len(top_level(tokens)) == 1 and relation_indices(tokens[1:-1]):
        tokens = (
            _trimmed(between_commas(tokens[1:-1])[0]) if len(relation_indices(tokens[1:-1])) == 1 else tokens
        )
    cuts = relation_indices(tokens)
    parts = [_trimmed(tokens[first + 1 : last]) for first, last in pairwise([-1, *cuts, len(tokens)])]
    sides = [Side(row, part) for part in parts if part]
    relations = tuple(tokens[cut].text for cut in cuts)
    if not parts[0] and all(parts[1:]) and sides and earlier and earlier[-1].sides:
        is_next = formula.number - earlier[-1].formula.number <= 1 and not formula.inline
        return Chain(formula, [earlier[-1].sides[-1], *sides], relations) if is_next else None
    if not all(parts):
        return Chain(formula, sides[:1]) if len(sides) == 1 else None
    return Chain(formula, sides, relations)


def _trimmed(tokens: Sequence[Token]) -> list[Token]:
    solid = [i for i, token in enumerate(tokens) if token.kind not in (*_LAYOUT, "TEXT")]
    return list(tokens[solid[0] : solid[-1] + 1]) if solid else []


def _unbracketed(tokens: list[Token]) -> list[Token]:
    return tokens[1:-1] if tokens[2:] and tokens[0].kind == "OPEN" and len(top_level(tokens)) == 1 else tokens


def _with_plain_marks(tokens: list[Token]) -> list[Token]:
    """x* is starred, and the 0 of S^0 is a label."""
    texts = [token.text for token in tokens[1:5]]
    if texts[:1] == ["*"] and texts[1:2] in ([], ["("]):
        return [replace(tokens[0], marks=(*tokens[0].marks, "star")), *tokens[2:]]
    for label in (["^", "0"], ["^", "{", "0", "}"]):
        if texts[: len(label)] == label:
            subscript = "_".join(filter(None, (tokens[0].subscript, "0")))
            return [replace(tokens[0], subscript=subscript), *tokens[len(label) + 1 :]]
    return tokens
