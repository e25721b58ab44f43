"""An audit: its errors in a line each; then in full the errors, what stays open, and what holds."""

from collections.abc import Collection, Mapping
from itertools import islice
from typing import get_args

from symfish.audit import Audit, Finding, Proof
from symfish.derivation import Verdict
from symfish.language import tree
from symfish.report.document import (
    Block,
    Bullets,
    Document,
    Section,
    Strong,
    Tally,
    Text,
    all_formulas,
    joined,
    paragraph,
    say,
    section,
)
from symfish.report.words.equilibria import counted
from symfish.report.words.finding import claim_clause, correction_sentence, report_card
from symfish.report.words.review import is_review, review_blocks, review_listing
from symfish.report.words.settings import Setting
from symfish.report.words.terminal_cards import terminal_card

_MOST_IN_BRIEF = 12
_LONGEST_IN_BRIEF = 90
"""Nodes in the formulas of an error that is told in a line or two."""
_GROUPS = {
    "conclusion": "Errors that change a conclusion",
    "refuted": "Errors",
    "harmless": "Harmless slips",
    "vacuous": "Claims whose hypotheses cannot be met",
    "undecided": "Undecided claims",
    "verified": "Verified claims",
    "unchecked": "Claims that could not be checked",
}

EXTRACTION = (
    "The claims were taken from a text extraction of the paper, which can lose a sign or an exponent; "
    "a slip that may be the extraction's and not the authors' is marked."
)


def audit_findings(audit: Audit, settings: Mapping[str, Setting]) -> list[Block]:
    """How many claims are false, and those that are not known to be harmless: the gravest kind."""
    errors = next((found for key, _, found in _grouped(audit) if key in ("conclusion", "refuted")), [])
    if not errors:
        return paragraph(_summary(audit)) if audit.findings else []
    told = [_in_brief(finding, _setting(finding, settings)) for finding in errors]
    shown = dict(islice(((i, text) for i, text in enumerate(told) if text), _MOST_IN_BRIEF))
    places: dict[str, list[str]] = {}
    for finding in (finding for i, finding in enumerate(errors) if i not in shown):
        places.setdefault(finding.claim.where, []).append(finding.claim.id)
    others = "; ".join(", ".join(ids) + f" ({where})" * bool(where) for where, ids in places.items())
    items = [
        *shown.values(),
        *[say("{} the audit for {}.", "See also" if shown else "See", others)] * bool(others),
    ]
    lead = "These errors change a conclusion:" if errors[0].claim.impact and len(errors) > 1 else ""
    return [*paragraph(_summary(audit), lead), Bullets(tuple(items))]


def _in_brief(finding: Finding, setting: Setting) -> Text:
    """The claim and its correction; or if they are long the change; or else nothing."""
    claim, speak, found = finding.claim, setting.speaker(finding.claim), finding.correction
    stated, correction = claim_clause(finding, speak), correction_sentence(finding, setting, "Correct: ")
    name = Strong((claim.where[:1].upper() + claim.where[1:] or claim.id).rstrip(".") + ".")
    about = say(" for {}", setting.called) if setting.called else ()
    doubt = "This may be a slip of the text extraction." * claim.extraction
    if _size(stated + correction) <= _LONGEST_IN_BRIEF / (2 if found and found.kind != "hypothesis" else 1):
        return joined([name, say("Claimed{}: {}.", about, stated), correction or "It is false.", doubt])
    change = speak.prose(found.summary) if found and found.kind == "edit" else ()
    if not change or _size(change) > _LONGEST_IN_BRIEF / 2:
        return ()
    return joined([name, say("In {}{}:", claim.id, about) if claim.where or about else (), change, doubt])


def _size(text: Text) -> int:
    return sum(1 for formula in all_formulas(paragraph(text)) for _ in tree.walk(formula.tree))


def _setting(finding: Finding, settings: Mapping[str, Setting]) -> Setting:
    return settings.get(finding.claim.model) or Setting.alone(finding.claim)


