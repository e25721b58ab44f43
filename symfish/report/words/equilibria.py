"""Nullclines, the families of equilibria, and how many there are."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from symfish.analysis.results import (
    Analysis,
    Assignment,
    CaseTable,
    CountCase,
    Endemic,
    Family,
    Root,
    Threshold,
)
from symfish.language.tree import Name, Node
from symfish.report.document import (
    Block,
    Bullets,
    Math,
    Phrase,
    Text,
    joined,
    listed,
    paragraph,
    say,
    table,
    warning,
)
from symfish.report.words.definitions import with_names
from symfish.report.words.notation import Notation

_NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
_LONGEST_ROOT = 70
"""Operations. A longer root of a quadratic says less than the polynomial does."""


@dataclass(frozen=True)
class Labelled:
    """A family with the name that the report gives it, and the notation for formulas that hold on it."""

    family: Family
    name: Math
    write: Notation


def label_families(analysis: Analysis, write: Notation) -> list[Labelled]:
    letter = write.fresh("E", "X", "Z", "Q")
    starred = write.at_equilibrium(analysis.model.states)
    keys = numbered_repeats([_key(family) for family in analysis.families])
    return [
        Labelled(family, Math(Name(f"{letter}_{i}")), starred.within(key))
        for i, (family, key) in enumerate(zip(analysis.families, keys, strict=True), 1)
    ]


def _key(family: Family) -> str:
    """What its macros are called after: not its number, which changes when another family appears."""
    present = [state.name for state, value in family.coordinates if value != 0]
    if not present:
        return "origin"
    return "interior" if family.interior else "-".join(["only", *present])


def numbered_repeats(keys: list[str]) -> list[str]:
    """The keys, with a number on each that occurs more than once."""
    return [f"{key}-{keys[: i + 1].count(key)}" if keys.count(key) > 1 else key for i, key in enumerate(keys)]


def counted(count: int, singular: str, plural: str = "") -> str:
    """no equilibria, one equilibrium, 12 equilibria."""
    number = _NUMBERS[count] if count < len(_NUMBERS) else str(count)
    return f"{number} {singular if count == 1 else plural or singular + 's'}"


def nullcline_blocks(analysis: Analysis, write: Notation) -> list[Block]:
    items = []
    for nullcline in analysis.nullclines:
        key = f"nullcline-{nullcline.state.name}"
        branches = [write(b, f"{key}-{i}") for i, b in enumerate(nullcline.branches, 1)]
        rate = write.zero(write.rate(nullcline.state))
        if sympy.true in nullcline.branches:
            items.append(say("{} everywhere.", rate))
        else:
            items.append(
                say("{} where {}.", rate, joined(branches, " or ")) if branches else say("{} nowhere.", rate)
            )
    if len(items) < 2:  # with one state they are the equilibria
        return []
    if write.brief:
        return paragraph(*items)
    lead = say("Setting each rate of the model{} to zero gives the nullclines:", write.ref("rate"))
    return [*paragraph(lead), Bullets(tuple(items))]


def equilibrium_blocks(analysis: Analysis, families: list[Labelled], write: Notation) -> list[Block]:
    undefined = listed(map(write, analysis.undefined), "or")
    opening = [
        say("The rates are undefined where {}; no such point counts as an equilibrium.", undefined)
        if undefined
        else (),
        _conserved(analysis, write),
    ]
    if not families:
        return paragraph(*opening, "The model has no equilibrium in its domain." * analysis.complete)
    lead = "The equilibria are the following, and there are no others."
    if not analysis.complete:
        lead = "The following equilibria were found."
    is_counted = bool(analysis.threshold and counted_by_threshold(analysis.threshold))
    general = [f for f in families if not f.family.beyond_shares]
    always = [f for f in general if write.brief and f.family.kind == "point" and _is_always(f.family)]
    items = [say("For all parameter values, {}.", listed(map(_located, always)))] * bool(always)
    named = analysis.counts.abbreviations if analysis.counts and write.brief else ()
    items += [
        _family(f, named, is_counted=is_counted) for f in general if not any(f is each for each in always)
    ]
    blocks = [
        *paragraph(*opening, lead),
        Bullets(tuple(items)),
        *paragraph(_beyond_shares([f for f in families if f.family.beyond_shares])),
    ]
    return blocks if analysis.complete else blocks + warning("It is not proved that there are no others.")


def counted_by_threshold(found: Threshold) -> Endemic | None:
    """The equilibria with infection, if they are one set and the reproduction number counts them."""
    only = found.endemic[0] if found.endemic and len(found.endemic) == 1 else None
    return only if only and only.number == found.name and only.counts else None


def _beyond_shares(families: list[Labelled]) -> Text:
    if not families:
        return ()
    where = (
        f.write(
            sympy.And(f.family.special, f.family.condition if f.family.exists is None else f.family.exists)
        )
        for f in families
    )
    return say(
        "Besides, there are equilibria that need a share of 1 or more, where {}.", listed(where, "or where")
    )


def _conserved(analysis: Analysis, write: Notation) -> Text:
    if not analysis.conserved:
        return ()
    return say(
        "The model conserves {}, so its Jacobian is singular everywhere, and that marks no bifurcation.",
        listed(map(write, analysis.conserved)),
    )


def _located(labelled: Labelled) -> Math:
    point = labelled.write.point(value for _, value in labelled.family.coordinates)
    return labelled.write.equal(labelled.name.tree, point, "point")


def _is_always(family: Family) -> bool:
    exists = family.condition if family.exists is None else family.exists
    return sympy.And(family.special, exists) is sympy.true


def _family(labelled: Labelled, named: Assignment, *, is_counted: bool) -> Text:
    """A discriminant that holds one of the `named` polynomials waits for the table of counts."""
    family, write = labelled.family, labelled.write
    if family.kind == "point":
        condition = family.condition if family.exists is None else family.exists
        return say("The point {}{}.", _located(labelled), _existence(family, condition, write))
    states: Node = write.point(state for state, _ in family.coordinates)
    name = write.equal(labelled.name.tree, states)
    describe = _roots if family.kind == "roots" else _system
    return joined(
        [
            say("The points {}{}", name, describe(family, write)),
            *_closed_roots(family, write),
            _discriminant(family, write) if _named_discriminant(family, named) is None else (),
            _members(family, write, is_counted=is_counted),
        ]
    )


def _existence(family: Family, condition: sympy.Basic, write: Notation) -> Text:
    whole = sympy.And(family.special, condition)
    if whole == sympy.true:
        return say(", for all parameter values")
    return say(", which exists if and only if {}", write(whole, "exists"))


def _others(family: Family, write: Notation) -> list[Math]:
    return write.equations(((s, v) for s, v in family.coordinates if s != v), "state")


def _roots(family: Family, write: Notation) -> Text:
    others = _others(family, write)
    return say(
        ", where {}{} is any real root of {}{}{}.",
        write.only_if(family.special, "{} and "),
        write(family.unknowns[0]),
        write.show(write.zero(family.equations[0], "polynomial"), key="equation"),
        write.only_if(family.condition, " that satisfies {}", "condition"),
        say(", and {}", write.show(*others, key="coordinates")) if others else (),
    )


def _system(family: Family, write: Notation) -> Text:
    others = _others(family, write)
    equations = [write.zero(e, f"equation-{i}") for i, e in enumerate(family.equations, 1)]
    several = len(family.unknowns) > 1
    unknowns = write.symbols(family.unknowns)
    if equations:
        free = say("{} solve{} {}", unknowns, "" if several else "s", write.show(*equations, key="equation"))
    else:
        free = say("{} {} free", unknowns, "are" if several else "is")
    return say(
        "{}{}, where {}{}{}.{}",
        ", which form a continuum" * (family.kind == "continuum"),
        write.only_if(family.special, ", only for {}"),
        free,
        write.only_if(family.condition, ", subject to {}", "condition"),
        say(", and {}", write.show(*others, key="coordinates")) if others else (),
        " These equations were not solved further, and may have no solution."
        * (family.kind == "implicit" and family.exists is None),
    )


def _closed_roots(family: Family, write: Notation) -> list[Text]:
    sentences = []
    roots = family.roots if all(sympy.count_ops(root.value) <= _LONGEST_ROOT for root in family.roots) else ()
    for i, root in enumerate(roots, 1):
        value = write.equal(family.unknowns[0], root.value, f"root-{i}")
        when = (
            write.only_if(root.exists, "if and only if {}", f"root-{i}-exists") or "for all parameter values"
        )
        sentences.append(say("The root {} gives an equilibrium {}.", write.show(value), when))
    return sentences


def _discriminant(family: Family, write: Notation) -> Text:
    if family.discriminant is None or family.roots:
        return ()
    shown = write.show(write(family.discriminant, "discriminant"), key="discriminant")
    return say("The discriminant of the polynomial{} is {}.", write.ref("equation"), shown)


def _named_discriminant(family: Family, named: Assignment) -> sympy.Basic | None:
    if family.discriminant is None or family.roots:
        return None
    short = with_names(family.discriminant, named)
    return None if short == family.discriminant else short


def _is_short_root(roots: tuple[Root, ...]) -> bool:
    return len(roots) == 1 and bool(sympy.count_ops(roots[0].value) <= _LONGEST_ROOT)


def _members(family: Family, write: Notation, *, is_counted: bool) -> Text:
    evident = family.kind == "continuum" and not family.equations and family.exists == sympy.true
    if family.exists is None or _is_short_root(family.roots) or evident:
        return ()
    if is_counted and sympy.count_ops(family.exists) > _LONGEST_ROOT:
        return say("The reproduction number, below, says when there is one.")
    when = write.only_if(family.exists, "if and only if {}", "exists")
    always = "for all parameter values" if family.special == sympy.true else "for all such parameter values"
    return say("There is at least one such equilibrium {}.", when or always)


def count_blocks(
    counts: CaseTable, kind: str, write: Notation, families: Sequence[Labelled] = ()
) -> list[Block]:
    """`kind` is "interior ", or empty where the domain has no boundary."""
    if len(counts.cases) == 1:
        return paragraph(f"For all parameter values the model has {always_count(counts.cases[0], kind)}.")
    if write.brief and (only := one_case(counts, kind, write)):
        return paragraph(only)
    informative = any(case.count and case.stable is not None for case in counts.cases)
    rows: list[list[Phrase]] = [
        [
            "otherwise" if case.otherwise else write(case.condition, f"case-{i}"),
            "infinitely many" if case.count is None else case.count,
            "" if not informative else "not known" if case.stable is None else case.stable,
        ]
        for i, case in enumerate(counts.cases, 1)
    ]
    names = write.equations(counts.abbreviations, "case")
    lead = f"the number of distinct {kind}equilibria is as follows."
    opening = say("With {}, {}", write.show(*names, key="cases"), lead) if names else lead.capitalize()
    discriminants = [
        say("The discriminant of the polynomial{} is {}.", each.write.ref("equation"), write(short))
        for each in families
        if write.brief and (short := _named_discriminant(each.family, counts.abbreviations)) is not None
    ]
    if discriminants:
        opening = joined([say("Let {}.", write.show(*names, key="cases")), *discriminants, lead.capitalize()])
    return [*paragraph(opening), table(["Case", "Equilibria", "Linearly stable"], rows, numeric=(1, 2))]


def one_case(counts: CaseTable, kind: str, write: Notation) -> Text:
    """The whole table in two sentences, if only one of its cases has any."""
    some = [case for case in counts.cases if case.count != 0]
    if len(some) != 1 or counts.abbreviations or some[0].otherwise:
        return ()
    return say(
        "If {}, the model has {}. Otherwise it has none.",
        write(some[0].condition),
        always_count(some[0], kind),
    )


def always_count(case: CountCase, kind: str) -> str:
    if case.count is None:
        return f"infinitely many {kind}equilibria"
    number = "exactly " * bool(case.count) + counted(case.count, f"{kind}equilibrium", f"{kind}equilibria")
    if not case.count or case.stable is None:
        return number
    if case.count == 1:
        return f"{number}, which is {'not ' * (not case.stable)}linearly stable"
    stable = counted(case.stable, "", " ").strip() if case.stable else "none"
    return f"{number}, {stable} of them linearly stable"
