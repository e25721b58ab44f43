"""What the arrangement of tokens means: bars, braces that print nothing, rows, and words set as text."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from symfish.language.scanning.tokens import CLOSERS, OPENERS, Token, at, partners
from symfish.language.source import Fault, Span

KEYWORDS = {
    "and": ("AND", "and"),
    "or": ("OR", "or"),
    "not": ("NOT", "not"),
    "iff": ("IFF", "<=>"),
    "if and only if": ("IFF", "<=>"),
    "implies": ("IMPLIES", "=>"),
}
VALUE_ENDS = frozenset({"NAME", "NUMBER", "INFINITY", "ATOM", *CLOSERS})
VALUE_STARTS = frozenset(
    {"NAME", "NUMBER", "INFINITY", "FRAC", "SQRT", "ROOT", "FUNC", "LIM", "PARTIAL", *OPENERS}
)
_CASE_WORDS = ("if", "for", "when", "otherwise", "else", "elsewhere")


def arranged(tokens: Sequence[Token]) -> list[Token]:
    """The tokens of one formula or statement with every bracket paired and no layout left."""
    tokens = list(tokens)
    while tokens and tokens[-1].kind in ("STOP", "COMMA", "GAP", "BREAK"):
        tokens.pop()
    tokens = [_worded(token) for token in _paired_bars(tokens)]
    return _without_rows(without_loose_braces(tokens))


def top_level(tokens: Sequence[Token]) -> list[int]:
    """The indices of the tokens that stand in no bracket; of a bracket, the one that opens it."""
    found, depth = [], 0
    for index, token in enumerate(tokens):
        if depth == 0:
            found.append(index)
        depth = max(0, depth + (token.kind in OPENERS) - (token.kind in CLOSERS))
    return found


def relation_indices(tokens: Sequence[Token]) -> list[int]:
    """Those of the relations that stand in no bracket."""
    return [index for index in top_level(tokens) if tokens[index].kind in ("REL", "IN")]


def span_of(tokens: Sequence[Token]) -> Span:
    return min(token.start for token in tokens), max(token.end for token in tokens)


def between_commas(tokens: Sequence[Token]) -> list[list[Token]]:
    cuts = [-1, *(index for index in top_level(tokens) if tokens[index].kind == "COMMA"), len(tokens)]
    return [list(tokens[start + 1 : end]) for start, end in pairwise(cuts)]


def _worded(token: Token) -> Token:
    if token.kind != "TEXT":
        return token
    if words := KEYWORDS.get(token.text.strip(", ")):
        return replace(token, kind=words[0], text=words[1])
    one_word = token.text.isidentifier() and token.text.isascii()
    return replace(token, kind="NAME", whole=True, font="text") if one_word else token


def _paired_bars(tokens: list[Token]) -> list[Token]:
    """A bar closes if a value stands before it and a bar is open in the same bracket."""
    result: list[Token] = []
    stack: list[Token] = []
    for token in tokens:
        if token.kind == "BAR":
            closes = stack and stack[-1].text == "|" and result[-1].kind in VALUE_ENDS
            token = replace(token, kind="CLOSE" if closes else "OPEN")
        if token.kind in OPENERS:
            stack.append(token)
        elif token.kind in CLOSERS and stack:
            stack.pop()
        result.append(token)
    return result


def without_loose_braces(tokens: list[Token]) -> list[Token]:
    """Braces that print nothing group nothing. Where that changes the meaning, the author must say."""
    dropped: set[int] = set()
    stack: list[int] = []
    for last, token in enumerate(tokens):
        if token.kind == "BEGIN":
            stack.append(last)
        elif token.kind == "END" and stack:
            first = stack.pop()
            if tokens[first].font == "loose" and _is_invisible(tokens, first, last):
                dropped |= {first, last}
    return [token for index, token in enumerate(tokens) if index not in dropped]


def _is_invisible(tokens: list[Token], first: int, last: int) -> bool:
    inner = tokens[first + 1 : last]
    kinds = [inner[index].kind for index in top_level(inner)]
    before, after = at(tokens, first - 1), at(tokens, last + 1)
    if "OVER" in kinds or (after.kind == "POW" and "POW" in kinds and "SIGN" not in kinds):
        return False
    bound = (
        before.kind in ("MUL", "DIV", "FUNC")
        or (before.kind in VALUE_ENDS and kinds[0] != "SIGN")
        or (before.kind == "SIGN" and before.text != "+")
        or after.kind in ("MUL", "DIV", "POW")
        or (after.kind in VALUE_STARTS and at(tokens, last + 2).kind != "SIGN")
    )
    if before.kind == "FUNC":
        return kinds == ["OPEN"]
    if bound and "SIGN" in kinds[1:] and "REL" not in kinds:
        raise Fault(
            "these braces print nothing, so the sum in them may or may not be meant as one term",
            (tokens[first].start, tokens[last].end),
            "Put ( ) round the sum, or remove the braces.",
        )
    return True


def _without_rows(tokens: list[Token]) -> list[Token]:
    closing = partners(tokens)
    result: list[Token] = []
    index = 0
    while index < len(tokens):
        token = tokens[index]
        if token.kind == "ENVIRONMENT":
            end = closing[index]
            result += _environment(token, cells(tokens[index + 1 : end]), tokens[end])
            index = end
        elif token.kind not in ("GAP", "BREAK"):
            result.append(token)
        elif token.text != "&":
            before, after = at(result, len(result) - 1), at(tokens, index + 1)
            worded = any(t.is_bare(*KEYWORDS) and t.font for t in (before, after))
            if before.kind in VALUE_ENDS and after.kind in VALUE_STARTS and not worded:
                hint = "Put a comma between statements, or \\cdot between factors."
                raise Fault("it is not clear whether the formula goes on after this gap", token.span, hint)
        index += 1
    return result


def cells(tokens: list[Token]) -> list[list[list[Token]]]:
    """The inside of a matrix, by row and column."""
    rows: list[list[list[Token]]] = [[[]]]
    outer = set(top_level(tokens))
    for index, token in enumerate(tokens):
        if index in outer and token.kind == "BREAK":
            rows.append([[]])
        elif index in outer and token.kind == "GAP" and token.text == "&":
            rows[-1].append([])
        else:
            rows[-1][-1].append(token)
    return [row for row in rows if any(row)]


def _environment(begin: Token, rows: list[list[list[Token]]], end: Token) -> list[Token]:
    """A matrix as [[a, b], [c, d]], and cases as piecewise(...)."""

    def listed(items: list[list[Token]], brackets: str, font: str = "list") -> list[Token]:
        inner = [t for item in items for t in (*item, replace(end, kind="COMMA", text=",", spaced=True))]
        opener = replace(begin, kind="OPEN", text=brackets[0], font=font)
        return [opener, *inner[:-1], replace(end, kind="CLOSE", text=brackets[1])]

    if begin.text.endswith("cases"):
        parts = [part for row in rows for cell in row if (part := _case_part(cell))]
        if any(len(row) != 2 for row in rows):
            raise Fault("each case needs a value, an & and a condition", begin.span)
        return [replace(begin, kind="FUNC", text="piecewise"), *listed(parts, "()", "")]
    matrix = listed([listed([_without_rows(cell) for cell in row], "[]") for row in rows], "[]")
    if begin.text == "vmatrix":
        return [replace(begin, kind="FUNC", text="det"), *listed([matrix], "()", "")]
    return matrix


def _case_part(cell: list[Token]) -> list[Token]:
    return arranged(
        [t for t in cell if t.font != "text" or t.text not in _CASE_WORDS if t.text != "otherwise."]
    )
