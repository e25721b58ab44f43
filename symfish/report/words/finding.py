"""One claim with its verdict, its counterexample and its correction."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from sympy import Expr, Symbol

from symfish.audit import Correction, Finding, Proof
from symfish.derivation import Claim
from symfish.language import tree
from symfish.language.tree import Marked, Name, Node
from symfish.report.document import Card, Code, Display, Math, Ref, Text, joined, listed, say
from symfish.report.math import latex
from symfish.report.words.claim_proof import ALGEBRAIC, claim_steps
from symfish.report.words.exact_points import coordinates, each_coordinate, point_sentence, relevant
from symfish.report.words.introduced_names import renamed
from symfish.report.words.model_statement import defining
from symfish.report.words.notation import Notation
from symfish.report.words.ordinary import word_of
from symfish.report.words.statements import Speaker, as_sentence, conjuncts

_LONGEST_SUMMARY = 60
_LABELLED = ("Counterexample", "Proposed fix")
"""The lines of a harmless slip that keep their label when they are run together."""


@dataclass(frozen=True)
class Setting:
    """What a report has said of a model, for the claims on it."""

    write: Notation
    own: frozenset[str] = frozenset()
    """The names that the author has declared or defined."""
    names: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Those that a correction may use, with what they stand for."""
    named_at: Mapping[Symbol, Ref] = field(default_factory=dict)
    called: Text = ()
    """The model, where the claims are on several."""
    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    letters: Mapping[Node, Node] = field(default_factory=dict)
    """The report's names for pay-offs and costates."""

    @staticmethod
    def alone(claim: Claim) -> "Setting":
        return Setting(_notation(claim))

    def speaker(self, claim: Claim) -> Speaker:
        own = self.own | {*claim.variables, *(d.name for d in claim.definitions)}
        letters = {word: letter for word, letter in self.letters.items() if word_of(letter) not in own}
        return Speaker(self.write, own, values=self.values, letters=letters)


def terminal_card(finding: Finding) -> Card:
    """Beside the file, and in its notation. A claim that holds is named and no more."""
    claim, write = finding.claim, _notation(finding.claim)
    brief = _is_brief(finding)
    where = [claim.where, finding.method * (brief and bool(claim.statement))]
    lines = _terminal_lines(finding, write)
    if brief:
        excluded = say("Points with {} are left out.", _poles(finding, write)) if finding.excluded else ()
        lines = [("", excluded if claim.statement else write.sentence(claim.note))]
        lines.append(("Caveat", write.sentence(finding.caveat)))
    return _card(finding, "; ".join(filter(None, where)), _remarks(finding, weigh=True), lines)


def report_card(finding: Finding, setting: Setting, proofs: Mapping[str, Proof] | None = None) -> Card:
    """In words and ordinary mathematics. With `proofs` a verified claim has its steps."""
    claim, speak = finding.claim, setting.speaker(finding.claim)
    model = setting.called if claim.statement else ()
    if finding.verdict == "refuted" and claim.impact == "harmless" and finding.accepted:
        lines = [("", say("Claimed: {}.", claim_clause(finding, speak))), ("", _meanings(claim, speak))]
        lines += _report_lines(finding, setting, "Correct: ")[1:]
        run_on = joined(
            say("{}: {}", label, text) if label in _LABELLED else text for label, text in lines if text
        )
        card = _card(finding, claim.where, _remarks(finding, weigh=False), [("", run_on)])
        return replace(card, model=model, brief=True)
    if not _is_brief(finding):
        lines = _report_lines(finding, setting)
        return replace(_card(finding, claim.where, _remarks(finding, weigh=False), lines), model=model)
    method = ALGEBRAIC.get(finding.method, finding.method) * bool(claim.statement)
    card = _card(finding, claim.where, (method,) * bool(method), [("", _one_paragraph(finding, speak))])
    if proofs is None or claim.statement is None or claim.exists:
        return card
    return replace(card, proof=claim_steps(finding, proofs.get(claim.id), speak))


