"""Equilibria, bifurcations and regions at given parameter values."""

from collections.abc import Iterable, Mapping, Sequence

from sympy import Expr, Symbol

from symfish.analysis.results import BifurcationPoint, Bifurcations, Continuum, Doubtful, Equilibria, Regions
from symfish.language.tree import Compare, Name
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
from symfish.report.words.decimals import DIGITS, decimal, is_short, shown_digits, with_imaginary_part
from symfish.report.words.equilibria import counted
from symfish.report.words.notation import Notation

_KINDS = {"fold": "fold", "hopf": "Hopf", "branch": "branch point", "other": "other change"}
_DOUBTS = {
    "unproved": "Newton's method converges to {}, but no proof was found",
    "flat": "a rate is too near to zero to tell, as on an asymptote, around {}",
    "continuum": "there may be a continuum through {}",
}


def notation_at(states: tuple[Symbol, ...], parameters: Iterable[Symbol]) -> Notation:
    order = tuple(parameters)
    return Notation(order, states, frozenset(s.name for s in (*states, *order)))


def opening_at(values: Mapping[Symbol, Expr], write: Notation, *ranges: Math) -> Text:
    where = listed([*(write.equal(s, write.given_value(v)) for s, v in values.items()), *ranges])
    return say("For {}", where) if where else say("In its domain")


def stated_range(parameter: Symbol, low: Expr, high: Expr, write: Notation) -> Math:
    return Math(
        Compare((write.given_value(low), write.tree(parameter), write.given_value(high)), ("<=", "<="))
    )


def _found(result: Equilibria | Bifurcations | Regions, count: int, singular: str, plural: str = "") -> str:
    things = counted(count, singular, plural)
    if not result.complete:
        return f"{things} {'was' if count == 1 else 'were'} found"
    return f"there {'is' if count == 1 else 'are'} {'exactly ' * bool(count)}{things}"


def _caveats(result: Equilibria | Bifurcations | Regions, write: Notation) -> list[Block]:
    notes = [write.sentence(note) for note in result.notes]
    if result.complete:
        return paragraph(*notes)
    searched = " by this numerical search" * (result.method == "numerical search")
    return warning(f"Not complete: something may have been missed{searched}.", *notes)


def _digits(value: Expr) -> Math:
    return Math(decimal(value, shown_digits(value)))


def _continua(continua: Iterable[Continuum], write: Notation) -> list[Block]:
    return paragraph(
        *(
            say(
                "There is also a set of {} of dimension {}{}; one of its points is {}.",
                continuum.description,
                continuum.dimension,
                write.only_if(continuum.condition, ", where {}"),
                write.numbers(continuum.sample),
            )
            for continuum in continua
        )
    )


def _doubtful(doubtful: Iterable[Doubtful], write: Notation) -> list[Block]:
    return paragraph(
        *(
            say(
                f"Doubtful, and not counted: {_DOUBTS[each.reason]}.",
                joined([*map(write.numbers, each.samples), "and other points" * each.more], "; "),
            )
            for each in doubtful
        )
    )


def equilibria_blocks(result: Equilibria) -> list[Block]:
    write = notation_at(result.states, result.values)
    isolated = "isolated " * bool(result.continua)
    found = _found(result, len(result.equilibria), f"{isolated}equilibrium", f"{isolated}equilibria")
    blocks = paragraph(say("{} {}.", opening_at(result.values, write), found))
    rows: list[list[Phrase]] = [
        [i, *(_digits(point.state[s]) for s in result.states), point.type, _eigenvalues(point.eigenvalues)]
        for i, point in enumerate(result.equilibria, 1)
    ]
    if rows:
        blocks.append(table(["", *map(write, result.states), "Type", "Eigenvalues"], rows))
    exact = [
        say("no. {} has {}", i, listed(forms))
        for i, point in enumerate(result.equilibria, 1)
        if (forms := [write.equal(s, v) for s, v in point.exact.items() if _adds_to_digits(v)])
    ]
    undefined = listed(map(write, result.undefined), "or")
    marginal = listed(
        say("no. {}", i)
        for i, point in enumerate(result.equilibria, 1)
        if point.type == "non-hyperbolic" and not point.unstable_dimension
    )
    return [
        *blocks,
        *paragraph(say("Exactly: {}.", joined(exact, "; ")) if exact else ()),
        *paragraph(say("Linearisation does not decide the stability of {}.", marginal) if marginal else ()),
        *_continua(result.continua, write),
        *_doubtful(result.doubtful, write),
        *paragraph(
            say("The rates are undefined where {}; no such point counts.", undefined) if undefined else ()
        ),
        *_caveats(result, write),
    ]


