"""The theorems on the long run, each with its proof."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import sympy

from symfish.analysis.results import Analysis, Step, Theorem
from symfish.language import tree
from symfish.report.document import Block, Phrase, Steps, Strong, Text, joined, listed, paragraph, say
from symfish.report.words.notation import Notation
from symfish.report.words.threshold import Terms

_TITLES = {
    "bounded": "Positivity and boundedness.",
    "global stability": "Global stability.",
    "permanence": "Permanence.",
    "cycle": "A closed orbit.",
}
_LONGEST_INLINE = 14
"""Operations in a formula that is not set off."""


def long_run_blocks(analysis: Analysis, write: Notation, *, is_familiar: bool = False) -> list[Block]:
    """If the report has proved such theorems already, these proofs are left to those who ask."""
    if (found := analysis.long_run) is None:
        return []
    kinds, statements = _kinds(analysis), theorem_statements(analysis, write)
    proofs = [joined(_proof(theorem.proof, write)) for theorem in found.theorems]
    lead, claims = statements[: len(statements) - len(proofs)], statements[len(statements) - len(proofs) :]
    blocks = paragraph(*statements) + write.steps(*proofs) if is_familiar else paragraph(*lead)
    for theorem, claim, proof in () if is_familiar else zip(found.theorems, claims, proofs, strict=True):
        blocks += paragraph(claim) if write.brief else paragraph(Strong(_TITLES[theorem.kind]), claim)
        blocks += [Steps(proof, is_open=True)] if write.brief else paragraph(Strong("Proof."), proof)
    topics = {
        "bounded": "boundedness",
        "permanence": "permanence",
        "cycle": "a closed orbit",
        "global stability": "global stability",
    }
    unproved = [t for t in found.unproved if t != "interior" or "endemic" not in found.unproved]
    missing = listed(
        (topics.get(t) or f"global stability of the {kinds.get(t, t)} equilibrium" for t in unproved),
        "or",
    )
    return blocks + paragraph(say("No proof was found of {}.", missing) if missing else ())


def _kinds(analysis: Analysis) -> dict[str, str]:
    terms = Terms.of(analysis)
    return {"disease-free": terms.healthy, "endemic": terms.endemic}


def theorem_statements(analysis: Analysis, write: Notation) -> list[Text]:
    """A sentence for each theorem, after one on the shares if they assume any."""
    found, kinds = analysis.long_run, _kinds(analysis)
    if found is None or not found.theorems:
        return []
    bounds = listed(write(share < 1) for share in found.shares)
    claims = [_statement(each, kinds.get(each.subject, each.subject), write) for each in found.theorems]
    return [say("Here {}.", bounds), *claims] if bounds else claims


def _statement(theorem: Theorem, kind: str, write: Notation) -> Text:
    lead = write.only_if(theorem.hypothesis, "If {}, then every") or "Every"
    if theorem.kind == "bounded":
        return say("{} solution exists for all later times, is bounded, and has no negative state.", lead)
    if theorem.kind == "permanence":
        return say("{} positive solution ends up between the same two positive bounds.", lead)
    if theorem.kind == "cycle":
        return say(
            "{} is a closed orbit with both states positive.",
            write.only_if(theorem.hypothesis, "If {}, then there") or "There",
        )
    starts = write.only_if(theorem.starts, " that starts with {}")
    if theorem.limit:
        return say(
            "{} solution{} tends to the {} equilibrium {}.",
            lead,
            starts,
            kind,
            write(write.point(theorem.limit)),
        )
    return say("{} solution{} tends to the {} equilibrium.", lead, starts, kind)


def _proof(steps: Sequence[Step], write: Notation) -> Iterator[Text]:
    """A step that is taken for one state after another is told once."""
    for _, alike in groupby(steps, key=lambda step: step.text if _state_of(step) else step):
        first, *others = alike
        states = joined((write(state) for step in others if (state := _state_of(step))), ", then for ")
        yield joined([_sentence(first, write), say("The same then goes for {}.", states) if others else ()])


def _state_of(step: Step) -> sympy.Symbol | None:
    """The one state of which the step speaks, if its formulas say no more than that it is 0."""
    state = step.formulas[-1] if step.formulas else None
    if not isinstance(state, sympy.Symbol):
        return None
    zero = sympy.Eq(state, 0, evaluate=False)
    return state if all(part in (state, zero, (state,), (zero,)) for part in step.formulas) else None


def _sentence(step: Step, write: Notation) -> Text:
    def marked(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Name) and node.name.endswith("'"):
            return tree.Call("rate", (tree.Name(node.name[:-1]),))
        return tree.map_children(node, marked)

    def shown(value: Any) -> Phrase:
        if isinstance(value, tuple):
            return listed(map(shown, value))
        formula = write(marked(write.tree(value)))
        return write.show(formula) if sympy.count_ops(value) > _LONGEST_INLINE else formula

    return say(step.text, *map(shown, step.formulas))
