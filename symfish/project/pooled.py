"""The work on several derivations in one pool, so that no core waits for the last job of each file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from symfish._workers import available_cores, run_all
from symfish.audit import Audit, audit_claims
from symfish.derivation import Claim, Derivation, under_one_limit
from symfish.manuscript import MarkedDerivation, in_place
from symfish.model import FrozenMap
from symfish.project.loading import load, load_with
from symfish.readers import parse_model
from symfish.time_limits import CLAIM_TIMEOUT, SECTION_TIMEOUT

if TYPE_CHECKING:
    from symfish._progress import Progress
    from symfish.report import DerivationResults

_SECONDS_TO_LOAD = 15.0
"""A file that takes longer, or fails, is read again alone, where each step has its own limit and error."""


def load_all(sources: Sequence[Path], progress: Progress | None = None) -> list[Derivation]:
    """Of several faulty files, the first is blamed."""
    if len(sources) == 1:
        return [load_with(sources[0], progress=progress)]
    from symfish.audit import judge  # noqa: F401 - once, and not in each process that is forked

    parse_model("x' = 1 - x")  # and so with the parser's tables, and what SymPy imports at its first sum

    jobs = [partial(under_one_limit, partial(load, source)) for source in sources]
    # With more workers than cores, a long file is less likely to be left until last.
    loaded = {o.index: o.value for o in run_all(jobs, _SECONDS_TO_LOAD, 2 * available_cores())}
    return [loaded[index] or load(source) for index, source in enumerate(sources)]


def audit_all(
    derivations: Sequence[Derivation],
    timeout: float | None,
    progress: Progress | None,
    refuted: Callable[[Claim], None] | None = None,
) -> list[Audit]:
    """For each derivation, the audit that it would get alone. `refuted` is told errors as they are found."""
    # A later link of a chain may yet be cleared, if the slip lies in the link before it.
    marked = [d for d in derivations if isinstance(d, MarkedDerivation)]
    links = [c for d in marked for c in d.claims if c.id in d.steps and d.steps[c.id].link.shortcut]

    def tell(claim: Claim) -> None:
        if refuted and not any((link.id, link.place) == (claim.id, claim.place) for link in links):
            refuted(claim)

    seconds = timeout or CLAIM_TIMEOUT
    findings = iter(
        audit_claims(_joined(derivations), timeout=seconds, progress=progress, refuted=tell).findings
    )
    audits = []
    for derivation in derivations:
        own = zip(islice(findings, len(derivation.claims)), derivation.claims, strict=True)
        named = tuple(replace(f, claim=replace(f.claim, model=claim.model)) for f, claim in own)
        found = Audit(derivation.title, named, derivation.entries, derivation.warnings)
        audits.append(in_place(derivation, found, seconds, progress))
    return audits


def results_of_all(
    derivations: Sequence[Derivation], timeout: float | None, progress: Progress | None
) -> list[DerivationResults]:
    """For each derivation, the results and the audit that it would get alone."""
    from symfish.report import DerivationResults, derive_all

    audits = audit_all(derivations, timeout, progress)
    models = iter(
        derive_all(_joined(derivations), timeout=timeout or SECTION_TIMEOUT, progress=progress).models
    )
    all_results = []
    for derivation, audit in zip(derivations, audits, strict=True):
        entries = derivation.entries.values()
        own = (
            replace(s, entry=entry) for s, entry in zip(islice(models, len(entries)), entries, strict=True)
        )
        all_results.append(DerivationResults(derivation, tuple(own), audit if derivation.claims else None))
    return all_results


def _joined(derivations: Sequence[Derivation]) -> Derivation:
    """One derivation with all their models, each under a name that tells its file."""
    numbered = list(enumerate(derivations))
    entries = [
        replace(entry, name=f"{number}/{entry.name}", parent=entry.parent and f"{number}/{entry.parent}")
        for number, derivation in numbered
        for entry in derivation.entries.values()
    ]
    claims = (replace(claim, model=f"{number}/{claim.model}") for number, d in numbered for claim in d.claims)
    return Derivation("", Path(), FrozenMap({entry.name: entry for entry in entries}), tuple(claims))
