"""Audits the claims of a derivation side by side, each in a process that is stopped at the time limit."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from symfish._progress import Progress
from symfish._workers import GiveUpAfter, Job, Outcome, run_all
from symfish.audit.cache import key_of, load_finding, store_finding
from symfish.audit.guesses import left_unchecked, seconds_for, without_false_alarm
from symfish.audit.meaning import ClaimContext
from symfish.audit.results import Audit, Finding
from symfish.derivation import Claim, Derivation
from symfish.errors import InputError
from symfish.language import tree
from symfish.time_limits import CLAIM_TIMEOUT


def audit_claims(
    derivation: Derivation,
    *,
    timeout: float = CLAIM_TIMEOUT,
    progress: Progress | None = None,
    refuted: Callable[[Claim], None] = lambda _: None,
) -> Audit:
    """A finding for each claim, with `timeout` seconds for each.

    A claim that overruns or crashes is undecided, unless its verdict was in by then. A statement that has
    no meaning, such as J[5,5] in a planar model, raises `InputError`. While there is work to wait for,
    `refuted` is told each false claim once, before its correction is sought.
    """
    if not timeout > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {timeout:g}")
    claims = derivation.claims
    contexts = [ClaimContext.of(derivation, claim) for claim in claims]
    keys = list(map(key_of, claims, contexts))
    findings = [
        load_finding(key, claim) if claim.statement else Finding(claim, "unchecked", "none")
        for key, claim in zip(keys, claims, strict=True)
    ]
    alike: dict[bytes, list[int]] = {}
    for index in (index for index, finding in enumerate(findings) if finding is None):
        alike.setdefault(keys[index], []).append(index)
    topics = {indices[0]: _topic(claims[indices[0]]) for indices in alike.values()}
    # Corrections take longest, so the topics and claims that may need them start first.
    false = Counter(topic for i, topic in topics.items() if _is_suspect(claims[i]))
    pending = sorted(
        topics, key=lambda i: (topics[i] != "", -false[topics[i]], topics[i], not _is_suspect(claims[i]))
    )
    errors: dict[int, InputError] = {}
    report = progress or (lambda *_: None)
    report("Claims", sum(map(bool, findings)), len(claims))
    for finding in findings if pending else ():
        if finding and finding.verdict == "refuted" and not finding.claim.recognised:
            refuted(finding.claim)
    untold = dict(alike)

    def watch(job: int, finding: Finding) -> None:
        for index in untold.pop(keys[pending[job]], ()) if finding.verdict == "refuted" else ():
            if not claims[index].recognised:
                refuted(claims[index])

    jobs: list[Job[Finding]] = [
        _job(claims[i], contexts[i], seconds_for(claims[i], timeout, len(claims))) for i in pending
    ]
    for outcome in run_all(jobs, timeout, watch=watch, topics=[topics[i] for i in pending]):
        first = pending[outcome.index]
        finding = _finding(claims[first], outcome, seconds_for(claims[first], timeout, len(claims)))
        error = outcome.error if isinstance(outcome.error, InputError) and outcome.value is None else None
        for index in alike[keys[first]]:
            findings[index] = replace(finding, claim=claims[index])
            if error and claims[index].recognised:
                findings[index] = left_unchecked(
                    claims[index], f"It has no meaning as read: {error.message}."
                )
            elif error:
                errors.setdefault(index, error)
        if outcome.status == "done":
            store_finding(keys[first], finding)
        report("Claims", sum(map(bool, findings)), len(claims))
        if errors and all(findings[: min(errors)]):
            raise errors[min(errors)]
    settled = tuple(without_false_alarm(finding) for finding in findings if finding)
    return Audit(derivation.title, settled, derivation.entries, derivation.warnings)


def _is_suspect(claim: Claim) -> bool:
    return claim.expect == "refuted" or bool(claim.recognised and claim.recognised.may_refute)


def _topic(claim: Claim) -> str:
    """Claims on one model share much work. Those on orbits share SciPy, which is slow to import."""
    nodes = tree.walk(claim.statement.tree) if claim.statement else ()
    follows_orbits = any(isinstance(n, tree.Call) and n.function in ("trajectory", "tends_to") for n in nodes)
    return "" if follows_orbits else claim.model


def _job(claim: Claim, context: ClaimContext, seconds: float) -> Job[Any]:
    from symfish.audit.judgement import judge  # slow to import, and not needed for cached findings

    return partial(_without_claim, seconds, judge, claim, context)


def _without_claim(
    seconds: float, judge: Callable[..., Iterator[Finding]], *task: object
) -> Iterator[Finding | GiveUpAfter]:
    """A claim carries its whole file, which need not be sent back; nor need a finding that is the same."""
    yield GiveUpAfter(seconds)
    yield from (replace(finding, claim=Claim("", None)) for finding, _ in groupby(judge(*task)))


def _finding(claim: Claim, outcome: Outcome[Finding], timeout: float) -> Finding:
    finding = outcome.value or Finding(
        claim, "undecided", "none", fix_verdict="undecided" if claim.fix else None
    )
    finding = replace(finding, claim=claim)
    if outcome.status == "done":
        return finding
    if outcome.status == "timeout":
        cause = f"reached the time limit of {timeout:g} s"
    else:
        cause = f"failed ({outcome.detail.replace('`', '')})"
    if finding.verdict == "undecided":
        return replace(
            finding, reason=finding.reason or f"The search for a proof or a counterexample {cause}."
        )
    if finding.verdict == "refuted" and not claim.exists:
        return replace(finding, reason=f"The search for a correction {cause}.")
    return finding
