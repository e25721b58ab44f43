"""One claim from start to end. Each finding that is yielded improves on the one before it.

The work may be stopped at any moment, so the verdict comes before its explanation and its correction.
No verdict and no correction is yielded before the second opinion has been heard.
"""

from collections.abc import Iterator
from dataclasses import replace

from symfish.audit import explanation, linearisation
from symfish.audit.certificate import signed_form
from symfish.audit.dissent import dissent, dissent_from_proof
from symfish.audit.long_run import settle_long_run, with_correction
from symfish.audit.meaning import ClaimContext
from symfish.audit.question import Question, Settlement
from symfish.audit.results import Correction, ExactPoint, Finding
from symfish.derivation import Claim
from symfish.effort_limits import ALL_ROUNDS, QUICK_ROUNDS
from symfish.language.printing import plain
from symfish.language.tree import marked_difference


def judge(claim: Claim, context: ClaimContext) -> Iterator[Finding]:
    """Findings on a claim that has a statement. An undecided one without a reason is not final."""
    assert claim.statement is not None
    question = Question.pose(context, claim.given, claim.statement, claim.exists)
    fix = Question.pose(context, claim.given, claim.fix, claim.exists) if claim.fix else None
    finding = Finding(claim, "undecided", "none", fix_verdict="undecided" if fix else None)
    settlement = question.settle(QUICK_ROUNDS)
    if settlement.verdict == "undecided":
        from symfish.audit.evidence import gather_evidence  # needs NumPy, as corrections do

        reason = _sentence(settlement.decision.reason)
        yield (finding := replace(finding, reason=reason))
        for finding in settle_long_run(question, finding):  # noqa: B020
            yield finding
        if finding.verdict == "undecided":
            yield (finding := replace(finding, evidence=finding.evidence or gather_evidence(question)))
        if finding.verdict != "undecided" or finding.reason != reason:
            if fix:
                yield (finding := _noting(*_judged_fix(finding, fix)))
            yield with_correction(question, finding)
            return
        if not settlement.decision.is_final:
            settlement = question.settle(ALL_ROUNDS)
    if fault := dissent(question, settlement):
        settlement = replace(settlement, verdict="undecided")
        yield (finding := replace(finding, reason=fault))
    else:
        yield (finding := _decided(finding, question, settlement))
    fault = ""
    if fix:
        finding, fault = _judged_fix(finding, fix)
        yield _noting(finding, fault)
    yield (finding := _noting(_explained(finding, question, settlement), fault))
    if settlement.crossing:
        return
    caveats = (linearisation.caveat(question, settlement), explanation.share_caveat(question, finding))
    yield (finding := replace(finding, caveat=" ".join(filter(None, caveats))))
    is_wanted = not claim.recognised or (claim.recognised.may_refute and not finding.correction)
    if finding.verdict == "refuted" and not claim.exists and is_wanted:
        from symfish.audit.correction import find_correction

        if found := find_correction(question, settlement.decision.point, claim.keep_left):
            fault = dissent_from_proof(question, found.tree, f"the correction `{found.statement}`")
            yield _noting(finding, fault) if fault else replace(finding, correction=found)


def _judged_fix(finding: Finding, fix: Question) -> tuple[Finding, str]:
    """With the verdict on the file's own `fix`, and what the second opinion has against that."""
    fixed = fix.settle(ALL_ROUNDS, tidy=False)
    fault = dissent(fix, fixed, "the `fix`")
    verdict = "undecided" if fault else fixed.verdict
    if fixed.verdict == "undecided":
        blank = Finding(finding.claim, "undecided", "none")
        verdict = [blank, *settle_long_run(fix, blank)][-1].verdict
    finding = replace(finding, fix_verdict=verdict)
    if finding.verdict == "refuted" and verdict == "verified":
        text = plain(fix.statement.tree)
        correction = Correction("author", text, fix.statement.tree, f"it should be `{text}`")
        if (origin := finding.claim.recognised) and finding.claim.statement:
            marked = marked_difference(fix.statement.tree, finding.claim.statement.tree)
            correction = Correction("edit", text, marked, origin.change)
        finding = replace(finding, correction=correction)
    return finding, fault


def _noting(finding: Finding, sentence: str) -> Finding:
    return replace(finding, reason=f"{finding.reason} {sentence}".strip())


def _decided(finding: Finding, question: Question, settlement: Settlement) -> Finding:
    verdict, decision = settlement.verdict, settlement.decision
    if verdict == "undecided":
        return replace(finding, reason=_sentence(decision.reason))
    finding = replace(
        finding, verdict=verdict, evidence="", reason="", excluded=explanation.excluded_denominators(question)
    )
    if settlement.crossing:
        return replace(
            finding, method="sign change", reason=explanation.enclosure(question, settlement.crossing)
        )
    if decision.possible:
        point = ExactPoint(explanation.coordinates(question, decision.point))
        if question.exists:
            return replace(finding, method="witness", witness=point)
        return replace(finding, method="counterexample", counterexample=point)
    method, reason = explanation.method(question, decision)
    if verdict == "vacuous":
        method = method.replace("identity", "factors and signs")
        poles = " and leaves the denominators nonzero" if question.denominators else ""
        reason = f"No point meets the hypotheses{poles}."
    elif question.exists:
        reason = f"There is no such point. {reason}"
    return replace(finding, method=method, reason=reason)


def _explained(finding: Finding, question: Question, settlement: Settlement) -> Finding:
    if point := finding.counterexample or finding.witness:
        point = replace(
            point,
            sides=explanation.sides(question, settlement.decision.point),
            idle=explanation.idle_variables(question),
        )
        return replace(finding, witness=point) if question.exists else replace(finding, counterexample=point)
    if finding.verdict == "verified" and (certificate := signed_form(question)):
        reason = "Under the hypotheses, the sign is evident term by term."
        return replace(finding, method="sum of positive terms", reason=reason, certificate=certificate)
    return finding


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}." if clause else ""
