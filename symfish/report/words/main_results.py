"""What a reader should know of a model before anything else, in a line each."""

from collections.abc import Iterator, Mapping

import sympy

from symfish.analysis.results import Analysis, BifurcationCondition, CaseTable
from symfish.derivation import MAIN
from symfish.report.derivation_results import DerivationResults, ModelResults
from symfish.report.document import (
    Block,
    Bullets,
    Strong,
    Text,
    joined,
    listed,
    paragraph,
    say,
)
from symfish.report.words.audit import audit_findings
from symfish.report.words.bifurcations import keyed_bifurcations, noun_of
from symfish.report.words.control import control_at_values
from symfish.report.words.equilibria import (
    Labelled,
    always_count,
    counted,
    counted_by_threshold,
    label_families,
    one_case,
)
from symfish.report.words.long_run import theorem_statements
from symfish.report.words.made_models import run_on
from symfish.report.words.notation import Notation
from symfish.report.words.settings import Setting
from symfish.report.words.stability import is_long
from symfish.report.words.threshold import Terms


def main_results(found: ModelResults, write: Notation) -> Iterator[tuple[str, Text]]:
    """Each with the name of the section that has it in full. Some are empty."""
    if analysis := found.analysis:
        families = [each for each in label_families(analysis, write) if not each.family.beyond_shares]
        yield "threshold", _threshold(analysis, write)
        if analysis.by_structure:
            yield "equilibria", _endemic(analysis, write)
        elif analysis.counts:
            yield "counts", _counts(analysis, analysis.counts, write)
        yield "stability", () if analysis.by_structure else _interior(families)
        yield "bifurcations", () if analysis.by_structure else _bifurcations(analysis, families)
        yield "long_run", joined(theorem_statements(analysis, write))
    if found.survey and (dulac := found.survey.dulac) and dulac.sign:
        yield (
            "dulac",
            say("No closed orbit lies {}.", write.only_if(dulac.region, "where {}") or "in the plane"),
        )


def economic_results(found: ModelResults, write: Notation) -> Iterator[tuple[str, Text]]:
    if found.control and (numbers := next(control_at_values(found.control, write), ())):
        yield "control", say("The control problem is solved at numbers. {}", numbers)
    fishery, nash = found.entry.fishery, found.game and found.game.nash
    if fishery and (msy := fishery.msy) and len(msy.cases) == 1 and not msy.undecided and msy.unknown is None:
        when = write.only_if(msy.cases[0].condition, " if {}")
        said = say("The maximum sustainable yield is {}{}.", write(msy.cases[0].value), when)
        yield (
            "yield",
            () if is_long(msy.cases[0].value) or fishery.effort not in found.entry.model.signs else said,
        )
    if nash and not nash.undecided and nash.general and (first := nash.general[0]).equation is None:
        lead = write.only_if(first.condition, "If {}, the game") or "The game"
        said = say("{} has a Nash equilibrium with total effort {}.", lead, write(first.total))
        yield "game", () if is_long(first.total) else said


def _endemic(analysis: Analysis, write: Notation) -> Text:
    found = analysis.threshold
    endemic = found and not found.shares and counted_by_threshold(found)
    cases = [case for case in endemic.counts.cases if case.count] if endemic and endemic.counts else []
    if found is None or len(cases) != 1 or cases[0].condition.free_symbols != {found.name}:
        return ()
    number = always_count(cases[0], f"{Terms.of(analysis).endemic} ")
    return say("If {}, the model has {}. Otherwise it has none.", write(cases[0].condition), number)


def _threshold(analysis: Analysis, write: Notation) -> Text:
    found = analysis.threshold
    if not found or len(found.generations) != 1 or (case := found.generations[0]).provided != sympy.true:
        return ()
    said = say("The reproduction number {} is derived below.", write(found.name))
    if case.number is not None:
        is_plain = not is_long(case.number) and case.number.free_symbols <= set(write.order)
        place = write.within("threshold").ref("number")
        number = (
            say(" {}", write.equal(found.name, case.number))
            if is_plain
            else say(" {} of{}", write(found.name), place)
        )
        said = say("The reproduction number is{}.", number)
    if (value := dict(case.at_values).get(found.name)) is not None:
        said = say(
            "{} At the model's values it is {}.",
            said,
            write.amount(value if value.is_Integer else value.evalf()),
        )
    state = case.state
    if (
        state.isolated
        and state.stable == state.chosen == sympy.true
        and not (found.shares or found.disease_free[1:])
    ):
        stable = say("The {} equilibrium is linearly stable", Terms.of(analysis).healthy)
        said = say("{} {} if and only if {}.", said, stable, write(found.name < 1))
    return said


