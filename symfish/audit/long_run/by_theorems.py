"""The verdict that the theorems on the long run reach, with its proof in words."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from symfish.algebra.decide import Decision, holds_at
from symfish.algebra.decide import formula as f
from symfish.algebra.signs import SYMPY_RELATIONS
from symfish.analysis.long_run import (
    Counterexample,
    Effort,
    UnprovedError,
    at_rest,
    counterexample,
    disprove,
    instance,
    prove,
    readable,
)
from symfish.analysis.results import Step
from symfish.audit import explanation
from symfish.audit.long_run.reading import Case, sought_cases
from symfish.audit.question import Question, Settlement
from symfish.audit.results import ExactPoint, Finding
from symfish.audit.samples import scatter
from symfish.effort_limits import LONG_RUN_SAMPLES, QUICK_ROUNDS
from symfish.language.printing import plain
from symfish.model import Model

_DECISIVE = ("Lyapunov function", "Poincaré-Bendixson", "monotone system")
"""They name a proof even if it ends with the states that merely follow."""


def apply_theorems(question: Question, finding: Finding) -> tuple[Settlement, Finding] | None:
    """A start at an equilibrium is sought first, then a proof, and then a harder counterexample."""
    cases = sought_cases(question, finding.claim.lyapunov)
    if cases is None:
        return None
    model = question.context.model
    cases = [case for case in cases if question.decide(case.condition, 1).possible is not False]
    single = [(case.condition, *case.goals[0]) for case in cases if len(case.goals) == 1]
    for condition, goal, holds in single:
        if not holds and (found := at_rest(model, condition, goal, Effort())):
            return _with_point(question, finding, found)
    try:
        proofs: dict[f.Formula, list[Step]] = {}
        for case in cases:
            proofs.setdefault(case.condition, []).extend(_excluded(model, case))
        return _without_point(question, finding, proofs)
    except UnprovedError as error:
        reason = f"No theorem applies: symfish could not prove {_sentences([error.step], model)}."
    for condition, goal, holds in single:
        search = instance if holds else counterexample
        if found := search(model, condition, goal, Effort(), _samples(question, condition)):
            return _with_point(question, finding, found)
    return Settlement("undecided", Decision(None)), replace(finding, reason=reason)


def is_proved(question: Question) -> bool:
    """Whether the theorems leave no counterexample, to a statement whose hypotheses can be met."""
    with contextlib.suppress(UnprovedError):
        cases = sought_cases(question, None)
        for case in cases or ():
            if question.decide(case.condition, 1).possible is not False:
                _excluded(question.context.model, case)
        return cases is not None
    return False


def _excluded(model: Model, case: Case) -> tuple[Step, ...]:
    """A proof that the case holds no point."""
    errors = []
    for goal, holds in case.goals:
        try:
            return (disprove if holds else prove)(model, case.condition, goal, Effort())
        except UnprovedError as error:
            errors.append(error)
    raise errors[0] if errors else UnprovedError("that the rest of the statement holds")


def _samples(question: Question, condition: f.Formula) -> Iterator[dict[Any, Any]]:
    for sample in scatter(f.assume_unknown(condition, False), question.context.order, LONG_RUN_SAMPLES):
        yield sample.exact


def _with_point(question: Question, finding: Finding, found: Counterexample) -> tuple[Settlement, Finding]:
    model = question.context.model
    point = ExactPoint(
        explanation.coordinates(question, found.point), idle=() if found.has_start else model.states
    )
    finding = _explained(question, finding, found.proof)
    if question.exists:
        finding = replace(finding, verdict="verified", witness=point)
    else:
        finding = replace(finding, verdict="refuted", counterexample=point)
    return Settlement(finding.verdict, Decision(True, dict(found.point))), finding


def _without_point(
    question: Question, finding: Finding, proofs: dict[f.Formula, list[Step]]
) -> tuple[Settlement, Finding]:
    """Each proof holds only in its own case, so of several each says which that is."""
    if not question.decide(question.hypothesis, QUICK_ROUNDS).possible:
        points = _samples(question, question.hypothesis)
        if not any(holds_at(question.hypothesis, point) for point in points):
            raise UnprovedError("that any point meets the hypotheses")
    finding = _explained(question, finding, (step for proof in proofs.values() for step in proof))
    if len(proofs) > 1:
        parts = ([_opening(question, case, i), *proof] for i, (case, proof) in enumerate(proofs.items(), 1))
        finding = replace(finding, reason=" ".join(_sentences(p, question.context.model) for p in parts))
    finding = replace(finding, verdict="refuted" if question.exists else "verified")
    return Settlement(finding.verdict, Decision(False)), finding


def _opening(question: Question, condition: f.Formula, number: int) -> Step:
    own = [part for part in f.conjuncts(condition) if part not in f.conjuncts(question.hypothesis)]
    atoms = [part for part in own if isinstance(part, f.Atom) and "#" not in str(part.value)]
    if not own:
        return Step("", "In any case the following holds.")
    if atoms != own:
        return Step("", f"Take case {number} of the statement's conditions.")
    relations = (SYMPY_RELATIONS[atom.signs](atom.value, 0, evaluate=False) for atom in atoms)
    return Step("", "Let {}.", (tuple(relations),))


def _explained(question: Question, finding: Finding, proof: Iterable[Step]) -> Finding:
    steps = list(proof)
    methods = [step.method for step in steps if step.method] or ["invariant region"]
    decisive = [method for method in methods if method in _DECISIVE] if methods[-1] == "limit set" else []
    return replace(
        finding,
        method=(decisive or methods)[-1],
        reason=_sentences(steps, question.context.model),
        evidence="",
        excluded=explanation.excluded_denominators(question),
    )


def _sentences(steps: Iterable[Step], model: Model) -> str:
    def show(value: Any) -> str:
        return f"`{plain(value, model.parameters, model.states)}`"

    return " ".join(step.written(show) for step in readable(steps, model))
