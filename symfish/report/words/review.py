"""The audit of a manuscript that has no marks: its errors, how much was checked, and each formula in turn."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

from symfish.audit import Audit, Finding, Proof
from symfish.report.document import (
    Block,
    Bullets,
    Card,
    Code,
    Document,
    Math,
    Tally,
    Text,
    joined,
    listed,
    paragraph,
    say,
    section,
    warning,
)
from symfish.report.words.equilibria import counted
from symfish.report.words.finding import correction_sentence, report_card
from symfish.report.words.notation import Notation
from symfish.report.words.settings import Setting
from symfish.report.words.terminal_cards import terminal_card

_LONGEST_QUOTE = 400
_LONGEST_IN_A_LIST = 70


def is_review(audit: Audit) -> bool:
    return any(finding.claim.recognised for finding in audit.findings)


def review_listing(audit: Audit) -> Document:
    """For a terminal."""
    errors = [_card(f) for f in audit.findings if f.verdict == "refuted"]
    others = [_line(finding) for finding in audit.findings if finding.verdict != "refuted"]
    blocks = [*errors, *paragraph(_extent(audit)), *_systems(audit), *(line for line, _ in groupby(others))]
    return Document("", (*blocks, *paragraph(_outcome(audit))))


def review_blocks(
    audit: Audit, settings: Mapping[str, Setting], proofs: Mapping[str, Proof] | None
) -> list[Block]:
    errors = [finding for finding in audit.findings if finding.verdict == "refuted"]
    blocks = paragraph(_outcome(audit))
    blocks += [Bullets(tuple(_error_in_short(f, settings) for f in errors))] * bool(errors)
    blocks += paragraph(_extent(audit)) + _systems(audit)
    blocks += [block for doubt in audit.warnings for block in warning(Notation().sentence(doubt))]
    blocks.append(Tally(audit.tally))
    files = groupby(
        audit.findings, key=lambda finding: finding.claim.recognised and finding.claim.recognised.file
    )
    for number, (file, findings) in enumerate(files, 1):
        cards = [
            _card(finding, settings.get(finding.claim.model) or Setting.alone(finding.claim), proofs)
            for finding in sorted(findings, key=lambda finding: finding.claim.place.line)
        ]
        blocks += section(f"The formulas of {file}", f"review:{number}", cards)
    return blocks


def _outcome(audit: Audit) -> Text:
    errors = audit.count("refuted")
    found = f"{counted(errors, 'error was', 'errors were')} found" if errors else "no error was found"
    return say("{}{}.", found[0].upper(), found[1:])


def _extent(audit: Audit) -> Text:
    decided = audit.count("verified") + audit.count("refuted")
    counts = ", ".join(f"{count} {verdict}" for verdict, count in audit.tally)
    return say(
        "Statements decided: {} of the {} seen ({}). The paper has no marks, so each verdict holds under "
        "the reading that it names. What is unchecked or undecided may be right or wrong.",
        decided,
        len(audit.findings),
        counts,
    )


def _systems(audit: Audit) -> list[Block]:
    items = []
    for entry in audit.models.values():
        write = Notation.of(entry.model)
        states = listed(map(write, entry.model.states))
        notes = map(write.sentence, entry.model.notes)
        file = entry.place.file.replace("\\", "/").rpartition("/")[2]
        items.append(
            joined([say("{}, at {}:{}, with {}.", entry.name, file, entry.place.line, states), *notes])
        )
    return [*paragraph("The systems that were read:"), Bullets(tuple(items))]


def _quoted(finding: Finding, longest: int) -> Code:
    text = finding.claim.recognised.printed if finding.claim.recognised else ""
    return Code(text if len(text) <= longest else text[: longest - 4] + " ...")


def _reading(finding: Finding, write: Notation) -> Text:
    claim = finding.claim
    return write.sentence(claim.recognised.reading) if claim.recognised and claim.statement else ()


def _card(
    finding: Finding, setting: Setting | None = None, proofs: Mapping[str, Proof] | None = None
) -> Card:
    """With no `setting` it is for a terminal."""
    claim = finding.claim
    card = report_card(finding, setting, proofs) if setting else terminal_card(finding)
    reading = _reading(finding, setting.write if setting else Notation())
    if claim.statement is None or not card.brief:
        lines = (("Printed", (_quoted(finding, _LONGEST_QUOTE),)), ("Reading", reading), *card.lines)
    else:
        lines = (("", joined([say("Read as: {}", reading), *(text for _, text in card.lines)])),)
    name = f"line {claim.place.line}" if setting else card.name
    where = claim.model * (claim.model != "model" and claim.statement is not None)
    return replace(card, name=name, where=where, model=(), lines=tuple(line for line in lines if line[1]))


def _line(finding: Finding) -> Card:
    claim, write = finding.claim, Notation()
    said = [
        _reading(finding, write),
        write.sentence(claim.note or finding.reason * (finding.verdict == "undecided")),
    ]
    name = _quoted(finding, _LONGEST_IN_A_LIST).text
    return Card(finding.verdict, name, "", str(claim.place), (), (("", joined(said)),), brief=True)


def _error_in_short(finding: Finding, settings: Mapping[str, Setting]) -> Text:
    claim, write = finding.claim, Notation()
    file = claim.recognised.file if claim.recognised else ""
    change = write.sentence(finding.correction.summary) if finding.correction else ()
    setting = settings.get(claim.model) or Setting.alone(claim)
    if setting.speaker(claim).is_wordy(*(item.tree for item in change if isinstance(item, Math))):
        change = correction_sentence(finding, setting, "Correct: ")
    return joined([say("{}, line {}.", file, claim.place.line), _reading(finding, write), change])
