"""What recognition hands to the audit: a formula as a claim, or with the reason that it is none."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from symfish.errors import Place
from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Defined
from symfish.manuscript.recognition.systems import System

_WORDS = frozenset(
    [
        "jacobian",
        "reproduction_number",
        "pi",
        "t",
        "equilibrium",
        "interior",
        "endemic",
        "disease_free",
        "stable",
        "unstable",
        "saddle",
        "hopf",
        "hyperbolic",
        "bounded",
        "permanent",
        "infinity",
    ]
)


@dataclass(frozen=True)
class Proposal:
    """In plain text, as a derivation file would have it."""

    place: Place
    printed: str
    """The formula or the sentence, as the paper has it."""
    note: str = ""
    """Why it is no claim, if it is none."""
    reading: str = ""
    model: str = ""
    given: str = ""
    says: str = ""
    exists: bool = False
    define: Mapping[str, str] = field(default_factory=dict)
    let: Sequence[str] = ()
    may_refute: bool = False
    """Its reading is certain, or a small edit mends it. Else only a proof counts."""
    fix: str = ""
    change: str = ""
    is_sentence: bool = False


@dataclass(frozen=True)
class Stating:
    """A claim in trees."""

    system: System
    reading: str
    given: Sequence[Node]
    says: Node
    definitions: Mapping[str, Defined] = field(default_factory=dict)
    exists: bool = False
    real: Iterable[str] = ()
    """The free names that may have either sign. Any other is positive."""
    settings: Sequence[Node] = ()
    """Parameters that are set to 0, which is outside their domain."""
    fix: Node | None = None
    change: str = ""

    def proposal(self, place: Place, printed: str, may_refute: bool = False) -> Proposal:
        if indexed := _indexed_formulas([self.says, *filter(None, [self.fix])]):
            return self._naming(indexed[0]).proposal(place, printed, may_refute)
        system = self.system
        stated = [*self.given, self.says, *filter(None, [self.fix])]
        used = _needed(stated, self.definitions)
        bodies = [(self.definitions[name].body, self.definitions[name].arguments) for name in used]
        names = {
            n for node, bound in (*((s, ()) for s in stated), *bodies) for n in trees.names(node) - set(bound)
        }
        # A function's name alone is its value at its own arguments.
        names |= {a for name in names & set(used) for a in self.definitions[name].arguments}
        free = sorted(names - system.names - set(used) - _WORDS)
        signed = {name for part in self.given for name in free if _is_sign_of(part, name)} | set(self.real)
        given = [
            *self.given,
            *(trees.related(Name(name), ">", trees.ZERO) for name in free if name not in signed),
        ]
        given += _domain([self.says, *(body for body, bound in bodies if not bound)], system, given)
        change = f", {system.change}" * bool(system.change)
        return Proposal(
            place,
            printed,
            reading=self.reading + change,
            model=system.name,
            given=plain(self._set(trees.joined(given))) if given else "",
            says=plain(self._set(self.says)),
            exists=self.exists,
            define={_head(name, self.definitions[name]): plain(self.definitions[name].body) for name in used},
            let=free,
            may_refute=may_refute,
            fix=plain(self._set(self.fix)) if self.fix else "",
            change=self.change,
        )

    def _naming(self, matrix: Node) -> Stating:
        """Only a matrix with a name has entries."""
        name = next(n for i in count(1) if (n := f"matrix_{i}") not in self.definitions)

        def named(node: Node) -> Node:
            return trees.rewritten(node, lambda part: Name(name) if part == matrix else None)

        definitions = {**self.definitions, name: Defined((), matrix)}
        return replace(self, says=named(self.says), fix=self.fix and named(self.fix), definitions=definitions)

    def _set(self, node: Node) -> Node:
        if "J" not in {
            *self.system.names,
            *self.definitions,
            *trees.names(self.says),
            *(n for g in self.given for n in trees.names(g)),
        }:
            node = trees.substituted(node, {trees.JACOBIAN.name: Name("J")})
        return trees.call("at", node, *self.settings) if self.settings else node


def _indexed_formulas(nodes: Sequence[Node]) -> list[Node]:
    bases = (part.base for node in nodes for part in tree.walk(node) if isinstance(part, tree.Index))
    return [base for base in bases if not isinstance(base, Name)]


def _is_sign_of(condition: Node, name: str) -> bool:
    return isinstance(condition, tree.Compare) and condition.operands == (Name(name), trees.ZERO)


def _head(name: str, defined: Defined) -> str:
    return name + f"({', '.join(defined.arguments)})" * bool(defined.arguments)


def _needed(nodes: Sequence[Node], definitions: Mapping[str, Defined]) -> list[str]:
    used: list[str] = []
    for node in (waiting := list(nodes)):
        for name in sorted((trees.names(node) | trees.functions(node)) & definitions.keys() - set(used)):
            used.append(name)
            waiting.append(definitions[name].body)
    return used


def _domain(nodes: Sequence[Node], system: System, given: Sequence[Node]) -> list[Node]:
    """A paper's formula speaks only of the points at which its roots and logarithms have values."""
    found: list[Node] = []
    for part in (part for node in nodes for part in tree.walk(node)):
        match part:
            case tree.Call("sqrt" | "log" as function, (inner,)) | tree.Binary(
                "^" as function, inner, tree.Name() | tree.Group() | tree.Binary()
            ):
                is_evident = all(getattr(p, "operator", "*") in "*/+^" for p in tree.walk(inner))
                is_evident &= trees.names(inner) <= set(system.stated.parameters) | {"reproduction_number"}
                if not is_evident and not any(isinstance(p, tree.Listing) for p in tree.walk(inner)):
                    found.append(trees.related(inner, ">=" if function == "sqrt" else ">", trees.ZERO))
    return [part for part in dict.fromkeys(found) if part not in given and not trees.has_two_signs(part)]
