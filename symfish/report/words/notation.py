"""How the formulas of one model are written: its order of symbols, its stars and the names that are free."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import sympy
from sympy import Basic, Expr, Symbol

from symfish.errors import InputError
from symfish.language import tree
from symfish.language.names import GREEK_NAMES, printed_alike
from symfish.language.parsing import parse_statement
from symfish.language.printing import to_tree
from symfish.language.tree import Name, Node
from symfish.language.vocabulary import FUNCTION_NAMES, Vocabulary
from symfish.language.words import BARE_WORDS, CALLED_WORDS, CONSTANTS
from symfish.model import Model
from symfish.report.document import (
    Block,
    Code,
    Display,
    Math,
    Phrase,
    Ref,
    Steps,
    Text,
    joined,
    listed,
    paragraph,
    say,
)
from symfish.report.math import Bracketed, CommaList, Verbatim, Words
from symfish.report.words.decimals import decimal, is_short, whole
from symfish.report.words.definitions import used_definitions, with_names
from symfish.report.words.inequality_chains import chained

Value: TypeAlias = Basic | Node | int

_MOST_ATOMS = 700
"""A formula with more would fill most of a page."""
_MOST_TERMS = 120
_WORD = re.compile("[a-z]{3,}|if|in|is|of|to")
_AND = re.compile(r"\band\b|\\land|\\wedge|[∧&]")
_FLAG_OR_SET = re.compile(r"^--|(?<![\w^}\]])\{")
_OMITTED = Words("[too long to print; it is in the JSON output]")


@dataclass(frozen=True)
class Notation:
    order: tuple[Symbol, ...] = ()
    states: tuple[Symbol, ...] = ()
    names: frozenset[str] = frozenset()
    functions: frozenset[str] = frozenset()
    scope: str = ""
    """Starts every label and macro name."""
    starred: frozenset[str] = frozenset()
    defined: tuple[tuple[Symbol, Expr], ...] = ()
    """Names that are printed in the place of the formulas that they stand for, the innermost first."""
    brief: bool = False
    """Routine steps take a line, or are left to the proofs."""
    proofs: bool = False

    @staticmethod
    def of(model: Model, scope: str = "model") -> Notation:
        names = frozenset((*(s.name for s in (*model.parameters, *model.states)), *model.definitions))
        functions = frozenset(name for name, d in model.definitions.items() if d.arguments)
        return Notation(
            model.parameters, model.states, names, functions, scope, defined=used_definitions(model)
        )

    def with_sums(self, values: Mapping[Symbol, Expr]) -> Notation:
        """The same with those of these names that stand for sums of parameters."""
        sums = [
            (name, v)
            for name, v in values.items()
            if v.is_Add and v.free_symbols <= set(self.order) - values.keys()
        ]
        return replace(self, defined=(*self.defined, *sums))

    def beside(self, model: Model) -> Notation:
        """The notation for formulas in the names of another model too."""
        other = Notation.of(model)
        states = (*self.states, *other.states)
        return replace(self, order=(*other.order, *self.order), states=states, names=self.names | other.names)

    def within(self, part: str) -> Notation:
        return replace(self, scope=self.label(part))

    def at_equilibrium(self, states: Iterable[Symbol]) -> Notation:
        """The same with a star on each state, unless that would read as another of the model's names."""
        states = [*states]
        for name, value in self.defined:
            states += [name] * value.has(*states)
        return replace(self, starred=frozenset(s.name for s in states if f"{s.name}_star" not in self.names))

    def label(self, key: str) -> str:
        """Letters, digits, hyphens and colons only, and distinct for distinct keys."""
        safe = re.sub(r"[^A-Za-z0-9_-]", lambda found: f"u{ord(found[0]):x}", key)
        return f"{self.scope}:{safe}" if self.scope else safe

    def ref(self, key: str) -> Ref:
        return Ref(self.label(key))

    def fresh(self, *candidates: str) -> str:
        """The first candidate that no name of the model starts with."""
        taken = {re.split(r"[_\d]", name)[0] for name in self.names}
        return next((c for c in candidates if c not in taken), candidates[0] + "_tilde")

    def tree(self, value: Value) -> Node:
        if isinstance(value, int):
            return whole(value)
        if isinstance(value, Node):
            return value
        if isinstance(value, sympy.Float):
            return decimal(value)
        value = with_names(value, self.defined)
        if _is_too_long(value):
            return _OMITTED
        return self.dressed(chained(to_tree(value, self.order, self.states)))

    def dressed(self, node: Node) -> Node:
        """The tree with stars, and with names that would look alike kept apart."""
        if isinstance(node, tree.Binary) and len(tree.chain(node)[1]) > _MOST_TERMS:
            return _OMITTED
        if not isinstance(node, Name):
            return tree.map_children(node, self.dressed)
        kind = Verbatim if node.name in self._alike else type(node)
        return kind(node.name, node.starred or node.name in self.starred, span=node.span)

    def __call__(self, value: Value, key: str = "") -> Math:
        node = self.tree(value)
        return self._exporting(node, node, key)

    def equal(self, left: Value, right: Value, key: str = "", sign: int | None = None) -> Math:
        """left = right, and then > 0 or < 0 if the sign is known and not plain to see."""
        value = self.tree(right)
        chain = tree.Compare((self.tree(left), value), ("=",))
        if sign and not (isinstance(right, Basic) and right.is_Rational):
            chain = tree.Compare((*chain.operands, whole(0)), ("=", ">" if sign > 0 else "<"))
        return self._exporting(chain, value, key)

    def signed(self, value: Expr, sign: int | None, key: str = "") -> Math:
        """The value, and then > 0 or < 0 if the sign is known and not plain to see."""
        node = self.tree(value)
        if not sign or value.is_Rational:
            return self._exporting(node, node, key)
        return self._exporting(tree.Compare((node, whole(0)), (">" if sign > 0 else "<",)), node, key)

    def zero(self, left: Value, key: str = "") -> Math:
        """left = 0; the macro is the left side."""
        node = self.tree(left)
        return self._exporting(tree.Compare((node, whole(0)), ("=",)), node, key)

    def number(self, left: Value, value: Expr, key: str = "") -> Math:
        """left = the exact value if it is short, and its first digits unless it is a short rational."""
        forms = self._forms(value)
        operators = ("=",) * is_short(value) + ("~",)
        return self._exporting(
            tree.Compare((self.tree(left), *forms), operators[: len(forms)]), forms[0], key
        )

    def amount(self, value: Expr) -> Text:
        """The same with no left side."""
        forms = self._forms(value)
        if len(forms) > 1:
            return (Math(tree.Compare(forms, ("~",))),)
        return (Math(forms[0]),) if is_short(value) else say("about {}", Math(forms[0]))

    def _forms(self, value: Expr) -> tuple[Node, ...]:
        if isinstance(value, sympy.MatrixBase):
            rows = (tuple(self.tree(v) if is_short(value) else decimal(v) for v in r) for r in value.tolist())
            return (tree.Listing(tuple(map(tree.Listing, rows))),)
        if not is_short(value):
            return (decimal(value),)
        plain_to_see = value.is_Rational or not value.is_number or not value.is_finite
        return (self.tree(value),) if plain_to_see else (self.tree(value), decimal(value))

    def numbers(self, values: Mapping[Symbol, Expr] | Iterable[tuple[Symbol, Expr]]) -> Text:
        return joined((self.number(name, value) for name, value in dict(values).items()), ", ")

    def given_values(self, values: Mapping[Symbol, Expr]) -> Text:
        """a = 1, b = 0.2 and c = 8/3: the user's numbers, as decimals where those are exact and short."""
        return listed(self.equal(name, self.given_value(value)) for name, value in values.items())

    def given_value(self, value: Expr) -> Node:
        if value.is_Rational and not value.is_Integer and (value * 10**12).is_Integer:
            digits = decimal(value, 8)
            printed = digits.operand if isinstance(digits, tree.Unary) else digits
            if isinstance(printed, tree.Number) and printed.value == abs(Fraction(value.p, value.q)):
                return digits
        return self.tree(value)

    def equations(
        self, values: Mapping[Symbol, Expr] | Iterable[tuple[Symbol, Expr]], key: str = ""
    ) -> list[Math]:
        return [self.equal(s, v, key and f"{key}-{s.name}") for s, v in dict(values).items()]

    def rates(self, rates: Mapping[Symbol, Expr], key: str, time: Symbol | None = None) -> Display:
        """A system of differential equations, with dots unless its time has a name of its own."""
        lines = [self.equal(self.rate(s, time), rate, f"{key}-{s.name}") for s, rate in rates.items()]
        return Display(tuple(lines), self.label(key), stacked=True)

    def rate(self, state: Symbol, time: Symbol | None = None) -> Node:
        return tree.Call("rate", (self.tree(state), *([Name(time.name)] if time else [])))

    def point(self, values: Iterable[Value]) -> Node:
        items = tuple(map(self.tree, values))
        return items[0] if len(items) == 1 else tree.Listing(items)

    def symbols(self, names: Iterable[Symbol]) -> Text:
        return listed(map(self, names))

    def show(self, *formulas: Math, key: str = "") -> Display:
        return Display(formulas, key and self.label(key))

    def steps(self, *sentences: Phrase) -> list[Block]:
        """Working that a brief report shows only among its proofs."""
        if not self.brief:
            return paragraph(*sentences)
        return [Steps(text)] if self.proofs and (text := joined(sentences)) else []

    def only_if(self, condition: Basic, template: str, key: str = "") -> Text:
        """The phrase with the condition in it, or nothing if the condition is always true."""
        return () if condition == sympy.true else say(template, self(condition, key))

    def prose(self, text: str) -> Text:
        """Plain text, in which what stands between backticks is a formula, or failing that code."""
        parts = re.split(r"`([^`]+)`", text.strip())
        return joined((self._quoted(part) if i % 2 else part for i, part in enumerate(parts)), "")

    def sentence(self, text: str) -> Text:
        """Prose that starts with a capital, if it starts with a word, and ends in a full stop."""
        text = text.strip()
        first = text.split(" ")[0].rstrip(",:;")
        if (
            first.isascii()
            and first.replace("-", "").isalpha()
            and first.islower()
            and first not in self.names
        ):
            text = text[0].upper() + text[1:]
        return self.prose(text if not text or text[-1] in ".!?" else text + ".")

    def _quoted(self, text: str) -> Math | Code:
        words = set(re.findall(r"[A-Za-z]\w*", text)) - self.functions - BARE_WORDS - CALLED_WORDS
        # A key, a flag or a set is no formula, though it would read as a product or a bracket.
        if _FLAG_OR_SET.search(text) or any(_WORD.fullmatch(word) for word in words - self._known_words):
            return Code(text)
        names = self.names | (words - {"and", "or", "not", *FUNCTION_NAMES} - CONSTANTS)
        try:
            parsed = parse_statement(text, Vocabulary(names - self.functions, self.functions, open=True))
        except InputError:
            return Code(text)
        return Math(_as_written(self.dressed(parsed.tree), text), quoted=" ".join(text.split()))

    @property
    def _known_words(self) -> frozenset[str]:
        return self.names | GREEK_NAMES | CONSTANTS | {"and", "not", *FUNCTION_NAMES}

    @cached_property
    def _alike(self) -> frozenset[str]:
        looks = Counter(map(printed_alike, self.names))
        return frozenset(
            name for name in self.names if name != printed_alike(name) and looks[printed_alike(name)] > 1
        )

    def _exporting(self, shown: Node, exported: Node, key: str) -> Math:
        if not key or any(isinstance(part, Words) for part in tree.walk(exported)):
            return Math(shown)
        return Math(shown, self.label(key), exported)


def call(function: str, *arguments: Node) -> Node:
    return tree.Call(function, arguments)


def _as_written(node: Node, text: str) -> Node:
    """The tree of `text`, in which square brackets stay square and commas stay commas."""
    node = tree.map_children(node, lambda child: _as_written(child, text))
    if isinstance(node, tree.Listing) and text.startswith("[", node.span[0]):
        return Bracketed(node.items, span=node.span)
    if isinstance(node, tree.Logic) and node.operator == "and":
        written = text[slice(*node.span)] or text
        return node if _AND.search(written) else CommaList("and", node.operands, span=node.span)
    return node


def _is_too_long(value: Basic) -> bool:
    if isinstance(value, sympy.MatrixBase):
        return any(map(_is_too_long, value))
    return sum(1 for node in sympy.preorder_traversal(value) if node.is_Atom) > _MOST_ATOMS
