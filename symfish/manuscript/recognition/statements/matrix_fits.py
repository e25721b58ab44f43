"""How well a printed matrix agrees with one that the model has, entry by entry."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from symfish.audit import bare
from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, NoValueError, Truths, agree
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.systems import System
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import (
    Accusing,
    Context,
    Equation,
    Reading,
    Readings,
    Stating,
    Target,
    printed,
    recognise,
    repeats,
    statements,
)

NO_MATRIX = "It is no matrix that symfish knows of the model."


@dataclass(frozen=True)
class Fit:
    """How a printed matrix agrees with one that is `meant`, under one reading."""

    own: Readings
    statement: Statement
    reading: Reading
    meant: Sequence[Sequence[Node]]
    what: str
    right: Truths
    unknown: Truths
    """Its entries that hold a name with no formula."""
    telling: Truths
    """Those that are not 0 on both sides."""
    is_mended: bool

    @property
    def wrong(self) -> list[tuple[int, int]]:
        return [(int(i), int(j)) for i, j in np.argwhere(~self.right & ~self.unknown)]

    @property
    def score(self) -> int:
        return int((self.right & self.telling).sum())


def jacobian_fits(
    context: Context,
    chain: Chain,
    rows: Sequence[Sequence[Node]],
    system: System,
    unknown: Name | None,
    hinted: frozenset[str] | None,
) -> Iterator[Fit]:
    own, size = context.readings(system), len(rows)
    readings = [own.general, *context.in_order(own.equilibria), *_at_points(context, own)]
    for statement, is_mended in statements(context, chain, [trees.matrix(rows)], system):
        strangers = statement.strangers - ({unknown.name} if unknown else set())
        for reading in readings if statement.stars != "apart" else ():
            try:
                floats = own.floats(reading.points, statement.definitions)
                values, jacobian = floats.matrix(statement.sides[0]), floats.jacobian()
            except NoValueError:
                break
            blind = blind_entries(statement, strangers)
            shift = floats.number(unknown)[:, None, None] * np.eye(size) if unknown else 0
            for sign in (1, -1) if unknown else (1,):
                for order in _orders(sign * values + shift, jacobian):
                    meant = [
                        [_shifted(trees.entry(i, j), unknown if i == j else None, sign) for j in order]
                        for i in order
                    ]
                    states = f" in the order `{', '.join(system.states[i] for i in order)}`" * (
                        order != list(range(len(system.states)))
                    )
                    truth = sign * (jacobian[:, order][:, :, order] - shift)
                    yield fitted(
                        own,
                        statement,
                        reading,
                        meant,
                        f"the Jacobian{states}",
                        values,
                        truth,
                        blind,
                        is_mended,
                    )


def fitted(
    own: Readings,
    statement: Statement,
    reading: Reading,
    meant: Sequence[Sequence[Node]],
    what: str,
    values: Array,
    truth: Array,
    blind: Truths,
    is_mended: bool,
) -> Fit:
    valid = np.isfinite(values + truth)
    right = np.asarray((agree(values, truth) | ~valid).all(axis=0) & valid.any(axis=0))
    telling = np.asarray((np.abs(np.nan_to_num(values)) + np.abs(np.nan_to_num(truth)) > 1e-9).any(axis=0))
    return Fit(
        own, statement, reading, meant, what, right, (blind | ~valid.any(axis=0)) & ~right, telling, is_mended
    )


def _at_points(context: Context, own: Readings) -> Iterator[Reading]:
    """The points that the paper has written out, of which a face may have several."""
    written = (p for p in context.points.values() if p.system is own.system)
    points = {tuple(p.coordinates.sides): p for p in written if p.coordinates}
    for point in list(points.values())[-8:]:
        assert point.coordinates is not None
        with suppress(NoValueError):
            floats = own.floats(own.general.points, point.coordinates.definitions)
            if not point.coordinates.definitions:
                columns = dict(zip(own.states, map(floats.number, point.coordinates.sides), strict=True))
                given = tuple(map(trees.equal, map(Name, own.states), point.coordinates.sides))
                place = ", ".join(map(plain, point.coordinates.sides))
                yield Reading(
                    f"at `({place})`", given, floats.points.moved(columns), point.zeros, is_equilibrium=True
                )


def blind_entries(statement: Statement, strangers: set[str]) -> Truths:
    tainted = set(strangers)
    while (
        more := {name for name, d in statement.definitions.items() if trees.names(d.body) & tainted} - tainted
    ):
        tainted |= more
    return np.array(
        [[bool(trees.names(cell) & tainted) for cell in row] for row in trees.rows_of(statement.sides[0])]
    )


def _shifted(entry: Node, unknown: Name | None, sign: int) -> Node:
    if unknown is None:
        return entry if sign > 0 else tree.Unary("-", entry)
    return tree.Binary("-", entry, unknown) if sign > 0 else tree.Binary("-", unknown, entry)


def _orders(values: Array, jacobian: Array) -> Iterator[list[int]]:
    """The states that its rows may stand for: all in their order, or those whose diagonal entries it has."""
    size, count = values.shape[-1], jacobian.shape[-1]
    if size == count:
        yield list(range(size))
    printed_diagonal, diagonal = (np.einsum("nii->ni", square) for square in (values, jacobian))
    same = np.asarray(agree(printed_diagonal[:, :, None], diagonal[:, None, :]).all(axis=0))
    order: list[int] = []
    for row in range(size):
        later = {int(np.flatnonzero(same[i])[0]) for i in range(row + 1, size) if same[i].sum() == 1}
        free = [i for i in range(count) if i not in order and (i not in later or same[row, i])]
        follows = order[-1] + 1 if order else min(later, default=1) - 1
        order += sorted(free, key=lambda i: (not same[row, i], abs(i - follows)))[:1]
    if len(order) == size and order != list(range(count)) and same[range(size), order].mean() >= 0.5:
        yield order


def settle(
    context: Context,
    chain: Chain,
    side: Side,
    rows: Sequence[Sequence[Node]],
    fit: Fit,
    real: Sequence[str],
    accuse: Accusing,
) -> str:
    """The entries that agree are one claim, and each of the others is an equation of its own."""
    cells = trees.rows_of(fit.statement.sides[0])
    open_entries = [(int(i), int(j)) for i, j in np.argwhere(~fit.right)]
    reasons = []
    rivals = [s for s in context.systems if len(set(s.states) & set(fit.own.states)) >= len(rows)]
    if rivals[1:] and len(fit.wrong) > 1 and len({i for i, _ in fit.wrong}) == 1:
        return "One row is not the model's, and may be that of another form of the system."
    for i, j in open_entries:
        cell, home, place = rows[i][j], chain, side.row.place(rows[i][j].span)
        lone = bare(cell.operand if isinstance(cell, tree.Unary) else cell)
        meaning = context.meanings.lookup(lone.name, chain) if isinstance(lone, Name) else None
        if meaning and meaning.is_wrong:
            reasons.append(repeats(meaning.chain.place))
            continue
        target = Target(fit.meant[i][j], f"entry ({i + 1}, {j + 1}) of {fit.what}")
        stated: Side | Node = cell
        if meaning and not meaning.is_settled and lone is cell and not meaning.arguments:
            home, stated = meaning.chain, meaning.chain.sides[1]
            place = stated.place
        equation = Equation(home, [stated], place, real=real, fewest_leaves=1).as_target(target, accuse)
        if not (reason := recognise(context, equation.under(fit.own.system, fit.reading))):
            context.settled.add(home)
        else:
            reasons.append(f"Entry ({i + 1}, {j + 1}): {reason[0].lower()}{reason[1:]}")
    if open_entries:
        return reasons[0] if len(reasons) == len(open_entries) else ""
    if fit.is_mended and (repeated := trees.names(trees.matrix(rows)) & context.meanings.misprints.keys()):
        return repeats(context.slips[min(repeated)])
    whole = fit.what == "the Jacobian" and not real
    says = trees.equal(trees.JACOBIAN if whole else trees.matrix(fit.meant), trees.matrix(cells))
    shift = f" less `{real[0]}` times the identity" if real else ""
    phrase = f"{fit.what}{shift} {fit.reading.phrase}".removesuffix(" for all values")
    phrase += ", once the earlier slip is mended" * fit.is_mended
    stating = Stating(
        fit.own.system,
        phrase,
        [*fit.reading.given, *fit.own.bounds * bool(fit.reading.resting)],
        says,
        fit.statement.definitions,
        real=real,
    )
    context.proposals.append(stating.proposal(chain.place, printed(chain)))
    return ""
