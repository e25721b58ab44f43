"""The table of a paper's names: which definition each use refers to."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Literal

from symfish.language import tree
from symfish.language.tree import Call, Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Defined, NoValueError
from symfish.manuscript.recognition.names.aliases import alias_of, false_aliases
from symfish.manuscript.recognition.names.notation import Names, Read, read, script_names
from symfish.manuscript.recognition.systems import System
from symfish.manuscript.recognition.text import Chain, Side
from symfish.readers import names_in

Stars = Literal["merged", "defined", "apart"]
"""A starred state is the state, or its formula, or a coordinate of an equilibrium beside the free state."""

_GOES_ON = re.compile(
    r"\W*(?:where|here|with|and|in which|donde|con|onde|com|où|avec|wobei|mit|dove)\b", re.I
)
_SUPPOSING = re.compile(r"\b(?:if|when|whenever|for|at|case|si|cuando|wenn)\s*$", re.I)
_WORDS = ("jacobian", "pi", "infinity", "reproduction_number")
NEAR = 8
"""Sentences within which a definition plainly belongs to its use."""


@dataclass(eq=False)
class Meaning:
    name: str
    arguments: tuple[str, ...]
    chain: Chain
    is_matrix: bool
    mended: Node | None = None
    """What it should have been, once a slip in it has been found."""
    is_wrong: bool = False
    is_settled: bool = False
    """It was found right or wrong, so that no later slip lies in it."""


@dataclass
class Statement:
    """Trees in the names of one system, with the definitions that they need."""

    sides: list[Node]
    definitions: dict[str, Defined] = field(default_factory=dict)
    meanings: dict[str, Meaning] = field(default_factory=dict)
    strangers: set[str] = field(default_factory=set)
    """The names that are neither the model's nor defined."""
    aliases: set[str] = field(default_factory=set)
    """The names, such as x^* or S_0, that were taken for states or parameters."""
    is_guess: bool = False
    stars: Stars = "merged"

    @property
    def names(self) -> set[str]:
        """With those of its definitions."""
        bodies = (trees.names(d.body) - set(d.arguments) for d in self.definitions.values())
        return set().union(*map(trees.names, self.sides), *bodies)

    def stating(self, *sides: Node) -> Statement:
        return replace(self, sides=list(sides))


