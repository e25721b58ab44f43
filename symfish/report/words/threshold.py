"""The reproduction number: the infected states, F and V, the threshold and its sensitivity."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import sympy
from sympy import Expr, Symbol

from symfish.analysis.results import Analysis, Assignment, DiseaseFree, NextGeneration, Threshold
from symfish.language.tree import Binary, Name, Node, Unary
from symfish.model import stem_of
from symfish.report.document import Block, Display, Math, Phrase, Text, listed, paragraph, say, table
from symfish.report.words.decimals import decimal, whole
from symfish.report.words.notation import Notation

_PLAIN_DENOMINATOR = 20
_LONGEST_INDEX = 16
"""Operations. A longer formula of a sensitivity index says less than its value."""


@dataclass
class Abbreviated:
    """Prints each abbreviation once, beside the first formula that needs it."""

    write: Notation
    values: dict[Symbol, Expr]
    told: set[Symbol] = field(default_factory=set)

    @staticmethod
    def of(write: Notation, abbreviations: Assignment) -> Abbreviated:
        names = [name for name, _ in abbreviations]
        order = (*write.order, *names)
        return Abbreviated(
            replace(write, order=order, names=write.names | {s.name for s in names}), dict(abbreviations)
        )

    def needed(self, *formulas: sympy.Basic) -> list[Symbol]:
        """Those not yet told that the formulas use, in the order of their definitions. They count as told."""
        used = set().union(*(formula.free_symbols for formula in formulas))
        for name, value in reversed(self.values.items()):
            used |= value.free_symbols if name in used - self.told else set()
        found = [name for name in self.values if name in used - self.told]
        self.told.update(found)
        return found

    def show(self, names: Iterable[Symbol]) -> Display:
        return self.write.show(*self.write.equations(((name, self.values[name]) for name in names), "name"))

    def where(self, *formulas: sympy.Basic, lead: str = ", where") -> Text:
        names = self.needed(*formulas)
        return say("{} {}", lead, self.show(names)) if names else ()


@dataclass(frozen=True)
class Terms:
    """An epidemic and the invasion of a predator or a fleet have one threshold, in other words."""

    infected: str
    gains: str
    healthy: str
    without: str
    endemic: str

    @staticmethod
    def of(analysis: Analysis) -> Terms:
        found, stems = analysis.threshold, set(map(stem_of, analysis.model.states))
        ways = sum(terms != 0 for _, terms in found.new_infections) if found else 0
        if {"I", "S"} & stems or len(analysis.model.infected) > 1 or ways > 1:
            return Terms("infected", "new infections", "disease-free", "without disease", "endemic")
        return Terms("invading", "gains", "invader-free", "without the invader", "coexistence")

    @property
    def an_endemic(self) -> str:
        return f"{'an' if self.endemic == 'endemic' else 'a'} {self.endemic} equilibrium"


def threshold_blocks(
    analysis: Analysis, found: Threshold, names: Abbreviated, healthy: dict[DiseaseFree, Math]
) -> list[Block]:
    """`healthy` has the report's names for the disease-free states. `names` serves a single case."""
    terms, write = Terms.of(analysis), names.write
    (first, *others) = found.generations or (None,)
    if write.brief and len(found.infected) == 1 and first and first.number is not None and not others:
        return _of_one_state(found, first, healthy[first.state], terms, names)
    blocks = paragraph(_shares(found, write), _infected(found, terms, write))
    for index, case in enumerate(found.generations, 1):
        own = (
            names
            if len(found.generations) == 1
            else Abbreviated.of(write.within(f"case-{index}"), case.abbreviations)
        )
        blocks += paragraph(
            _state(found, case.state, healthy[case.state], terms, own.write),
            _matrices(found, case, terms, own),
            _number(found, case, own),
        )
        blocks += paragraph(
            _theorem(found, case, healthy[case.state], terms, own), _value(found, case, own.write)
        )
        blocks += _sensitivities(found, case, own) if len(found.generations) == 1 or case.at_values else []
    return blocks