def _card(finding: Finding, where: str, remarks: tuple[str, ...], lines: list[tuple[str, Text]]) -> Card:
    said = tuple((label, text) for label, text in lines if text)
    claim = finding.claim
    return Card(finding.verdict, claim.id, where, str(claim.place), remarks, said, _is_brief(finding))


def _is_brief(finding: Finding) -> bool:
    return finding.verdict in ("verified", "unchecked") and finding.accepted


def _notation(claim: Claim) -> Notation:
    nodes = [node for parsed in (claim.statement, claim.given) if parsed for node in tree.walk(parsed.tree)]
    return Notation(names=frozenset(node.name for node in nodes if isinstance(node, Name)))


def _remarks(finding: Finding, *, weigh: bool) -> tuple[str, ...]:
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


def claim_clause(finding: Finding, speak: Speaker) -> Text:
    claim = finding.claim
    statement = _printed(claim, finding.correction)
    return speak.claim(claim.given.tree if claim.given else None, statement, exists=claim.exists)


def correction_sentence(finding: Finding, setting: Setting, lead: str = "") -> Text:
    """The hypothesis that it lacks, or else the statement as it should be, after the `lead`."""
    claim, correction = finding.claim, finding.correction
    if correction is None or claim.statement is None:
        return ()
    speak, mended = setting.speaker(claim), _corrected(claim, correction)
    taken = {*claim.variables, *(d.name for d in claim.definitions)}
    names = {n: v for n, v in setting.names.items() if taken.isdisjoint(s.name for s in (n, *v.free_symbols))}
    short = renamed(mended, names)
    used = [
        name for name in setting.named_at if Name(name.name) in set(tree.walk(short)) - set(tree.walk(mended))
    ]
    where = say(", with {} as in{}", speak.write.symbols(used), setting.named_at[used[0]]) if used else ()
    given = claim.given.tree if claim.given else None
    if added := _added_hypotheses(short, claim.statement.tree):
        parts = (part.inner if speak.is_wordy(part) else part for part in added)
        return say(
            "It is true if also {}{}.", speak.under(given).clause(tree.Logic("and", tuple(parts))), where
        )
    # A hypothesis that is changed is shown among the others.
    is_whole = not given or (isinstance(short, tree.Logic) and short.operator == "=>")
    said = say(
        "{}{}", speak.claim(given, short) if is_whole else speak.under(given).claim(None, short), where
    )
    return say("{}{}.", lead, said) if lead else as_sentence(said if is_whole else say("then {}", said))


def _added_hypotheses(mended: Node, printed: Node) -> list[Marked]:
    """None unless the correction does nothing but add them."""
    if not isinstance(mended, tree.Logic) or mended.operator != "=>":
        return []
    premises, conclusion = conjuncts(mended.operands[0]), conjuncts(mended.operands[1])
    kept = [part for part in premises if not isinstance(part, Marked)]
    shapes: list[tuple[list[Node], list[Node]]] = [([], conjuncts(printed))]
    if isinstance(printed, tree.Logic) and printed.operator == "=>":
        shapes.append((conjuncts(printed.operands[0]), conjuncts(printed.operands[1])))
    return [part for part in premises if isinstance(part, Marked)] if (kept, conclusion) in shapes else []


def _one_paragraph(finding: Finding, speak: Speaker) -> Text:
    claim, write = finding.claim, speak.write
    if claim.statement is None:
        return write.sentence(claim.note)
    witness = finding.witness and relevant(finding.witness)
    return joined(
        [
            as_sentence(claim_clause(finding, speak)),
            _meanings(claim, speak),
            say("A witness is {}.", coordinates(witness, claim, write)) if witness and witness.values else (),
            speak.prose(finding.reason) if claim.exists and not witness else (),
            speak.prose(finding.caveat),
            speak.prose(claim.note),
        ]
    )


