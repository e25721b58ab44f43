"""Limit cycles at given values, and their bifurcations over a range."""

from collections.abc import Mapping

import sympy
from sympy import Symbol

from symfish.analysis.cycles import Cycle, CyclePoint, Cycles
from symfish.report.document import Block, Math, Phrase, Text, joined, listed, paragraph, say, table, warning
from symfish.report.words.decimals import DIGITS, decimal, with_imaginary_part
from symfish.report.words.equilibria import counted
from symfish.report.words.notation import Notation
from symfish.report.words.numeric import notation_at, opening_at, stated_range

POINT_NAMES = {
    "fold": "fold of cycles",
    "period-doubling": "period doubling",
    "torus": "torus",
    "branch": "branch point of cycles",
    "homoclinic": "homoclinic",
}
_STABILITY = {True: "stable", False: "unstable", None: "undetermined"}


def cycles_blocks(result: Cycles) -> list[Block]:
    varied = [result.parameter] if result.parameter else []
    write = notation_at(result.states, dict.fromkeys((*result.values, *varied)))
    notes = [write.sentence(note) for note in result.notes]
    if result.complete:
        return paragraph("There is no cycle.", *notes)
    blocks = _at_values(result, write) if set(varied) <= set(result.values) else []
    return [
        *blocks,
        *_over_range(result, write),
        *warning("Not complete: something may have been missed by this numerical search.", *notes),
    ]


def _were_found(count: int, singular: str, plural: str = "") -> str:
    return f"{counted(count, singular, plural)} {'was' if count == 1 else 'were'} found"


def _number(value: float, digits: int = DIGITS) -> Math:
    return Math(decimal(sympy.Float(value), digits))


def _at_values(result: Cycles, write: Notation) -> list[Block]:
    found = _were_found(len(result.cycles), "limit cycle")
    blocks = paragraph(say("{} {}.", opening_at(result.values, write), found))
    if not result.cycles:
        return blocks
    has_catch = result.cycles[0].mean_catch is not None
    kinds: list[list[Phrase]] = [
        [i, _number(cycle.period, 8), _STABILITY[cycle.stable], _multipliers(cycle), *_catch(cycle)]
        for i, cycle in enumerate(result.cycles, 1)
    ]
    ranges: list[list[Phrase]] = [
        [i if s == result.states[0] else "", write(s), *(_number(row[s]) for row in (c.min, c.mean, c.max))]
        for i, c in enumerate(result.cycles, 1)
        for s in result.states
    ]
    return [
        *blocks,
        table(["", "Period", "Type", "Multipliers", *["Mean catch"] * has_catch], kinds),
        table(["", "State", "Least", "Mean", "Greatest"], ranges),
    ]


def _catch(cycle: Cycle) -> list[Math]:
    return [] if cycle.mean_catch is None else [_number(cycle.mean_catch)]


def _multipliers(cycle: Cycle) -> Text:
    shown = [
        Math(with_imaginary_part(sympy.Float(m.real), sympy.Float(m.imag), "±", DIGITS))
        if m.imag
        else _number(m.real)
        for m in cycle.multipliers
        if m.imag >= 0
    ]
    return joined(shown or ["unknown"], ", ")


def _over_range(result: Cycles, write: Notation) -> list[Block]:
    parameter = result.parameter
    if parameter is None or result.range is None:
        return []
    others = {} if parameter in result.values else result.values
    opening = opening_at(others, write, stated_range(parameter, *result.range, write))
    blocks = paragraph(
        say(
            "{} {}.",
            opening,
            _were_found(len(result.points), "bifurcation of cycles", "bifurcations of cycles"),
        )
    )
    points: list[list[Phrase]] = [
        [
            POINT_NAMES[point.type],
            _number(point.value, 7),
            "infinite" if point.type == "homoclinic" else _number(point.cycle.period),
            point.branch + 1,
            _remarks(point, write),
        ]
        for point in result.points
    ]
    if points:
        blocks.append(table(["Type", write(parameter), "Period", "Branch", "Remarks"], points))
    branches: list[list[Phrase]] = [
        [
            i,
            *(say("{} ({})", _number(b.values[k], 4), _ENDS[b.ends[k]]) for k in (0, -1)),
            say("{} to {}", *(_number(pick(c.period for c in b.cycles), 3) for pick in (min, max))),
        ]
        for i, b in enumerate(result.branches, 1)
    ]
    if branches:
        blocks.append(table(["Branch", say("From {}", write(parameter)), "To", "Periods"], branches))
    return blocks


_ENDS = {
    "range": "end of the search",
    "hopf": "Hopf point",
    "homoclinic": "homoclinic",
    "period-doubling": "period doubling",
    "branch": "branch point",
    "closed": "closed loop",
    "domain": "edge of the domain",
    "not isolated": "centre",
    "lost": "lost",
}


def _remarks(point: CyclePoint, write: Notation) -> Text:
    def place(state: Mapping[Symbol, float]) -> Text:
        return say("({})", joined(map(_number, state.values()), ", "))

    through = say("through {}", listed(map(place, point.equilibria))) if point.equilibria else ""
    return joined([point.note, through], ", ")
