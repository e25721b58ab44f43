"""One claim with its verdict, its counterexample and its correction."""

from dataclasses import replace
from pathlib import PurePath

from sympy import CRootOf, Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish.audit import Correction, ExactPoint, Finding, Side
from symfish.derivation import MAIN, Claim
from symfish.language import tree
from symfish.language.tree import Marked, Name, Node
from symfish.report.document import Card, Code, Display, Math, Text, joined, listed, say
from symfish.report.math import latex
from symfish.report.words.glossary import THEOREMS
from symfish.report.words.model_statement import defining
from symfish.report.words.notation import Notation

_LONGEST_ROOT = 90
_LONGEST_SIDES = 18
_LONGEST_SUMMARY = 60


def finding_card(
    finding: Finding, write: Notation | None = None, *, name_model: bool = False, terse: bool = False
) -> Card:
    """`terse` is for a terminal, beside the file: a claim that holds is named and no more."""
    claim = finding.claim
    write = write or _notation(claim)
    brief = finding.verdict in ("verified", "unchecked") and finding.accepted
    where = [claim.where, model_name(claim.model) * (name_model and bool(claim.statement))]
    if not brief:
        lines = _lines(finding, write, terse=terse)
    elif not terse:
        lines = [("", _one_paragraph(finding, write))]
    else:
        where.append(finding.method * bool(claim.statement))
        lines = [("", _excluded(finding, write) if claim.statement else write.sentence(claim.note))]
        lines.append(("Caveat", write.sentence(finding.caveat)))
    return Card(
        finding.verdict,
        claim.id,
        "; ".join(filter(None, where)),
        str(claim.place),
        (finding.method,) if brief and not terse and claim.statement else _remarks(finding, weigh=terse),
        tuple((label, text) for label, text in lines if text),
        brief,
    )


def model_name(name: str) -> str:
    return "main model" if name == MAIN else f"model “{name}”"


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


def _is_argued(finding: Finding) -> bool:
    """Whether its reason is a proof in words, as for a theorem on the long run."""
    return finding.method in THEOREMS


def _one_paragraph(finding: Finding, write: Notation) -> Text:
    claim = finding.claim
    if claim.statement is None:
        return write.sentence(claim.note)
    statement = write(write.dressed(claim.statement.tree))
    given = write(write.dressed(claim.given.tree)) if claim.given else None
    if claim.exists:
        said = say("At some point{}, {}.", say(" with {}", given) if given else (), statement)
    else:
        said = say("Given {}: {}.", given, statement) if given else say("{}.", statement)
    defined = _defined(claim, write)
    return joined(
        [
            said,
            say("Here {}.", defined) if defined else (),
            say("A witness is {}.", _coordinates(_relevant(finding.witness), claim, write))
            if finding.witness and _relevant(finding.witness).values
            else (),
            say("Indeed {}.", write(write.dressed(finding.certificate))) if finding.certificate else (),
            write.sentence(finding.reason) if _is_argued(finding) else (),
            _excluded(finding, write),
            write.sentence(finding.caveat),
            write.sentence(claim.note),
        ]
    )