class Meanings:
    def __init__(self, chains: Sequence[Chain], systems: Sequence[System]) -> None:
        self.by_name: dict[str, list[Meaning]] = defaultdict(list)
        self.of_chain: dict[Chain, Meaning] = {}
        self.jacobians: set[str] = set()
        self.misprints: dict[str, str] = {}
        """The names that were found to stand for others by mistake."""
        self.introduced = {c.sides[0].name for c in chains if c.sides and (c.is_equation or not c.relations)}
        for chain in chains:
            if (meaning := _meaning(chain)) and not self._is_derivative(meaning):
                self.by_name[meaning.name].append(meaning)
                self.of_chain[chain] = meaning
                other = chain.sides[1].name * (len(chain.sides) == 2)
                if (
                    other
                    and any(meaning.name in s.states for s in systems)
                    and not any(other in s.names for s in systems)
                ):
                    # S = x_1 gives the state a second name.
                    turned = replace(chain, sides=chain.sides[::-1])
                    self.by_name[chain.sides[1].name].append(
                        Meaning(chain.sides[1].name, (), turned, False, is_settled=True)
                    )
        rows = [c for c in chains if any(c.formula in system.formulas for system in systems)]
        self._scripts = script_names([token for c in rows for side in c.sides for token in side.tokens])
        self._trees: dict[tuple[Side, Names], Read | NoValueError] = {}
        self._names: dict[tuple[Chain, System, int], Names] = {}

    def _is_derivative(self, meaning: Meaning) -> bool:
        stem = meaning.name.removesuffix("_prime")
        return (
            stem != meaning.name
            and bool(meaning.arguments)
            and any(m.arguments for m in self.by_name.get(stem, ()))
        )

    def name_coordinate(self, name: str, chain: Chain, side: Side) -> None:
        """A point's coordinate gives its formula to a name that has none."""
        if not self.by_name.get(name):
            own = replace(chain, sides=(side, side), relations=("=",))
            self.by_name[name] = [Meaning(name, (), own, is_matrix=False, is_settled=True)]

    def lookup(
        self, name: str, at: Chain, *, oldest: bool = False, matrix: bool | None = None
    ) -> Meaning | None:
        """That of the `where` that follows; else the last one before; else the first one after."""
        found = [m for m in self.by_name.get(name, ()) if m.chain is not at and matrix in (None, m.is_matrix)]
        before = [meaning for meaning in found if meaning.chain.number < at.number]
        after = found[len(before) :]
        own = self.of_chain.get(at)
        if own and own.name == name:
            return before[0 if oldest else -1] if before else None
        is_beside = bool(before) and before[-1].chain.formula.sentence is at.formula.sentence
        if after and not is_beside and _explains(after[0].chain, at):
            return after[0]
        return before[0 if oldest else -1] if before else after[0] if after else None

    def tree_of(self, side: Side, at: Chain, system: System) -> Read:
        key = side, self._names_at(at, system)
        if key not in self._trees:
            try:
                self._trees[key] = read(*key)
            except NoValueError as error:
                self._trees[key] = error
        if isinstance(found := self._trees[key], NoValueError):
            raise found
        return found

    def statement(
        self,
        sides: Sequence[Side | Node],
        at: Chain,
        system: System,
        stars: Stars = "merged",
        *,
        mended: bool = False,
        oldest: bool = False,
    ) -> Statement:
        """NoValueError if a side cannot be read."""
        read_sides = [
            self.tree_of(side, at, system) if isinstance(side, Side) else Read(side) for side in sides
        ]

        def resolved(kept_apart: set[str]) -> Statement:
            resolver = _Resolver(self, system, Statement([], stars=stars), mended, oldest, kept_apart)
            resolver.with_matrices = any(_speaks_of_matrices(side.tree) for side in read_sides)
            resolver.result.sides = [resolver.resolved(side, at, ()) for side in read_sides]
            return resolver.result

        first = resolved(set())
        return resolved(apart) if (apart := false_aliases(first.aliases, first.names, system)) else first

    def _names_at(self, at: Chain, system: System) -> Names:
        key = at, system, len(self.jacobians)
        if key not in self._names:
            own = system.names
            callable_names = (n for n, found in self.by_name.items() if any(m.arguments for m in found))
            meanings = (
                self.lookup(name, at) or self.by_name[name][0] for name in callable_names if name not in own
            )
            functions = {m.name for m in meanings if m.arguments and not m.is_matrix}
            functions |= {name for name, d in system.model.definitions.items() if d.arguments}
            defined = frozenset(self.by_name) | self.introduced - {""}
            self._names[key] = Names(
                frozenset(system.states),
                frozenset(own | self._scripts),
                defined,
                frozenset(functions),
                frozenset(self.jacobians - own),
            )
        return self._names[key]


def _meaning(chain: Chain) -> Meaning | None:
    if not chain.is_equation or chain.condition or not (named := chain.sides[0].named):
        return None
    if (
        chain.formula.inline and _SUPPOSING.search(chain.formula.before)
    ) or chain.formula.sentence.block == "figure":
        return None
    left, right = chain.sides[:2]
    arguments = tuple(argument.name for argument in named[1])
    is_word = len(left.tokens[0].text) > 1 and not left.tokens[0].whole
    used = names_in(right.tokens)
    if is_word or (named[0] in used and not right.has_matrix) or (left.derivative_of and named[1]):
        return None
    if any(side.has_matrix for side in chain.sides):
        return Meaning(named[0], (), chain, is_matrix=right.text[:4] not in ("\\det", "det"))
    is_entry = bool(re.search(r"_\d_?\d", named[0])) or (
        not chain.formula.inline
        and len(chain.sides) == 2
        and named[0][0] in "abcABC"
        and right.text in ("0", "1")
    )
    if not all(arguments) or right.coordinates or not (used or is_entry):
        return None
    return Meaning(named[0], () if arguments == ("t",) else arguments, chain, is_matrix=False)