def _counts(analysis: Analysis, counts: CaseTable, write: Notation) -> Text:
    kind = "interior " * any(analysis.model.signs[state] != "real" for state in analysis.model.states)
    if not counts.cases[1:]:
        return say(
            "There {} always {}.",
            "is" if counts.cases[0].count == 1 else "are",
            always_count(counts.cases[0], kind),
        )
    if any(case.count is None for case in counts.cases):
        return ()
    if (only := one_case(counts, kind, write)) and not any(is_long(case.condition) for case in counts.cases):
        return only
    most = max(case.count or 0 for case in counts.cases)
    first, *others = (case for case in counts.cases if case.count == most)
    said = say(
        "There {} at most {}.",
        "is" if most == 1 else "are",
        counted(most, f"{kind}equilibrium", f"{kind}equilibria"),
    )
    if others or first.otherwise or is_long(first.condition):
        return said
    names = write.symbols(name for name, _ in counts.abbreviations if first.condition.has(name))
    where = say(", with {} as in{}", names, write.ref("cases")) if names else ()
    number = always_count(first, "").replace(" equilibria", "").replace(" equilibrium", "")
    return say(
        "{} There {} {}{} where {}{}.",
        said,
        "is" if most == 1 else "are",
        number,
        "," * ("," in number),
        write(first.condition),
        where,
    )


def _interior(families: list[Labelled]) -> Text:
    inner = [each for each in families if each.family.interior and each.family.special == sympy.true]
    if len(inner) != 1 or not (stability := inner[0].family.stability) or stability.abbreviations:
        return ()
    if stability.unstable or stability.zero_eigenvalues or stability.stable in (sympy.true, sympy.false):
        return ()
    if any(each.family.interior for each in families if each is not inner[0]):
        return ()
    write = inner[0].write
    when = (
        say("{} holds", write.ref("stable"))
        if is_long(stability.stable)
        else say(" {}", write(stability.stable))
    )
    return say("An interior equilibrium is linearly stable if and only if{}.", when)


def _bifurcations(analysis: Analysis, families: list[Labelled]) -> Text:
    found = [
        _bifurcation(each, write)
        for _, each, write in keyed_bifurcations(families)
        if each.nondegenerate is not None and each.nondegenerate != sympy.false
    ]
    lead = say("Conditions are given for {}.", listed(found)) if found else ()
    return joined(
        [lead, "No Hopf bifurcation is possible." * (analysis.no_hopf and len(analysis.model.states) > 1)]
    )


def _bifurcation(found: BifurcationCondition, write: Notation) -> Text:
    noun = f"{found.criticality}critical " * bool(found.criticality) + noun_of(found)
    states = set(write.states)
    if not is_long(found.condition) and found.condition.free_symbols <= set(write.order):
        return say("a {} at {}", noun, write(found.condition))
    values = [pair for pair in found.locus.values if pair[0] not in states] if found.locus else []
    if found.locus and values and not any(value.has(*states) or is_long(value) for _, value in values):
        return say("a {} at {}", noun, joined(write.equations(values), ", "))
    return say(
        "a {}{}",
        noun,
        write.ref("condition" if found.locus is None or found.locus in found.solved else "locus"),
    )


def findings_blocks(
    results: DerivationResults, settings: Mapping[str, Setting], *, is_analysed: bool
) -> list[Block]:
    """The main results on the first model that is analysed and on the economics, and the gravest errors."""
    chosen, models = results.derivation.contents.sections, results.models if is_analysed else ()
    first = next((found for found in models if found.analysis), None)
    write = settings[first.entry.name if first else MAIN].write
    lines = list(main_results(first, write)) if first else []
    economics = (
        (
            topic,
            text
            if found is first
            else say(
                "In the model{}, {}{}", own.ref("rate"), str(text[0])[0].lower() + str(text[0])[1:], text[1:]
            ),
        )
        for found in models
        for own in [settings[found.entry.name].write]
        for topic, text in economic_results(found, own)
        if text
    )
    firsts: dict[str, Text] = {}
    lines += [(topic, firsts.setdefault(topic, text)) for topic, text in economics if topic not in firsts]
    items = tuple(text for topic, text in lines if text and topic in chosen)
    lead = say("In the model{}:", write.ref("rate")) if first else ()
    blocks: list[Block] = [*paragraph(Strong("Main results."), lead), Bullets(items)] if items else []
    errors = audit_findings(results.audit, settings) if results.audit else []
    return blocks + (run_on(paragraph(Strong("The claims.")), errors) if errors else [])
