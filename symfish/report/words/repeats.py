"""Which of a model's results an earlier model of the report has shown already.

A result counts as repeated only if it is the same formula, or follows by putting in allowed values.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy

from symfish.algebra.expressions import substituted
from symfish.algebra.simplify import is_zero
from symfish.analysis.results import Analysis, Assignment
from symfish.derivation import Entry
from symfish.report.derivation_results import ModelResults


@dataclass(frozen=True)
class Repeats:
    earlier: Entry | None = None
    topics: frozenset[str] = frozenset()
    """The names of the sections. For `long_run` it is only the kinds of theorem that are the same."""
    is_special: bool = False
    """The model is the earlier one with some parameters set."""


def repeats_of(found: ModelResults, before: Sequence[ModelResults]) -> Repeats:
    parent = next((other for other in before if other.entry.name == found.entry.parent), None)
    if parent and _is_special(found.entry, parent.entry):
        return Repeats(parent.entry, frozenset(_inherited(found, parent)), is_special=True)
    options = (
        Repeats(other.entry, frozenset(_alike(found.analysis, other.analysis)))
        for other in filter(None, [parent, *before])
        if found.analysis and other.analysis
    )
    return max(options, key=lambda option: len(option.topics), default=Repeats())


def _is_special(entry: Entry, parent: Entry) -> bool:
    model, old, values = entry.model, parent.model, entry.substitutions
    is_allowed = all(
        name in old.signs
        and value.is_number
        and {"positive": value.is_positive, "nonnegative": value.is_nonnegative, "real": True}[
            old.signs[name]
        ]
        for name, value in values.items()
    )
    return (
        is_allowed
        and not entry.origin
        and model.states == old.states
        and (model.infected, [*model.new_infections]) == (old.infected, [*old.new_infections])
        and _agree(entry, [*model.new_infections.values()], [*old.new_infections.values()])
        and all(old.signs.get(name) == sign for name, sign in model.signs.items())
        and old.assume.xreplace(dict(values)) in (sympy.true, model.assume)
        and _agree(entry, model.rates, old.rates)
    )


def _agree(entry: Entry, own: Sequence[sympy.Expr], inherited: Sequence[sympy.Expr]) -> bool:
    pairs = zip(own, inherited, strict=False)
    return len(own) == len(inherited) and all(
        is_zero(a - substituted(b, entry.substitutions)) for a, b in pairs
    )


def _inherited(found: ModelResults, parent: ModelResults) -> Iterator[str]:
    """With fewer parameters more may be worked out, and that is no repeat."""
    entry, own, old = found.entry, found.analysis, parent.analysis
    if own and old and old.complete and not old.gaps and own.by_structure == old.by_structure:
        is_general = all(
            f.special == sympy.true or f.special.xreplace(dict(entry.substitutions)) == sympy.false
            for f in old.families
        )
        if is_general and not (old.threshold and old.threshold.shares and entry.substitutions):
            yield from ("nullclines", "equilibria", "stability", "threshold", "bifurcations")
            yield from ["counts"] * bool(old.counts or not own.counts)
            yield from ["long_run"] * (_theorems(own) <= _theorems(old))
    if found.survey and parent.survey:
        yield from ["dulac"] * bool(parent.survey.dulac and parent.survey.dulac.sign)
        yield from ["solution"] * bool(parent.survey.solution)
        yield from ["conserved"] * bool(parent.survey.conservation)
    if (fishery := entry.fishery) and (earlier := parent.entry.fishery):
        curves = ([f.sustained_yield, f.sustained_profit or sympy.S.Zero] for f in (fishery, earlier))
        yield from ["yield"] * (fishery.effort == earlier.effort and _agree(entry, *curves))
    if entry.game and parent.game and not parent.game.unfinished:
        payoffs = ([*game.stated, *game.stated.values()] for game in (entry.game, parent.game.game))
        is_settled = not any(p is None or p.undecided for p in (parent.game.nash, parent.game.cooperative))
        yield from ["game"] * (is_settled and _agree(entry, *payoffs))


def _theorems(analysis: Analysis) -> set[tuple[str, str]]:
    return {(t.kind, t.subject) for t in analysis.long_run.theorems} if analysis.long_run else set()


def _alike(own: Analysis, other: Analysis) -> Iterator[str]:
    if own.gaps or other.gaps or own.by_structure or other.by_structure:
        return
    if any(other.model.signs.get(name, sign) != sign for name, sign in own.model.signs.items()):
        return
    if own.model.assume != other.model.assume:
        return
    if own.counts and own.counts.cases[1:] and _counts(own) == _counts(other):
        yield "counts"
    if _number(own) and _number(own) == _number(other):
        yield "threshold"
    if any(f.bifurcations for f in own.families) and _bifurcations(own, other) == _bifurcations(other, own):
        yield "bifurcations"
    if _theorems(own) and _theorems(own) <= _theorems(other):
        yield "long_run"


def _counts(analysis: Analysis) -> object:
    names = dict(analysis.counts.abbreviations) if analysis.counts else {}
    cases = analysis.counts.cases if analysis.counts else ()
    return {
        (
            case.condition.xreplace(names).canonical
            if case.condition.is_Relational
            else case.condition.xreplace(names),
            case.count,
            case.stable,
        )
        for case in cases
    }


def _number(analysis: Analysis) -> object:
    found = analysis.threshold
    if not found or len(found.generations) != 1 or (case := found.generations[0]).number is None:
        return None
    is_plain = (
        case.provided == case.state.stable == case.state.chosen == sympy.true and not case.abbreviations
    )
    return is_plain and (
        found.name,
        found.infected,
        dict(case.at_values).get(found.name),
        case.number,
        case.state.isolated,
        found.shares,
    )


def _bifurcations(analysis: Analysis, other: Analysis) -> object:
    """Apart from the states that the other model lacks."""
    lacking = set(analysis.model.states) - set(other.model.states)

    def shared(values: Assignment) -> Assignment:
        return tuple(sorted((pair for pair in values if pair[0] not in lacking), key=str))

    return analysis.no_hopf, [
        (
            *(family.interior, family.equations, found.kind, found.condition, found.nondegenerate),
            *(found.parameter, found.criticality, found.implicit),
            found.locus and (shared(found.locus.values), found.locus.within, found.locus.provided),
        )
        for family in analysis.families
        for found in family.bifurcations or ()
    ]