def _explains(definition: Chain, use: Chain) -> bool:
    first, second = use.formula.sentence, definition.formula.sentence
    return first is second or (second.number == first.number + 1 and bool(_GOES_ON.match(second.words)))


def _speaks_of_matrices(node: Node) -> bool:
    for part in tree.walk(node):
        match part:
            case (
                tree.Listing()
                | Call("det" | "trace")
                | tree.Binary("^", Name(), tree.Unary("-", tree.Number(1)))
            ):
                return True
    return False


@dataclass
class _Resolver:
    table: Meanings
    system: System
    result: Statement
    mended: bool
    oldest: bool
    kept_apart: set[str]
    """The names that look like values of a state, and are free."""
    with_matrices: bool = False
    pending: tuple[Meaning, ...] = ()

    def resolved(self, side: Read, at: Chain, bound: Sequence[str]) -> Node:
        self.result.is_guess |= side.is_guess
        return trees.rewritten(side.tree, lambda node: self.changed(node, at, bound))

    def changed(self, node: Node, at: Chain, bound: Sequence[str]) -> Node | None:
        def inner(child: Node) -> Node:
            return self.resolved(Read(child), at, bound)

        match node:
            case Name(name) if name not in bound:
                return replace(self.named(name, at), span=node.span)
            case Call("rate", (operand,)) | Call("diff", (operand, *_)) if isinstance(operand, Name):
                own = inner(operand)
                if isinstance(own, Name) and own.name in self.result.strangers:
                    raise NoValueError(f"`{own.name}` has no definition that could be read")
                if (
                    node.function == "rate"
                    and isinstance(own, Name)
                    and own.name in self.system.stated.parameters
                ):
                    raise NoValueError(f"`{own.name}` has no equation")
            case Call(name, arguments) if name not in self.system.names and (
                meaning := self.table.lookup(name, at)
            ):
                if self.defined(meaning) != name:
                    raise NoValueError(f"the definition of `{name}` could not be read")
                values = (a.operands[-1] if isinstance(a, tree.Compare) else a for a in arguments)  # f(x = 1)
                return replace(node, arguments=tuple(map(inner, values)))
            case tree.Binary("*", Name("rho"), tree.Group(square)) if _speaks_of_matrices(
                square
            ) or self.is_matrix(square, at):
                self.with_matrices = True
                return trees.call("spectral_radius", inner(square))
            case tree.Binary("-" | "+", left, right) if trees.JACOBIAN.name in trees.names(node) and (
                found := self.shifted(node, left, right)
            ):
                return tree.map_children(found, inner)
        return None

    def is_matrix(self, node: Node, at: Chain) -> bool:
        return isinstance(node, Name) and bool(self.table.lookup(node.name, at, matrix=True))

    def shifted(self, node: Node, left: Node, right: Node) -> Node | None:
        """In J - lambda I, the I is the identity, whatever else it names."""
        for side in (left, right):
            match side:
                case tree.Binary("*", variable, Name(unit)) | tree.Binary("*", Name(unit), variable) if (
                    re.fullmatch(r"I(_(\d|n|d|\dx\d))?", unit) and trees.JACOBIAN in (left, right)
                ):
                    scaled = tree.Binary("*", variable, trees.identity(len(self.system.states)))
                    return tree.map_children(node, lambda child: scaled if child is side else child)  # noqa: B023
        return None

    def named(self, name: str, at: Chain) -> Node:
        system, table = self.system, self.table
        name = table.misprints.get(name, name) if self.mended and name not in system.names else name
        if own := self.matrix(name, at):
            return Name(own)
        if name in system.names or name in _WORDS or name in ("t", system.clock):
            return Name("t" if name == system.clock else name)
        if name not in table.by_name and (slope := self.rate(name, at) or self.partial_derivative(name)):
            return slope
        alias, meaning = alias_of(name, system), table.lookup(name, at, oldest=self.oldest)
        if meaning and (not alias or self.takes_formula(name, meaning)) and (own := self.defined(meaning)):
            return Name(own)
        if alias and name not in self.kept_apart:
            self.result.aliases.add(name)
            return self.aliased(alias)
        self.result.strangers.add(name)
        return Name(name)

    def matrix(self, name: str, at: Chain) -> str:
        meaning = self.table.lookup(name, at, matrix=True) if self.with_matrices else None
        is_state = name in self.system.names and (bool(self.pending) or self.is_in_matrix(name, at))
        return self.defined(meaning) if meaning and meaning not in self.pending and not is_state else ""

    def rate(self, name: str, at: Chain) -> Node | None:
        stem = name.removesuffix("_prime")
        is_moving = stem in {*self.system.names, *self.table.by_name} - set(self.system.stated.parameters)
        return trees.call("rate", self.named(stem, at)) if stem != name and is_moving else None

    def takes_formula(self, name: str, meaning: Meaning) -> bool:
        """For a value of a state. The S_0 within R_0 is a constant, wherever R_0 is used."""
        if "t" in meaning.chain.names:
            return False
        if name.endswith("_0") and (meaning.is_settled and (self.pending or name in self.kept_apart)):
            return True
        return self.result.stars == "defined" and not (name.endswith("_0") and name in self.kept_apart)

    def partial_derivative(self, name: str) -> Node | None:
        """In a small system, f_x and g_y are entries of the Jacobian."""
        function, _, state = name.partition("_")
        states = self.system.states
        row = next(
            (
                letters.index(function)
                for letters in (("f", "g", "h"), ("F", "G", "H"))
                if function in letters
            ),
            3,
        )
        is_entry = row < len(states) < 4 and state in states and function not in self.system.names
        return trees.entry(row, states.index(state)) if is_entry else None

    def is_in_matrix(self, name: str, at: Chain) -> bool:
        """The V among the entries of a matrix is the state."""
        sides = (side for side in at.sides if side.has_matrix)
        return name in self.system.names and any(name in names_in(side.tokens) for side in sides)

    def aliased(self, alias: str) -> Node:
        if self.result.stars != "apart":
            return Name(alias)
        stars: Mapping[str, Node] = {x: Name(f"{x}_star") for x in self.system.states}
        return stars.get(alias) or trees.call(
            "at", Name(alias), *(trees.equal(Name(x), s) for x, s in stars.items())
        )

    def defined(self, meaning: Meaning) -> str:
        """Its name in the statement; empty if it cannot be read."""
        result = self.result
        if known := next((name for name, other in result.meanings.items() if other is meaning), ""):
            return known
        if meaning in self.pending or len(self.pending) > 12:
            raise NoValueError(f"`{meaning.name}` is defined in terms of itself")
        outer, self.pending = self.pending, (*self.pending, meaning)
        try:
            body = next(self.bodies(meaning), None)
        finally:
            self.pending = outer
        if body is None:
            return ""
        name = meaning.name
        while name in {*result.definitions, *self.system.names, *result.strangers}:
            name += "_prime"
        # V(S, I) is a function of the states, and its name alone is its value at them.
        result.definitions[name], result.meanings[name] = Defined(meaning.arguments, body), meaning
        return name

    def bodies(self, meaning: Meaning) -> Iterator[Node]:
        if self.mended and meaning.mended is not None:
            yield self.resolved(Read(meaning.mended), meaning.chain, meaning.arguments)
        count = len(list(takewhile("=".__eq__, meaning.chain.relations)))
        sides = sorted(
            meaning.chain.sides[1 : 1 + count], key=lambda side: meaning.is_matrix and not side.has_matrix
        )
        for side in sides:
            strangers, aliases = set(self.result.strangers), set(self.result.aliases)
            with suppress(NoValueError):
                read_side = self.table.tree_of(side, meaning.chain, self.system)
                # The spectral radius is for the audit to compare with the formula after it.
                if side is sides[-1] or meaning.is_matrix or not _speaks_of_matrices(read_side.tree):
                    body = self.resolved(read_side, meaning.chain, meaning.arguments)
                    if side is sides[-1] or self.result.strangers == strangers:
                        yield body
            self.result.strangers, self.result.aliases = strangers, aliases
