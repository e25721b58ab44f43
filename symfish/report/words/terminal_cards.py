"""One claim with its verdict for a terminal, in the notation of its file."""

from pathlib import PurePath

from symfish.audit import Correction, Finding
from symfish.derivation import Claim
from symfish.language import tree
from symfish.language.tree import Marked, Name, Node
from symfish.report.document import Card, Code, Display, Math, Text, joined, listed, say
from symfish.report.math import latex
from symfish.report.words.cards import as_corrected, as_printed, card_of, has_other_fix, is_brief, remarks_on
from symfish.report.words.exact_points import each_coordinate, point_sentence, relevant
from symfish.report.words.model_statement import defining
from symfish.report.words.notation import Notation
from symfish.report.words.settings import notation_of

_LONGEST_SUMMARY = 60


def terminal_card(finding: Finding) -> Card:
    """Beside the file, and in its notation. A claim that holds is named and no more."""
    claim, write = finding.claim, notation_of(finding.claim)
    brief = is_brief(finding)
    where = [claim.where, finding.method * (brief and bool(claim.statement))]
    lines = _terminal_lines(finding, write)
    if brief:
        excluded = say("Points with {} are left out.", _poles(finding, write)) if finding.excluded else ()
        lines = [("", excluded if claim.statement else write.sentence(claim.note))]
        lines.append(("Caveat", write.sentence(finding.caveat)))
    return card_of(finding, "; ".join(filter(None, where)), remarks_on(finding, weigh=True), lines)


def _terminal_lines(finding: Finding, write: Notation) -> list[tuple[str, Text]]:
    claim, correction = finding.claim, finding.correction
    point = (found := finding.counterexample or finding.witness) and relevant(found)
    reason = [
        write.sentence(finding.reason),
        _shown(finding.certificate, write) if finding.certificate else (),
    ]
    stated = _shown(as_printed(claim, correction), write) if claim.statement else ()
    fix = (
        say("{} ({})", write(write.dressed(claim.fix.tree)), finding.fix_verdict or "")
        if claim.fix and has_other_fix(finding)
        else ()
    )
    return [
        ("Given", (write(write.dressed(claim.given.tree)),) if claim.given else ()),
        ("With", _defined(claim, write)),
        ("Claim", say("At some point, {}", stated) if claim.exists else stated),
        ("Correction", _shown(as_corrected(claim, correction), write) if correction else ()),
        ("Change", _change(correction, write) if correction else ()),
        *_to_paste(finding),
        (
            "Counterexample" if finding.counterexample else "Witness",
            point_sentence(point, each_coordinate(point, write), claim, write, None) if point else (),
        ),
        ("Reason", joined(reason)),
        ("Caveat", write.sentence(finding.caveat)),
        (
            "Evidence",
            say("{} This is no proof.", write.sentence(finding.evidence)) if finding.evidence else (),
        ),
        ("Proposed fix", fix),
        ("Left out", say("Points with {}.", _poles(finding, write)) if finding.excluded else ()),
        ("Note", write.sentence(claim.note)),
    ]


def _to_paste(finding: Finding) -> list[tuple[str, Text]]:
    """For a manuscript: its own lines as they should read, or else the correction as LaTeX."""
    lines: list[tuple[str, Text]] = []
    for new in finding.replacements:
        label = f"Line {new.first}" if new.first == new.last else f"Lines {new.first}-{new.last}"
        label += f" of {PurePath(new.file).name}" * (new.file != finding.claim.place.file)
        lines += [(label * (i == 0), (Code(text),)) for i, text in enumerate(new.text.splitlines())]
    if finding.correction and not lines and finding.claim.place.file.endswith(".tex"):
        lines.append(("As LaTeX", (Code(latex(finding.correction.tree)),)))
    return lines


def _shown(node: Node, write: Notation) -> Text:
    return (Display((write(write.dressed(node)),)),)


def _change(correction: Correction, write: Notation) -> Text:
    if correction.kind == "author":
        return say("The correction is the one that the derivation file proposes.")
    marked = any(isinstance(n, Marked) for n in tree.walk(correction.tree))
    repeats = correction.kind == "value" and len(correction.summary) > _LONGEST_SUMMARY
    return () if marked and repeats else write.sentence(correction.summary)


def _defined(claim: Claim, write: Notation) -> Text:
    free = listed(Math(Name(name)) for name in claim.variables)
    real = say("{} {} real", free, "are" if len(claim.variables) > 1 else "is") if free else ()
    meanings = [defining(d, write) for d in claim.definitions]
    return joined([listed(meanings), real], ", and ")


def _poles(finding: Finding, write: Notation) -> Text:
    return listed(map(write.zero, finding.excluded), "or")
