"""Which of a paper's formulas define the names in a system: a total, a force of infection, a response.

A paper gives one name many formulas: for other systems, at equilibria, in special cases. The nearest is
taken that the words round it do not rule out.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from symfish.language.names import name_parts
from symfish.language.parsing import spelling
from symfish.language.scanning import Token, top_level
from symfish.manuscript.recognition.systems.displays import Displayed, has_rate
from symfish.manuscript.recognition.text import Chain, Side
from symfish.readers import TextItem, names_in

_NEAR = 3
"""Sentences after a system, or twice as many before it, in which any definition counts."""
_RULED_OUT = re.compile(
    r"equilibri|nullcline|isocline|steady|stationary|fixed point|critical|threshold"
    r"|bifurcat|solv|\bif\b|\bwhen\b"
    r"|\b(?:instead|replac\w+|redefin\w+|obtain\w*|yields?|implies|we (?:get|have|find))\b",
    re.I,
)
_ANNOUNCED = re.compile(
    r"\b(?:where|here|let|with|defin\w+|denot\w+|given by|total|force|incidence|response"
    r"|donde|onde|où|wobei|dove)\b",
    re.I,
)
_INDICES = tuple("ijklmnX")


@dataclass(frozen=True)
class Defining:
    name: str
    arguments: tuple[str, ...]
    head: Sequence[Token]
    body: Sequence[Token]
    chain: Chain
    is_timed: bool
    """It is written as a function of the time."""

    @property
    def names(self) -> set[str]:
        return names_in(self.body)

    @property
    def own_names(self) -> set[str]:
        """Only those that are surely there: of a word, its letters."""
        words = {
            spelling(token)
            for token in self.body
            if token.kind == "NAME" and token.text[1:] and not token.whole
        }
        return self.names - words - {"t", *self.arguments}

    @property
    def is_sum(self) -> bool:
        return any(self.body[index].kind == "SIGN" for index in top_level(self.body)[1:])

    @property
    def summands(self) -> set[str]:
        """If it is a sum of names."""
        cuts = [-1, *(i for i in top_level(self.body) if self.body[i].kind == "SIGN"), len(self.body)]
        terms = [
            [t for t in self.body[a + 1 : b] if t.kind not in ("GAP", "BREAK")] for a, b in pairwise(cuts)
        ]
        names = [Side(self.chain.sides[0].row, term).name if term else "" for term in terms]
        return set(names) if names[1:] and all(names) else set()

    @property
    def item(self) -> TextItem:
        equals = Token("REL", "=", self.head[-1].end, self.head[-1].end)
        return TextItem(self.chain.sides[0].row, True, [*self.head, equals, *self.body])

    def at_index(self, name: str) -> "Defining":
        """k_i = b S_i as k_1 = b S_1."""
        index, value = self.name.partition("_")[2], name.partition("_")[2]

        def put(tokens: Sequence[Token]) -> list[Token]:
            parts = ([value if part == index else part for part in t.subscript.split("_")] for t in tokens)
            return [replace(token, subscript="_".join(own)) for token, own in zip(tokens, parts, strict=True)]

        return replace(self, name=name, head=put(self.head), body=put(self.body))


class Definitions:
    def __init__(self, chains: Sequence[Chain], displayed: Sequence[Displayed]) -> None:
        self.by_name: dict[str, list[Defining]] = defaultdict(list)
        self.valued: set[str] = set()
        self.starts = [found.formulas[-1].number for found in displayed if found.rows[1:]]
        self.states = {state for found in displayed if found.rows[1:] for state in found.states}
        for chain in (chain for chain in chains if chain.is_equation and not chain.condition):
            left, right = chain.sides[:2]
            if not left.named and right.name and len(chain.sides) == 2:
                left, right = right, left
            if left.name and not names_in(right.tokens) and right.text not in ("0", "1"):
                self.valued.add(left.name)
            elif found := _defining(left, right, chain):
                self.by_name[found.name].append(found)

    def of(self, rows: Sequence[TextItem], system: Displayed) -> list[Defining]:
        """What varies with the states, and sums of rates. Other constants stay parameters, at no loss."""
        chosen: dict[str, Defining] = {}
        texts = [row.sides[-1] for row in rows]
        used = {name for tokens in texts for name in names_in(tokens)}
        for tokens in texts:
            for name in sorted(names_in(tokens) - {*system.states, *chosen, "t"}):
                calls = set(_arities(name, tokens))
                for found in self.candidates(name, system, calls):
                    is_sum_of_rates = found.is_sum and self.is_near(found, system) and found.names & used
                    is_circular = any(
                        found.name in chosen[other].names for other in found.names & chosen.keys()
                    )
                    if not is_circular and (
                        found.arguments or is_sum_of_rates or self.varies(found, system, {name})
                    ):
                        chosen[name] = found
                        texts.append(list(found.body))
                        break
        return list(chosen.values())

    def candidates(self, name: str, system: Displayed, calls: set[int]) -> list[Defining]:
        """The likeliest first."""
        stem, subscripts, marks = name_parts(name)
        is_plain = len(subscripts) == 1 and not marks
        general = (f for i in _INDICES for f in self.by_name.get(f"{stem}_{i}", ()) if is_plain)
        found = self.by_name.get(name) or [f.at_index(name) for f in general if f.name not in system.written]
        last = system.formulas[-1].number
        following = min((start for start in self.starts if start > last), default=10**9)

        def distance(each: Defining) -> tuple[bool, bool, int]:
            gap = each.chain.formula.number - last
            return (
                each.chain.formula not in system.formulas,
                gap >= following - last,
                gap if gap > 0 else 5 - gap,
            )

        return sorted((f for f in found if self.may_define(f, system, calls)), key=distance)

    def may_define(self, found: Defining, system: Displayed, calls: set[int]) -> bool:
        formula, own = found.chain.formula, found.own_names
        is_called = len(found.arguments) in calls
        if found.arguments and not is_called and not set(found.arguments) <= set(system.states):
            return False
        if formula in system.formulas:
            return True
        others = own & self.states - set(system.states)
        is_total = not found.summands.isdisjoint(system.states)
        if others or (is_total and not found.summands <= {*system.states, *self.by_name, *system.written}):
            return False
        if any(f"{state}_star" in own for state in system.states):
            return False
        words = re.split(r"\b(?:where|defin\w+|denot\w+)\b", formula.before)[-1]
        if _RULED_OUT.search(words) and not is_total:
            return False
        if self.is_near(found, system) or is_called or is_total:
            return True
        is_announced = _ANNOUNCED.search(formula.sentence.words) or ":=" in formula.body.text
        is_only = (
            not formula.inline and len({f.chain.sides[1].text for f in self.by_name.get(found.name, ())}) < 2
        )
        return bool(is_announced or is_only) and found.name not in self.valued and not found.arguments

    def is_near(self, found: Defining, system: Displayed) -> bool:
        at = found.chain.formula.sentence.number
        return (
            system.formulas[0].sentence.number - 2 * _NEAR
            <= at
            <= system.formulas[-1].sentence.number + _NEAR
        )

    def varies(self, found: Defining, system: Displayed, seen: set[str]) -> bool:
        is_forced = found.is_timed and "t" in found.names and self.is_near(found, system)
        if is_forced or not found.names.isdisjoint(set(system.states) - set(found.arguments)):
            return True
        names = sorted(found.names - seen)
        seen.update(names)
        inner = (
            f
            for name in names
            for f in self.candidates(name, system, set(_arities(name, found.body)))[:1]
            if found.name not in f.names
        )
        return any(
            self.varies(each, system, seen) for each in inner if not re.fullmatch(r"R_[0e]", each.name)
        )


def _defining(left: Side, right: Side, chain: Chain) -> Defining | None:
    if not left.named or (left.derivative_of and left.named[1]) or right.has_matrix or right.coordinates:
        return None
    name, arguments = left.named[0], tuple(argument.name for argument in left.named[1])
    names = names_in(right.tokens)
    if not all(arguments) or name in names or not names or has_rate(right.text):
        return None
    is_timed = arguments == ("t",)
    return Defining(name, () if is_timed else arguments, left.tokens, right.tokens, chain, is_timed)


def _last_names(token: Token) -> set[str]:
    return {spelling(token), spelling(token if token.whole else replace(token, text=token.text[-1]))}


def _arities(name: str, tokens: Sequence[Token]) -> Iterator[int]:
    """For each bracket behind the name, other than a factor (1 - x), how many entries it has."""
    for index, token in enumerate(tokens[:-2]):
        if token.kind == "NAME" and tokens[index + 1].text == "(" and name in _last_names(token):
            rest = tokens[index + 1 :]
            inner = rest[1 : [*top_level(rest), len(rest)][1] - 1]
            if inner and not (inner[0].text == "1" and inner[1:]):
                yield 1 + sum(inner[each].kind == "COMMA" for each in top_level(inner))