def _adds_to_digits(exact: Expr | None) -> bool:
    return exact is not None and is_short(exact) and not (exact * 10**DIGITS).is_Integer


def _eigenvalues(values: Sequence[Expr]) -> Text:
    parts = [value.as_real_imag() for value in values]
    shown = [
        with_imaginary_part(real, imaginary, "±", DIGITS) if imaginary > 0 else decimal(real)
        for real, imaginary in parts
        if imaginary >= 0
    ]
    return joined(map(Math, shown), ", ")


def bifurcations_blocks(result: Bifurcations) -> list[Block]:
    write = notation_at(result.states, (*result.values, result.parameter))
    opening = opening_at(result.values, write, stated_range(result.parameter, result.low, result.high, write))
    found = _found(result, len(result.points), "bifurcation point")
    blocks = paragraph(say("{} {}.", opening, found))
    rows: list[list[Phrase]] = [
        [_KINDS[p.type], _digits(p.value), *(_digits(p.state[s]) for s in result.states), _remarks(p, write)]
        for p in result.points
    ]
    if rows:
        blocks.append(table(["Type", write(result.parameter), *map(write, result.states), "Remarks"], rows))
    exact = [
        write.equal(result.parameter, v)
        for v in dict.fromkeys(p.exact for p in result.points)
        if _adds_to_digits(v)
    ]
    blocks += paragraph(say("Exactly: {}.", joined(exact, "; ")) if exact else ())
    if result.degenerate:
        blocks += paragraph("These equilibria are not hyperbolic either, but are no ordinary bifurcation:")
        points = (
            say(
                "{}: {}",
                write.numbers({result.parameter: p.value if p.exact is None else p.exact, **p.state}),
                write.sentence(p.description),
            )
            for p in result.degenerate
        )
        blocks.append(Bullets(tuple(points)))
    blocks += _continua(result.continua, write) + _doubtful(result.doubtful, write)
    return blocks + _caveats(result, write)


def _remarks(point: BifurcationPoint, write: Notation) -> Text:
    return joined(
        [
            f"{point.criticality}critical" if point.criticality else "",
            "" if point.frequency is None else say("frequency {}", write(point.frequency)),
            "" if point.lyapunov is None else write.equal(Name("l_1"), point.lyapunov),
            write.prose(point.note),
        ],
        ", ",
    )


def regions_blocks(result: Regions) -> list[Block]:
    write = notation_at(result.states, (*result.parameters, *result.values))
    ranges = [stated_range(p, *ends, write) for p, ends in zip(result.parameters, result.ranges, strict=True)]
    found = _found(result, len(result.regions), "region")
    blocks = paragraph(
        say("{} {}. Each is given by a point in it.", opening_at(result.values, write, *ranges), found)
    )
    rows: list[list[Phrase]] = [
        [
            *(write(write.given_value(region.sample[p])) for p in result.parameters),
            f"{region.equilibria} and a continuum" if region.continuum else region.equilibria,
            region.stable,
        ]
        for region in result.regions
    ]
    if rows:
        blocks.append(table([*map(write, result.parameters), "Equilibria", "Stable"], rows, numeric=(2, 3)))
    curves = [
        say(
            "{}: {}",
            _KINDS[b.type],
            "found numerically" if b.polynomial is None else write.zero(b.polynomial),
        )
        for b in result.boundaries
    ]
    if curves:
        blocks += [*paragraph("Their boundaries lie on these curves:"), Bullets(tuple(curves))]
    points = [
        say(
            "There is a {} at {}, where {}.",
            "cusp" if point.type == "cusp" else "Bogdanov–Takens point",
            write.numbers({**point.parameters, **point.exact}),
            write.numbers(point.state),
        )
        for point in result.points
    ]
    return blocks + [block for text in points for block in paragraph(text)] + _caveats(result, write)