def _of_one_state(
    found: Threshold, case: NextGeneration, name: Math, terms: Terms, names: Abbreviated
) -> list[Block]:
    write = names.write
    number = say(
        "There the ratio of the {} of {}, {}, to its losses is {}{}.",
        terms.gains,
        write(found.infected[0]),
        write(dict(found.new_infections)[found.infected[0]]),
        write.show(write.equal(found.name, case.number, "number"), key="number"),
        names.where(case.number),
    )
    state = _state(found, case.state, name, terms, write)
    theorem = _theorem(found, case, name, terms, names)
    sentences = (_shares(found, write), state, number, theorem, _value(found, case, write))
    return paragraph(*sentences) + (_sensitivities(found, case, names) if terms.endemic == "endemic" else [])


def _shares(found: Threshold, write: Notation) -> Text:
    if not found.shares:
        return ()
    several = len(found.shares) > 1
    edge = listed((write.equal(share, 1) for share in found.shares), "or")
    return say(
        "We take {}, as the factor{} {} suggest{}. {}",
        listed(write(share < 1) for share in found.shares),
        "s" * several,
        listed(write(1 - share) for share in found.shares),
        "s" * (not several),
        say("The threshold holds at {} too.", edge)
        if found.holds_at_one
        else say("The case {} is left out.", edge),
    )


def _infected(found: Threshold, terms: Terms, write: Notation) -> Text:
    several = len(found.infected) > 1
    gains = [(state, value) for state, value in found.new_infections if value != 0]
    letter = write.fresh("f", "g", "h", "u")
    shown = [
        write.equal(Name(f"{letter}_{state.name}"), value, f"new-{state.name}") for state, value in gains
    ]
    return say(
        "The {} state{} {}{}. {} {} are {}, and every other flow counts as a transfer.",
        terms.infected,
        "s are" if several else " is",
        write.symbols(found.infected),
        ", the one choice that fits" * found.inferred,
        "Their" if several else "Its",
        terms.gains,
        write.show(*shown) if several or sympy.count_ops(gains[0][1]) > _LONGEST_INDEX else shown[0],
    )


def _state(found: Threshold, state: DiseaseFree, name: Math, terms: Terms, write: Notation) -> Text:
    present = [(x, value) for x, value in state.coordinates if value != 0 and value != x]
    if len(state.coordinates) <= 3:
        located = say("is {}", write.equal(name.tree, write.point(value for _, value in state.coordinates)))
    else:
        values = (
            write.show(*write.equations(present, "free"))
            if len(present) > 1
            else listed(write.equations(present, "free"))
        )
        others = "every other state" if len(present) + len(state.totals) else "every state"
        located = say("{} has {}{} 0", name, say("{}, and ", values) if present else (), others)
    free = write.symbols(total for total, _ in state.totals)
    return say(
        "{} {} equilibrium{} {}{}.",
        write.only_if(state.chosen, "Where {}, the", "chosen") or "The",
        terms.healthy,
        f" that is stable {terms.without}" * (len(found.disease_free) > 1 and state.stable == sympy.true),
        located,
        say(", for any positive {}", free) if free else (),
    )


def _matrix_names(write: Notation) -> tuple[Node, Node]:
    return Name(write.fresh("F", "G", "B")), Name(write.fresh("V", "W", "M", "U"))


def _matrices(found: Threshold, case: NextGeneration, terms: Terms, names: Abbreviated) -> Text:
    write, (new, transfers) = names.write, _matrix_names(names.write)
    values = [matrix[0, 0] if matrix.shape == (1, 1) else matrix for matrix in (case.new, case.transfers)]
    shown = [write.equal(new, values[0], "F"), write.equal(transfers, values[1], "V")]
    where = names.where(case.new, case.transfers)
    if len(found.infected) == 1:
        return say(
            "There {} gains at the rate {} and loses at the rate {}{}.",
            write(found.infected[0]),
            *shown,
            where,
        )
    return say(
        "There the Jacobians of the {} and of the net transfers out, in the order {}, are {}{}.",
        terms.gains,
        write(write.point(found.infected)),
        write.show(*shown, key="generations"),
        where,
    )


