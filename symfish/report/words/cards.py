"""What the cards of a terminal and of a report share."""

from symfish.audit import Correction, Finding
from symfish.derivation import Claim
from symfish.language import tree
from symfish.language.tree import Marked, Node
from symfish.report.document import Card, Text


def card_of(finding: Finding, where: str, remarks: tuple[str, ...], lines: list[tuple[str, Text]]) -> Card:
    said = tuple((label, text) for label, text in lines if text)
    claim = finding.claim
    return Card(finding.verdict, claim.id, where, str(claim.place), remarks, said, is_brief(finding))


def is_brief(finding: Finding) -> bool:
    return finding.verdict in ("verified", "unchecked") and finding.accepted


def remarks_on(finding: Finding, *, weigh: bool) -> tuple[str, ...]:
    """Unless asked to `weigh` it, an error leaves its impact to the heading that it stands under."""
    claim = finding.claim
    wrong = finding.verdict == "vacuous" or (weigh and finding.verdict == "refuted")
    remarks = [
        f"expected to be {claim.expect}" * (claim.expect not in (None, finding.verdict)),
        {"harmless": "harmless", "conclusion": "changes a conclusion", None: ""}[
            claim.impact if wrong else None
        ],
        "may be a slip of the text extraction" * (claim.extraction and finding.verdict != "verified"),
    ]
    return tuple(filter(None, remarks))


def as_printed(claim: Claim, correction: Correction | None) -> Node:
    """The statement, with a mark on what the correction replaces."""
    assert claim.statement is not None
    if not correction or correction.kind not in ("edit", "value"):
        return claim.statement.tree
    return _marked(
        claim.statement.tree, {n.span for n in tree.walk(correction.tree) if isinstance(n, Marked)}
    )


def as_corrected(claim: Claim, correction: Correction) -> Node:
    if correction.kind != "author" or claim.statement is None:
        return correction.tree
    return tree.marked_difference(correction.tree, claim.statement.tree)


def _marked(node: Node, spans: set[tuple[int, int]]) -> Node:
    if node.span in spans and node.span != (0, 0):
        return Marked(node)
    return tree.map_children(node, lambda child: _marked(child, spans))


def has_other_fix(finding: Finding) -> bool:
    """Whether the file's `fix` has a verdict that is not shown as the correction."""
    is_shown = (
        finding.correction and finding.correction.kind == "author" and finding.fix_verdict == "verified"
    )
    return finding.fix_verdict is not None and not is_shown
