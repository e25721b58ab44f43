"""What a report has said of a model, which the claims on it can build on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sympy import Expr, Symbol

from symfish.algebra.expressions import symbol
from symfish.analysis.results import Assignment
from symfish.audit import Audit
from symfish.derivation import Claim, Contents, Entry
from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.report.derivation_results import ModelResults
from symfish.report.document import Ref, Text, say
from symfish.report.words.control_notation import ControlNotation
from symfish.report.words.economics import payoff_names
from symfish.report.words.notation import Notation
from symfish.report.words.ordinary import PHRASES, word_of
from symfish.report.words.statements import Speaker


@dataclass(frozen=True)
class Setting:
    """What a report has said of a model, for the claims on it."""

    write: Notation
    own: frozenset[str] = frozenset()
    """The names that the author has declared or defined."""
    names: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Those that a correction may use, with what they stand for."""
    named_at: Mapping[Symbol, Ref] = field(default_factory=dict)
    called: Text = ()
    """The model, where the claims are on several."""
    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    letters: Mapping[Node, Node] = field(default_factory=dict)
    """The report's names for pay-offs and costates."""

    @staticmethod
    def alone(claim: Claim) -> "Setting":
        return Setting(notation_of(claim))

    def speaker(self, claim: Claim) -> Speaker:
        own = self.own | {*claim.variables, *(d.name for d in claim.definitions)}
        letters = {word: letter for word, letter in self.letters.items() if word_of(letter) not in own}
        return Speaker(self.write, own, values=self.values, letters=letters)


def notation_of(claim: Claim) -> Notation:
    nodes = [node for parsed in (claim.statement, claim.given) if parsed for node in tree.walk(parsed.tree)]
    return Notation(names=frozenset(node.name for node in nodes if isinstance(node, Name)))


def settings_of(
    entries: Mapping[str, Entry],
    audit: Audit | None,
    results: tuple[ModelResults, ...] = (),
    contents: Contents | None = None,
) -> dict[str, Setting]:
    contents = contents or Contents(in_full=True)
    claimed = {finding.claim.model for finding in audit.findings} if audit else set()
    analysed = {found.entry.name: found for found in results}
    settings: dict[str, Setting] = {}
    for name, entry in entries.items():
        write = Notation.of(entry.model, Notation().label(name))
        write = replace(write, brief=not contents.in_full, proofs=contents.proofs)
        counted = case_names(analysed[name]) if name in analysed else ()
        own = write.names - {*PHRASES, "attracting"} | {*(s.name for s in entry.model.signs), *entry.defined}
        called = say("model{}", write.ref("rate")) if results else say("model “{}”", name)
        names = dict(counted) | _definitions(entry, entries)
        places = dict.fromkeys(dict(counted), write.ref("cases"))
        has_table = results and not settings and entry.model.values.keys() >= set(entry.model.parameters)
        letters = _letters(entry, write, contents.sections) if name in analysed else {}
        values = entry.model.values if has_table else {}
        settings[name] = Setting(
            write, own, names, places, called if len(claimed) > 1 else (), values, letters
        )
    return settings


def _letters(entry: Entry, write: Notation, sections: frozenset[str]) -> dict[tree.Node, tree.Node]:
    letters = payoff_names(entry.game, write) if entry.game and "game" in sections else {}
    if entry.control and "control" in sections:
        steering = ControlNotation.steering(entry.control, write)
        letters[tree.Name("hamiltonian")] = steering.hamiltonian
        letters |= {tree.Name(name): tree.Name(letter) for name, letter in steering.letters.items()}
    return letters


def case_names(found: ModelResults) -> Assignment:
    return found.analysis.counts.abbreviations if found.analysis and found.analysis.counts else ()


def _definitions(entry: Entry, entries: Mapping[str, Entry]) -> dict[Symbol, Expr]:
    """Those that the author has made for this model or one that it comes from."""
    stated = {name for other in entries.values() for name in other.defined}
    plain = (d for d in entry.model.definitions.values() if d.name in stated and not d.arguments)
    return {symbol(d.name): d.body for d in plain if isinstance(d.body, Expr)}
