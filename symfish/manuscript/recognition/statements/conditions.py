"""The hypotheses of a theorem: those that it states, those assumed before it, and those taken for granted."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import NoValueError, Points, Truths
from symfish.manuscript.recognition.names import Statement, exact_value
from symfish.manuscript.recognition.text import Chain, Sentence, Side
from symfish.manuscript.recognition.trying import Context, Readings

ORDER = ("<", "<=", ">", ">=")
_ASSUMING = re.compile(
    r"\b(?:assum\w+|suppose|hypothes\w+|throughout|require\w*|impose|restrict\w*|let)\b", re.I
)
_GOVERNING = re.compile(
    r"\b(?:if|when\w*|(?:this|the|that) case|case (?:\d|[IVX]+)|assum\w+|suppose"
    r"|hypothes\w+|under|provided|holds?|satisf\w+|values?)\b",
    re.I,
)


@dataclass
class Conditions:
    context: Context
    own: Readings
    statement: Statement
    """It gathers the definitions of all that are read."""

    def of(self, chains: Sequence[Chain], relations: Collection[str] = ORDER) -> list[tree.Compare]:
        """Their links. NoValueError if one holds a name that has no meaning."""
        found = []
        meanings, known = self.context.meanings, self.statement.definitions
        for chain in (chain for chain in chains if set(chain.relations) & set(relations)):
            is_models = not meanings.lookup("R_0", chain) and "R_0" not in self.own.system.names
            sides: list[Side | Node] = [
                trees.R0 if side.name == "R_0" and is_models else side for side in chain.sides
            ]
            read = meanings.statement(sides, chain, self.own.system, mended=True)
            if (
                read.strangers
                or read.is_guess
                or any(known.get(n, d) != d for n, d in read.definitions.items())
            ):
                raise NoValueError("a condition holds a name whose formula was not found")
            known |= read.definitions
            self.statement.meanings |= read.meanings
            self.statement.aliases |= read.aliases
            links = zip(read.sides, chain.relations, read.sides[1:], strict=False)
            found += [trees.related(*link) for link in links if link[1] in relations]
        return found

    def hold(self, points: Points, conditions: Sequence[Node]) -> Truths:
        floats = self.own.floats(points, self.statement.definitions)
        return np.asarray(np.all([np.ones(points.size, bool), *map(floats.truths, conditions)], axis=0))

    def assumed(self, anchor: Chain) -> tuple[list[Node], bool]:
        """The inequalities assumed so far, and whether some hypothesis nearby was not read."""
        context, here = self.context, anchor.formula.sentence

        def asserts(sentence: Sentence) -> bool:
            return sentence.number in context.parsed and bool(context.parsed[sentence.number].assertions)

        lead = context.text.lead_up(here)
        lead = list(itertools.takewhile(lambda s: not s.is_item, lead)) if here.is_item else lead
        lead = [s for s in (lead if here.block == "theorem" else lead[-2:]) if not asserts(s)]
        found: list[Node] = []
        for sentence in (
            s for s in context.text.sentences[: here.number] if _ASSUMING.search(s.words) and not asserts(s)
        ):
            is_standing = (
                sentence.block != "theorem"
                and re.search(r"assum|throughout", sentence.words)
                and "now" not in sentence.words.lower()
            )
            for chain in (
                context.in_sentence.get(sentence.number, ()) if is_standing or sentence in lead else ()
            ):
                with suppress(NoValueError):
                    trial = Conditions(context, self.own, Statement([]))
                    parts = trial.of([chain]) if set(chain.relations) <= set(ORDER) else []
                    if all(trees.names(part) <= set(self.own.parameters) for part in parts):
                        found += [part for part in parts if not trees.is_sign(part)]
        return list(dict.fromkeys(found)), any(_GOVERNING.search(sentence.words) for sentence in lead)


def taken_for_granted(
    context: Context, own: Readings, points: Points, fails: Truths, relevant: Truths
) -> Node | None:
    """An order such as a < K or c < 1 that leaves no counterexample, and that the paper's values keep."""
    for low, high in itertools.permutations(["", *own.parameters], 2):
        is_met = (points[low] if low else 1) < (points[high] if high else 1)
        valued = (each.values for each in context.values if {low, high} - {""} <= each.values.keys())
        pairs = ([exact_value(values.get(name, trees.ONE)) or 0 for name in (low, high)] for values in valued)
        if not (fails & is_met).any() and (relevant & is_met).sum() > 5 and all(a <= b for a, b in pairs):
            return trees.related(Name(low) if low else trees.ONE, "<", Name(high) if high else trees.ONE)
    return None
