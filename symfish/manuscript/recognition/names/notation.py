"""One side of a chain as a tree, in a paper whose names nobody has declared."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from symfish.errors import InputError
from symfish.language import tree
from symfish.language.parsing import Splitter, Usage, parse_tokens, spelling
from symfish.language.scanning import VALUE_STARTS, Token, at, top_level, with_attached, without_loose_braces
from symfish.language.source import Fault, noting_doubts
from symfish.language.tree import Node
from symfish.language.vocabulary import Vocabulary
from symfish.manuscript.recognition.floats import NoValueError
from symfish.manuscript.recognition.text import Side

_SCRIPT = ("mathcal", "mathscr", "mathfrak", "mathbb")


@dataclass(frozen=True)
class Names:
    """What is known of the names where a side stands."""

    states: frozenset[str]
    own: frozenset[str]
    """Those of the model."""
    defined: frozenset[str]
    functions: frozenset[str]
    jacobians: frozenset[str]
    """Those that the paper gives to the Jacobian, apart from J."""


@dataclass(frozen=True)
class Read:
    tree: Node
    is_guess: bool = False
    """It could mean something else, as a/bc could."""


def read(side: Side, names: Names) -> Read:
    """NoValueError if it cannot be read."""
    known = names.own | names.defined
    vocabulary = Vocabulary(known - names.functions, names.functions, names.states, open=True)
    try:
        tokens = with_attached(
            without_loose_braces(list(side.tokens)),
            lambda found: (
                found.kind == "raised" and not found.label.isdigit() and spelling(found.joined()) in known
            ),
            latex=True,
        )
        tokens = list(_without_arguments([_in_its_font(token, names) for token in tokens], names))
        tokens, is_guess = _with_plain_quotients(tokens)
        with noting_doubts() as doubts:
            node = parse_tokens(tokens, Splitter(vocabulary, latex=True), Usage())
    except (Fault, InputError) as error:
        raise NoValueError(error.message) from None
    if any(isinstance(part, tree.Logic | tree.Not) for part in tree.walk(node)):
        raise NoValueError("it is a list, and no one formula")
    return Read(node, is_guess or bool(doubts))


def is_jacobian_name(name: str, names: Names) -> bool:
    is_entry = re.fullmatch(r"J_(\d\d|\d_\d|ij)(_\w+)?", name)
    return name in names.jacobians or (
        name.split("_")[0] in ("J", "Jac", "Df", "DF") and name not in names.own and not is_entry
    )


def _in_its_font(token: Token, names: Names) -> Token:
    """A script F is not the state F."""
    is_other = token.kind == "NAME" and token.font in _SCRIPT and spelling(token) in names.states
    return (
        replace(token, subscript="_".join(filter(None, (token.subscript, "script"))))
        if is_other and _has_plain(token, names)
        else token
    )


def _has_plain(token: Token, names: Names) -> bool:
    return f"{token.font}:{spelling(token)}" not in names.own


def _without_arguments(tokens: Sequence[Token], names: Names) -> Iterator[Token]:
    """J(E_1) is the Jacobian, x(0) is x_0, and V(t) or R_0(beta) is the V or R_0 that the paper defines."""
    index = 0
    while index < len(tokens):
        token, index = tokens[index], index + 1
        name, inner = spelling(token), _bracket(tokens, index)
        if token.kind != "NAME":
            yield token
        elif is_jacobian_name(name, names) and (name not in names.defined or name in names.jacobians):
            index += len(inner) + 2 if inner else 0
            index += 1 + _length(tokens[index + 1 :]) if at(tokens, index).kind == "EVALUATED" else 0
            yield Token("NAME", "jacobian", *token.span, whole=True)
        elif [t.text for t in inner] == ["0"] and name not in names.functions:
            index += 3
            yield replace(token, subscript="_".join(filter(None, (token.subscript, "0"))))
        elif [t.text for t in inner] == ["tau"] and name in names.states and "tau" not in names.own:
            index += 3
            yield token
        elif inner and name in names.defined - names.states and _are_variables(inner, name, names):
            index += len(inner) + 2
            yield token
        else:
            yield token


def _are_variables(inner: Sequence[Token], name: str, names: Names) -> bool:
    if name in names.functions:
        return [token.text for token in inner] == ["t"]
    words = [token for token in inner if token.kind != "COMMA"]
    return (
        all(token.kind == "NAME" for token in words) and len(inner) == 2 * len(words) - 1 and len(inner) > 1
    )


def _bracket(tokens: Sequence[Token], index: int) -> Sequence[Token]:
    return tokens[index + 1 : index + _length(tokens[index:]) - 1] if at(tokens, index).text == "(" else ()


def _length(tokens: Sequence[Token]) -> int:
    """Of the token or the bracket that they start with."""
    return [*top_level(tokens), len(tokens), len(tokens)][1]


def _with_plain_quotients(tokens: list[Token]) -> tuple[list[Token], bool]:
    """1/2x is taken for 1/(2x), and 1/C (a + b) for (1/C)(a + b)."""
    is_guess, index = False, 0
    while index < len(tokens):
        token, index = tokens[index], index + 1
        below = at(tokens, index)
        if token.kind != "DIV" or below.kind not in ("NAME", "NUMBER") or below.text[:1] == "d":
            continue
        end = _after_factor(tokens, index)
        following = at(tokens, end)
        if following.kind in ("OPEN", "ENVIRONMENT", "FRAC") and at(tokens, end + 1).text != "t":
            is_guess |= following.kind == "OPEN" and following.font != "sized"
            tokens.insert(end, Token("MUL", "·", following.start, following.start))
        elif following.kind == "NAME" or (below.kind == "NAME" and below.text[1:] and not below.whole):
            while at(tokens, end).kind == "NAME":
                end = _after_factor(tokens, end)
            first, last = below.start, tokens[end - 1].end
            tokens[index:end] = [
                Token("OPEN", "(", first, first),
                *tokens[index:end],
                Token("CLOSE", ")", last, last),
            ]
            is_guess = True
            if at(tokens, end + 2).kind in VALUE_STARTS:
                tokens.insert(end + 2, Token("MUL", "·", last, last))
    return tokens, is_guess


def _after_factor(tokens: Sequence[Token], index: int) -> int:
    return index + 2 + _length(tokens[index + 2 :]) if at(tokens, index + 1).kind == "POW" else index + 1


def script_names(tokens: Collection[Token]) -> set[str]:
    """The marks by which `Names.own` tells that the model itself sets a name in a script font."""
    return {f"{token.font}:{spelling(token)}" for token in tokens if token.font in _SCRIPT}
