"""One claim with its verdict, its correction and its counterexample, in the words of a report."""

from collections.abc import Mapping
from dataclasses import replace

from symfish.audit import Finding, Proof
from symfish.derivation import Claim
from symfish.language import tree
from symfish.language.tree import Marked, Name, Node
from symfish.report.document import Card, Text, joined, listed, say
from symfish.report.words.cards import as_corrected, as_printed, card_of, has_other_fix, is_brief, remarks_on
from symfish.report.words.claim_proof import ALGEBRAIC, claim_steps
from symfish.report.words.claim_words import as_sentence, conjuncts
from symfish.report.words.exact_points import coordinates, point_sentence, relevant
from symfish.report.words.introduced_names import renamed
from symfish.report.words.model_statement import defining
from symfish.report.words.settings import Setting
from symfish.report.words.statements import Speaker

_LABELLED = ("Counterexample", "Proposed fix")
"""The lines of a harmless slip that keep their label when they are run together."""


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
        card = card_of(finding, claim.where, remarks_on(finding, weigh=False), [("", run_on)])
        return replace(card, model=model, brief=True)
    if not is_brief(finding):
        lines = _report_lines(finding, setting)
        return replace(card_of(finding, claim.where, remarks_on(finding, weigh=False), lines), model=model)
    method = ALGEBRAIC.get(finding.method, finding.method) * bool(claim.statement)
    card = card_of(finding, claim.where, (method,) * bool(method), [("", _one_paragraph(finding, speak))])
    if proofs is None or claim.statement is None or claim.exists:
        return card
    return replace(card, proof=claim_steps(finding, proofs.get(claim.id), speak))


def claim_clause(finding: Finding, speak: Speaker) -> Text:
    claim = finding.claim
    statement = as_printed(claim, finding.correction)
    return speak.claim(claim.given.tree if claim.given else None, statement, exists=claim.exists)


def correction_sentence(finding: Finding, setting: Setting, lead: str = "") -> Text:
    """The hypothesis that it lacks, or else the statement as it should be, after the `lead`."""
    claim, correction = finding.claim, finding.correction
    if correction is None or claim.statement is None:
        return ()
    speak, mended = setting.speaker(claim), as_corrected(claim, correction)
    taken = {*claim.variables, *(d.name for d in claim.definitions)}
    names = {n: v for n, v in setting.names.items() if taken.isdisjoint(s.name for s in (n, *v.free_symbols))}
    short = renamed(mended, names)
    used = [
        name for name in setting.named_at if Name(name.name) in set(tree.walk(short)) - set(tree.walk(mended))
    ]
    where = say(", with {} as in{}", speak.write.symbols(used), setting.named_at[used[0]]) if used else ()
    given = claim.given.tree if claim.given else None
    if added := _added_hypotheses(short, claim.statement.tree):
        parts = [part.inner if speak.is_wordy(part) else part for part in added]
        lacking = tree.Logic("and", tuple(parts)) if parts[1:] else parts[0]
        return say("It is true if also {}{}.", speak.under(given).clause(lacking), where)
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
    fix = as_sentence(speak.claim(None, claim.fix.tree)) if claim.fix and has_other_fix(finding) else ()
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