def _lines(finding: Finding, write: Notation, *, terse: bool) -> list[tuple[str, Text]]:
    claim, correction = finding.claim, finding.correction
    point = finding.counterexample or finding.witness
    reason = [
        write.sentence(finding.reason),
        _shown(finding.certificate, write) if finding.certificate else (),
    ]
    evidence = say("{} This is no proof.", write.sentence(finding.evidence)) if finding.evidence else ()
    point = point and _relevant(point)
    place = _each_coordinate(point, write) if terse else _coordinates(point, claim, write)
    return [
        ("Given", (write(write.dressed(claim.given.tree)),) if claim.given else ()),
        ("With", _defined(claim, write)),
        ("Claim", _claimed(claim, correction, write)),
        ("Correction", _shown(_corrected(claim, correction), write) if correction else ()),
        ("Change", _change(correction, write, terse=terse) if correction else ()),
        *(_to_paste(finding) if terse else ()),
        (
            "Counterexample" if finding.counterexample else "Witness",
            _point(point, place, claim, write, terse=terse) if point else (),
        ),
        ("Reason", joined(reason)),
        ("Caveat", write.sentence(finding.caveat)),
        ("Evidence", evidence),
        ("Proposed fix", _proposed_fix(finding, write)),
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


def _claimed(claim: Claim, correction: Correction | None, write: Notation) -> Text:
    if claim.statement is None:
        return ()
    printed = claim.statement.tree
    if correction and correction.kind in ("edit", "value"):
        printed = _marked(
            printed, {node.span for node in tree.walk(correction.tree) if isinstance(node, Marked)}
        )
    return say("At some point, {}", write(write.dressed(printed))) if claim.exists else _shown(printed, write)


def _corrected(claim: Claim, correction: Correction) -> Node:
    if correction.kind != "author" or claim.statement is None:
        return correction.tree
    return tree.marked_difference(correction.tree, claim.statement.tree)


def _marked(node: Node, spans: set[tuple[int, int]]) -> Node:
    """The printed form with what the correction replaces marked."""
    if node.span in spans and node.span != (0, 0):
        return Marked(node)
    return tree.map_children(node, lambda child: _marked(child, spans))


def _change(correction: Correction, write: Notation, *, terse: bool) -> Text:
    if correction.kind == "author":
        return say("The correction is the one that the derivation file proposes.")
    marked = any(isinstance(n, Marked) for n in tree.walk(correction.tree))
    repeats = correction.kind == "value" and len(correction.summary) > _LONGEST_SUMMARY
    return () if marked and (repeats or not terse) else write.sentence(correction.summary)


def _defined(claim: Claim, write: Notation) -> Text:
    free = listed(Math(Name(name)) for name in claim.variables)
    real = say("{} {} real", free, "are" if len(claim.variables) > 1 else "is") if free else ()
    meanings = [defining(d, write) for d in claim.definitions]
    return joined([listed(meanings), real], ", and ")


def _relevant(point: ExactPoint) -> ExactPoint:
    return replace(point, values=tuple(pair for pair in point.values if pair[0] not in point.idle))


def _each_coordinate(point: ExactPoint | None, write: Notation) -> Text:
    return joined((_coordinate((name,), value, write) for name, value in point.values), ", ") if point else ()


def _coordinates(point: ExactPoint | None, claim: Claim, write: Notation) -> Text:
    """The same in short: equal values once, and none that the hypotheses spell out."""
    if point is None:
        return ()
    given = _given_numbers(claim)
    groups: dict[Expr, tuple[Symbol, ...]] = {}
    for name, value in point.values:
        if name.name not in given:
            groups[value] = (*groups.get(value, ()), name)
    own = joined((_coordinate(names, value, write) for value, names in groups.items()), ", ")
    if len(point.values) == sum(map(len, groups.values())):
        return own
    return say("{} and the given values", own) if own else say("the given values")


def _given_numbers(claim: Claim) -> set[str]:
    given = claim.given.tree if claim.given else None
    names = set()
    for part in given.operands if isinstance(given, tree.Logic) and given.operator == "and" else (given,):
        match part:
            case tree.Compare((Name(name), tree.Number()), ("=",)):
                names.add(name)
    return names


def _coordinate(names: tuple[Symbol, ...], value: Expr, write: Notation) -> Text:
    *others, last = map(write.tree, names)
    chain = write.number(last, value).tree
    if others and isinstance(chain, tree.Compare):
        chain = tree.Compare((*others, *chain.operands), ("=",) * len(others) + chain.operators)
    match write.tree(value) if isinstance(value, CRootOf) and len(str(value)) < _LONGEST_ROOT else None:
        case tree.Call("rootof", (polynomial, _)):
            return say("{} (a root of {})", write(chain), write(polynomial))
    return (write(chain),)


def _point(point: ExactPoint, place: Text, claim: Claim, write: Notation, *, terse: bool) -> Text:
    """The claim's long sides are called left and right, and not printed again."""
    # A side that is one of the coordinates would be said twice.
    said = set() if terse else {Name(name.name) for name, _ in point.values}
    sides = listed(_side(side, write) for side in point.sides if side.formula not in said)
    statement = claim.statement.tree if claim.statement else None
    match point.sides:
        case Side(left, first), Side(right, second) if first is not None and second is not None:
            whole = isinstance(statement, tree.Compare) and statement.operands == (left, right)
            if whole and len(list(tree.walk(left))) + len(list(tree.walk(right))) > _LONGEST_SIDES:
                sides = say(
                    "the left side is {} and the right side {}", write.amount(first), write.amount(second)
                )
    if not place:
        return say("In fact {}.", sides) if sides else ()
    if isinstance(place[0], str):
        return say("At {}, {}.", place, sides) if sides else say("At {}.", place)
    return say("{}{}.", place, say(", where {}", sides) if sides else ())


def _side(side: Side, write: Notation) -> Text:
    formula = write.dressed(side.formula)
    if side.value is None:
        return say("{} has no value", write(formula))
    if isinstance(side.value, Boolean) and not isinstance(side.value, Expr):
        return say("{} is {}", write(formula), "true" if side.value else "false")
    if isinstance(formula, tree.Number):
        return ()
    return (write.number(formula, side.value),)


def _proposed_fix(finding: Finding, write: Notation) -> Text:
    if finding.claim.fix is None or finding.fix_verdict is None:
        return ()
    if finding.correction and finding.correction.kind == "author" and finding.fix_verdict == "verified":
        return ()
    return say("{} ({})", write(write.dressed(finding.claim.fix.tree)), finding.fix_verdict)


def _poles(finding: Finding, write: Notation) -> Text:
    return listed(map(write.zero, finding.excluded), "or")


def _excluded(finding: Finding, write: Notation) -> Text:
    return say("Points with {} are left out.", _poles(finding, write)) if finding.excluded else ()