def _number(found: Threshold, case: NextGeneration, names: Abbreviated) -> Text:
    write, (new, transfers) = names.write, _matrix_names(names.write)
    product = Binary("*", new, Binary("^", transfers, Unary("-", whole(1))))
    lead = say("The reproduction number is the spectral radius of {}", write(product))
    if len(found.infected) == 1:
        lead = say("The reproduction number is {}", write(Binary("/", new, transfers)))
    if case.number is None:
        matrix = write.show(write(case.matrix, "K"))
        return say(
            "{}. It has no closed form: {} is the largest eigenvalue of {}{}.",
            lead,
            write(found.name),
            matrix,
            names.where(case.matrix),
        )
    number = write.show(write.equal(found.name, case.number, "number"), key="number")
    if not case.routes:
        return say("{}, that is {}{}.", lead, number, names.where(case.number))
    routes = [name for _, name in case.routes]
    times = [name for name in names.needed(*routes) if name not in routes]
    return say(
        "{}, a sum over the routes of infection: {}. "
        "The terms count the infections that one new case causes while in {}: {}.{}",
        lead,
        number,
        write.symbols(state for state, _ in case.routes),
        names.show(routes),
        say(" Here the states that it gives rise to, integrated over time, are {}.", names.show(times))
        if times
        else (),
    )


def _theorem(found: Threshold, case: NextGeneration, name: Math, terms: Terms, names: Abbreviated) -> Text:
    write, (new, transfers), state = names.write, _matrix_names(names.write), case.state
    below, above = write(found.name < 1), write(found.name > 1)
    if state.stable is None or state.stable == sympy.false or not state.isolated:
        verdict = say(
            "{} grows from small numbers if {}, and declines if {}",
            "the infection" if terms.endemic == "endemic" else "the invader",
            above,
            below,
        )
    elif state.stable == sympy.true:
        verdict = say("{} is linearly stable if and only if {}, and unstable if {}", name, below, above)
    else:
        verdict = say("{} is linearly stable if and only if {} and {}", name, below, write(state.stable))
    if case.provided != sympy.true:
        lead = say("It is not proved that {}. Where that holds,", write(case.provided, "provided"))
    elif len(found.infected) == 1:
        lead = say("So")
    else:
        lead = say(
            "Here {} has no negative entry and {} is a nonsingular M-matrix. "
            "So, by the theorem of van den Driessche and Watmough,",
            write(new),
            write(transfers),
        )
    real = say(
        "The leading eigenvalue of {} is real, so there is no Hopf point at the threshold.",
        write(Binary("-", new, transfers)),
    )
    return say(
        "{} {}.{}",
        lead,
        verdict,
        say(" {}", real) if len(found.infected) > 1 and case.provided == sympy.true else (),
    )


def _value(found: Threshold, case: NextGeneration, write: Notation) -> Text:
    value = dict(case.at_values).get(found.name)
    return (
        ()
        if value is None
        else say(
            "At the model's values {}.",
            write.number(
                found.name,
                value if value.is_Rational and value.q <= _PLAIN_DENOMINATOR else value.evalf(),
                "value",
            ),
        )
    )


def _sensitivities(found: Threshold, case: NextGeneration, names: Abbreviated) -> list[Block]:
    write, values = names.write, dict(case.at_values)
    if len(found.infected) == 1 and all(index.is_Rational for _, index in case.sensitivities):
        return []  # the exponents say it all
    short = {p: index for p, index in case.sensitivities if _is_short(index)}
    rows: list[list[Phrase]] = [
        [
            write(p),
            write(short[p], f"index-{p.name}") if p in short else "–",
            write(decimal(values[p], 4)) if p in values else "",
        ]
        for p, _ in sorted(case.sensitivities, key=lambda pair: -abs(values.get(pair[0], 0)))
        if p in short or p in values
    ]
    lead = say(
        "The sensitivity index of a parameter is the relative change of {} over its own relative change{}.{}",
        write(found.name),
        names.where(*short.values(), lead="; the table uses"),
        " A formula that is long is left out." * (len(short) < len(case.sensitivities)),
    )
    header = ["Parameter", "Index", "At the values"]
    return [*paragraph(lead), table(header, rows, numeric=(2,))] if rows else []


def _is_short(index: Expr) -> bool:
    is_rational = not index.has(sympy.Piecewise) and all(
        power.exp.is_Integer for power in index.atoms(sympy.Pow)
    )
    return is_rational and bool(sympy.count_ops(index) <= _LONGEST_INDEX)
