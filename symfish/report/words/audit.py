"""An audit: a summary, then the errors, what stays open, and what holds."""

from collections.abc import Mapping
from typing import get_args

from symfish.audit import Audit, Finding
from symfish.derivation import Verdict
from symfish.report.document import Block, Document, Tally, Text, paragraph, say, section
from symfish.report.words.equilibria import counted
from symfish.report.words.finding import finding_card, model_name
from symfish.report.words.glossary import MADE_NAMES, glossary_blocks, methods_sentence
from symfish.report.words.notation import Notation
from symfish.report.words.review import is_review, review_blocks, review_listing

_GROUPS = {
    "conclusion": "Errors that change a conclusion",
    "refuted": "Errors",
    "harmless": "Harmless slips",
    "vacuous": "Claims whose hypotheses cannot be met",
    "undecided": "Undecided claims",
    "verified": "Verified claims",
    "unchecked": "Claims that could not be checked",
}

_MEANINGS: Mapping[Verdict, str] = {
    "verified": "a verified claim has a proof",
    "refuted": "a refuted one has an exact counterexample, or a proof that what it says exists does not",
    "vacuous": "a vacuous one has hypotheses that no point meets",
    "undecided": "an undecided one was neither proved nor refuted",
    "unchecked": "an unchecked one could not be put as a statement",
}

EXTRACTION = (
    "The claims were taken from a text extraction of the paper, which can lose a sign or an exponent; "
    "a slip that may be the extraction's and not the authors' is marked."
)


def audit_blocks(
    audit: Audit,
    notations: Mapping[str, Notation],
    *,
    extraction: bool = False,
    own: frozenset[str] = frozenset(),
) -> list[Block]:
    """`own` holds the names that the author has declared or defined."""
    if not audit.findings:
        return paragraph("There are no claims.")
    if is_review(audit):
        return review_blocks(audit, notations)
    verdicts = [verdict for verdict in get_args(Verdict) if audit.count(verdict)]
    meanings = "; ".join(_MEANINGS[verdict] for verdict in verdicts).replace(
        " one ", " claim ", "verified" not in verdicts
    )
    extracted = extraction or any(finding.claim.extraction for finding in audit.findings)
    corrected = any(finding.correction for finding in audit.findings)
    placed = any(finding.claim.where for finding in audit.findings)
    blocks = paragraph(_summary(audit), EXTRACTION * extracted)
    blocks.append(Tally(audit.tally))
    blocks += paragraph(
        f"{meanings[0].upper()}{meanings[1:]}.",
        "Every correction is itself verified, under what is given for its claim; the change is marked."
        * corrected,
        "The place after a claim's name refers to the source, not to this document." * placed,
    )
    statements = [p.tree for f in audit.findings for p in (f.claim.given, f.claim.statement) if p]
    declared = frozenset(name for notation in notations.values() for name in notation.names)
    blocks += glossary_blocks(statements, declared - MADE_NAMES.keys() | own)
    models = list(dict.fromkeys(finding.claim.model for finding in audit.findings))
    for key, title, findings in _grouped(audit):
        if key != "verified":
            cards = [
                finding_card(f, notations.get(f.claim.model), name_model=len(models) > 1) for f in findings
            ]
            blocks += section(title, f"audit:{key}", cards)
            continue
        body = paragraph(methods_sentence({finding.method for finding in findings}))
        for i, name in enumerate(models, 1):
            cards = [finding_card(f, notations.get(name)) for f in findings if f.claim.model == name]
            body += (
                section(f"On the {model_name(name)}", f"audit:verified-{i}", cards)
                if len(models) > 1
                else cards
            )
        blocks += section(title, "audit:verified", body)
    return blocks


def audit_listing(audit: Audit) -> Document:
    """For a terminal: what makes the audit fail, then the other errors, then a line for each other claim."""
    if is_review(audit):
        return review_listing(audit)
    findings = [finding for _, _, group in _grouped(audit) for finding in group]
    findings.sort(key=lambda finding: (finding.accepted, finding.verdict != "refuted"))
    cards = [finding_card(finding, terse=True) for finding in findings]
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
    if not refuted:
        return say("Of {}, none is refuted.", total)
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
        "Of {}, {} refuted as stated.{}",
        total,
        counted(len(refuted), "is", "are"),
        f" As judged in the derivation file, {judgement}." * bool(judgement),
    )