def audit_blocks(
    audit: Audit,
    settings: Mapping[str, Setting],
    *,
    extraction: bool = False,
    proofs: Mapping[str, Proof] | None = None,
    sections: Collection[str] = ("errors", "claims"),
) -> list[Block]:
    if not audit.findings:
        return paragraph("There are no claims.")
    if is_review(audit):
        return review_blocks(audit, settings, proofs)
    findings = audit.findings
    blocks = paragraph(
        "A claim speaks of all the states and parameter values that the model and its hypotheses allow, "
        "except those at which one of its denominators vanishes. Any other letter is a real number, and "
        "stability is that of the linearisation.",
        "An approximate equality gives the value rounded or cut off."
        * any(
            "~" in getattr(node, "operators", ())
            for f in findings
            if f.claim.statement
            for node in tree.walk(f.claim.statement.tree)
        ),
        "Each correction is itself proved, under the hypotheses of its claim."
        * any(f.correction for f in findings),
        "The first place after a claim's name is one in the source." * any(f.claim.where for f in findings),
        EXTRACTION * (extraction or any(f.claim.extraction for f in findings)),
    )
    blocks.append(Tally(audit.tally))
    for key, title, found in _grouped(audit):
        if ("claims" if key in ("verified", "unchecked") else "errors") not in sections:
            continue
        cards: list[Block] = [report_card(f, _setting(f, settings), proofs) for f in found]
        body = _by_model(audit, found, cards, settings) if key == "verified" else cards
        blocks += section(title, f"audit:{key}", body)
    return blocks


def _by_model(
    audit: Audit, found: list[Finding], cards: list[Block], settings: Mapping[str, Setting]
) -> list[Block]:
    body = paragraph(
        "Each is proved by substitution and factoring, or by an exact point, unless another method is named."
    )
    models = list(dict.fromkeys(finding.claim.model for finding in audit.findings))
    if not models[1:]:
        return body + cards
    for name in sorted(models, key=[*settings, *models].index):
        own = [card for finding, card in zip(found, cards, strict=True) if finding.claim.model == name]
        called = settings[name].called if name in settings else say("model “{}”", name)
        label = f"audit:verified-{models.index(name) + 1}"
        body += [Section(say("On the {}", called), label, tuple(own), run_in=True)] * bool(own)
    return body


def audit_listing(audit: Audit) -> Document:
    """For a terminal: what makes the audit fail, then the other errors, then a line for each other claim."""
    if is_review(audit):
        return review_listing(audit)
    findings = [finding for _, _, group in _grouped(audit) for finding in group]
    findings.sort(key=lambda finding: (finding.accepted, finding.verdict != "refuted"))
    cards = [terminal_card(finding) for finding in findings]
    failed = sum(not finding.accepted for finding in findings)
    expected = not failed and any(f.verdict not in ("verified", "unchecked") for f in findings)
    outcome = f"{failed} not accepted." if failed else "All are as expected." * expected
    extracted = any(finding.claim.extraction for finding in findings)
    name = f"{audit.title.rstrip('.')}." * bool(audit.title)
    return Document(
        "", (*cards, *paragraph(EXTRACTION * extracted), *paragraph(name, _tally(audit), outcome))
    )


def _grouped(audit: Audit) -> list[tuple[str, str, list[Finding]]]:
    """The findings under their keys and headings, the gravest first."""
    groups: dict[str, list[Finding]] = {key: [] for key in _GROUPS}
    for finding in audit.findings:
        impact = finding.claim.impact if finding.verdict == "refuted" else None
        groups[impact or finding.verdict].append(finding)
    titles = _GROUPS | ({"refuted": "Other errors"} if groups["conclusion"] else {})
    return [(key, titles[key], found) for key, found in groups.items() if found]


def _tally(audit: Audit) -> str:
    """10 claims: 6 verified, 3 refuted, 1 vacuous."""
    counts = ", ".join(f"{audit.count(v)} {v}" for v in get_args(Verdict) if audit.count(v))
    total = len(audit.findings)
    return f"{total} claim{'s' * (total != 1)}{': ' * bool(counts)}{counts}."


def _summary(audit: Audit) -> Text:
    refuted = [finding for finding in audit.findings if finding.verdict == "refuted"]
    total = counted(len(audit.findings), "claim")
    open_ones = {verdict: audit.count(verdict) for verdict in ("vacuous", "undecided")}
    others = " and ".join(f"{counted(n, 'is', 'are')} {verdict}" for verdict, n in open_ones.items() if n)
    besides = f" Besides, {others}." * bool(others)
    if not refuted:
        return say("No claim is refuted. {}", _tally(audit))
    grave, harmless = (
        sum(f.claim.impact == impact for f in refuted) for impact in ("conclusion", "harmless")
    )
    weighed = [
        counted(grave, "changes a conclusion", "change a conclusion") * bool(grave),
        counted(harmless, "is harmless", "are harmless") * bool(harmless),
    ]
    judgement = " and ".join(filter(None, weighed))
    if harmless == len(refuted):
        judgement = "none changes a conclusion" if harmless > 1 else "it is harmless"
    elif grave == len(refuted):
        judgement = "each changes a conclusion" if grave > 1 else "it changes a conclusion"
    return say(
        "Of {}, {} refuted as stated.{}{}",
        total,
        counted(len(refuted), "is", "are"),
        f" As judged in the derivation file, {judgement}." * bool(judgement),
        besides,
    )