def _meanings(claim: Claim, speak: Speaker) -> Text:
    meanings = listed(speak.formula(defining(d, speak.write).tree) for d in claim.definitions)
    return say("Here {}.", meanings) if meanings else ()


def _report_lines(finding: Finding, setting: Setting, lead: str = "") -> list[tuple[str, Text]]:
    claim, speak, write = finding.claim, setting.speaker(finding.claim), setting.write
    point = (found := finding.counterexample or finding.witness) and relevant(found)
    is_proposed = finding.correction and finding.correction.kind == "author"
    fix = as_sentence(speak.claim(None, claim.fix.tree)) if claim.fix and _has_other_fix(finding) else ()
    example = point_sentence(point, coordinates(point, claim, write), claim, write, speak) if point else ()
    is_routine = claim.exists and finding.verdict == "refuted" and ALGEBRAIC.get(finding.method) == ""
    reason = say("There is no such point.") if is_routine else speak.prose(finding.reason)
    stated = as_sentence(claim_clause(finding, speak)) if claim.statement else ()
    return [
        ("Claim", joined([stated, _meanings(claim, speak)])),
        (
            "Correction",
            joined(
                [
                    correction_sentence(finding, setting, lead),
                    "The derivation file proposes it." * bool(is_proposed),
                ]
            ),
        ),
        (
            "Counterexample" if finding.counterexample else "Witness",
            joined([example, reason]) if example else (),
        ),
        ("Reason", () if example else reason),
        ("Caveat", speak.prose(finding.caveat)),
        ("Evidence", say("{} This is no proof.", speak.prose(finding.evidence)) if finding.evidence else ()),
        ("Proposed fix", say("{} ({})", fix, finding.fix_verdict or "") if fix else ()),
        ("Note", speak.prose(claim.note)),
    ]


def _terminal_lines(finding: Finding, write: Notation) -> list[tuple[str, Text]]:
    claim, correction = finding.claim, finding.correction
    point = (found := finding.counterexample or finding.witness) and relevant(found)
    reason = [
        write.sentence(finding.reason),
        _shown(finding.certificate, write) if finding.certificate else (),
    ]
    stated = _shown(_printed(claim, correction), write) if claim.statement else ()
    fix = (
        say("{} ({})", write(write.dressed(claim.fix.tree)), finding.fix_verdict or "")
        if claim.fix and _has_other_fix(finding)
        else ()
    )
    return [
        ("Given", (write(write.dressed(claim.given.tree)),) if claim.given else ()),
        ("With", _defined(claim, write)),
        ("Claim", say("At some point, {}", stated) if claim.exists else stated),
        ("Correction", _shown(_corrected(claim, correction), write) if correction else ()),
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


def _printed(claim: Claim, correction: Correction | None) -> Node:
    """The statement, with a mark on what the correction replaces."""
    assert claim.statement is not None
    if not correction or correction.kind not in ("edit", "value"):
        return claim.statement.tree
    return _marked(
        claim.statement.tree, {n.span for n in tree.walk(correction.tree) if isinstance(n, Marked)}
    )


def _corrected(claim: Claim, correction: Correction) -> Node:
    if correction.kind != "author" or claim.statement is None:
        return correction.tree
    return tree.marked_difference(correction.tree, claim.statement.tree)


def _marked(node: Node, spans: set[tuple[int, int]]) -> Node:
    if node.span in spans and node.span != (0, 0):
        return Marked(node)
    return tree.map_children(node, lambda child: _marked(child, spans))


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


def _has_other_fix(finding: Finding) -> bool:
    """Whether the file's `fix` has a verdict that is not shown as the correction."""
    is_shown = (
        finding.correction and finding.correction.kind == "author" and finding.fix_verdict == "verified"
    )
    return finding.fix_verdict is not None and not is_shown


def _poles(finding: Finding, write: Notation) -> Text:
    return listed(map(write.zero, finding.excluded), "or")
