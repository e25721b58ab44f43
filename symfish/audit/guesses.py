"""The findings on claims that were recognised in a manuscript, and so may not be what their author meant."""

from dataclasses import replace

from symfish.audit.results import Finding
from symfish.derivation import Claim
from symfish.effort_limits import SHARE_FOR_A_GUESS, SHARE_FOR_A_SUSPECT, SHARE_FOR_ALL_GUESSES


def seconds_for(claim: Claim, timeout: float, claims: int) -> float:
    """A paper has a hundred claims or more, and a proof that does not come soon seldom comes."""
    if not claim.recognised:
        return timeout
    share = max(SHARE_FOR_A_GUESS, min(SHARE_FOR_ALL_GUESSES / claims, SHARE_FOR_A_SUSPECT))
    return timeout * (SHARE_FOR_A_SUSPECT if claim.recognised.may_refute else share)


def without_false_alarm(finding: Finding) -> Finding:
    """A counterexample to a guess shows only that the guess was bad, unless the reading is certain."""
    claim = finding.claim
    if not claim.recognised or claim.statement is None:
        return finding
    if finding.verdict == "vacuous":
        return left_unchecked(claim, f"It was read as “{claim.recognised.reading}”, which no point meets.")
    is_sure = claim.recognised.may_refute and finding.fix_verdict not in ("refuted", "vacuous")
    if finding.verdict == "refuted" and (not is_sure or finding.caveat):
        reason = (
            f"Read as “{claim.recognised.reading}”, it fails at some points, which its author may not mean."
        )
        return left_unchecked(claim, reason)
    return replace(finding, claim=replace(claim, fix=None), fix_verdict=None)


def left_unchecked(claim: Claim, reason: str) -> Finding:
    origin = claim.recognised and replace(claim.recognised, reading="", change="")
    note = Claim(claim.id, None, model=claim.model, note=reason, place=claim.place, recognised=origin)
    return Finding(note, "unchecked", "none")
