"""A matrix that follows from those before it: an inverse, a product, or V beside F."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from symfish.language import tree
from symfish.language.tree import Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Floats, NoValueError, agree
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.statements.matrix_fits import (
    NO_MATRIX,
    Fit,
    blind_entries,
    fitted,
    jacobian_fits,
    settle,
)
from symfish.manuscript.recognition.systems import System
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import (
    Context,
    Equation,
    Reading,
    Readings,
    Stating,
    printed,
    recognise,
    statements,
    unreadable,
)


def recognise_product(
    context: Context, chain: Chain, other: Side, side: Side, systems: Sequence[System]
) -> str:
    """V^-1 = ..., or K = F V^-1 = ..., from the matrices that the paper has given."""
    system = systems[0]
    own = context.readings(system)
    if other.named:
        return NO_MATRIX
    fits = []
    for statement, is_mended in statements(context, chain, [side, other], system):
        for reading in (
            own.general,
            *(
                context.in_order(own.equilibria)
                if not statement.names.isdisjoint({*own.states, "jacobian"})
                else ()
            ),
        ):
            with suppress(NoValueError):
                floats = own.floats(reading.points, statement.definitions)
                if not isinstance(floats.value(statement.sides[0]), np.ndarray):
                    fits += _product_fit(own, statement, reading, floats, is_mended)
                    continue
                return recognise(
                    context,
                    Equation(chain, [side, other], other.place, accuse="slip", is_identity=True, kept=[0]),
                )
    best = max(fits, key=lambda fit: (not fit.wrong, fit.score - len(fit.wrong)), default=None)
    if best is None or not best.score or "jacobian" in best.statement.names:
        return NO_MATRIX
    rows = trees.rows_of(context.meanings.tree_of(side, chain, system).tree)
    if not best.right.all() and (not rows or best.score < len(best.wrong)):
        return "It does not seem to follow from the matrices before it."
    if best.right.all():
        stating = Stating(
            system,
            f"from the matrices before it, {best.reading.phrase}",
            best.reading.given,
            trees.equal(*best.statement.sides[::-1]),
            best.statement.definitions,
        )
        context.proposals.append(stating.proposal(chain.place, printed(chain)))
        return ""
    raw = context.meanings.tree_of(other, chain, system).tree
    reasons = [
        recognise(
            context,
            Equation(
                chain,
                [trees.entry(i, j, trees.enclosed(raw)), rows[i][j]],
                side.row.place(rows[i][j].span),
                accuse="slip",
                is_identity=True,
                systems=[system],
                readings=lambda _: [best.reading],
                kept=[0],
                fewest_leaves=1,
            ),
        )
        for i, j in best.wrong
    ]
    return "" if "" in reasons else next(iter(reasons), NO_MATRIX)


def _product_fit(
    own: Readings, statement: Statement, reading: Reading, floats: Floats, is_mended: bool
) -> list[Fit]:
    values, truth = (floats.matrix(side, square=False) for side in statement.sides)
    blind = np.zeros(values.shape[-2:], bool)
    return (
        [fitted(own, statement, reading, [], "", values, truth, blind, is_mended)]
        if values.shape == truth.shape
        else []
    )


def recognise_generations(
    context: Context, chain: Chain, side: Side, rows: Sequence[Sequence[Node]], systems: Sequence[System]
) -> str:
    """F and V are a choice, but F - V is the model's: the rates of the infected states, or their Jacobian."""
    name = (chain.sides[0].named or ("",))[0]
    earlier = (
        c
        for c in reversed(context.chains[max(0, chain.number - 12) : chain.number])
        if any(s.has_matrix for s in c.sides)
    )
    partner = next(
        (
            c
            for c in earlier
            if c.sides[0].named and c.sides[0].named[0][:1] in ("FfT" if name[:1] in "VvS" else "Vv")
        ),
        None,
    )
    if name[:1] not in ("V", "v", "F", "f", "S") or not partner:
        return "It is checked together with V." if name[:1] in ("F", "f") else NO_MATRIX
    other = next(s for s in partner.sides if s.has_matrix)
    try:
        other_rows = trees.rows_of(context.meanings.tree_of(other, partner, systems[0]).tree)
    except NoValueError as error:
        return unreadable(error)
    if (len(rows), len(rows[0])) != (len(other_rows), len(other_rows[0]) if other_rows else 0):
        return NO_MATRIX
    is_gain = name[:1] in "Ff"
    gains, losses = (rows, other_rows) if is_gain else (other_rows, rows)
    lost = (partner, other) if is_gain else (chain, side)
    sign: Literal["+", "-"] = "+" if name[:1] == "S" else "-"  # T + Sigma, in Diekmann's notation
    net = [
        [tree.Binary(sign, f, trees.enclosed(v), span=v.span) for f, v in zip(*pair, strict=True)]
        for pair in zip(gains, losses, strict=True)
    ]
    fits = [
        fit
        for system in context.with_variants(systems)
        if len(rows) <= len(system.states)
        for fit in (
            jacobian_fits(context, chain, net, system, None, None)
            if rows[0][1:]
            else _rate_fits(context, chain, net, system)
        )
    ]
    best = max(
        fits,
        key=lambda fit: (fit.score - len(fit.wrong), bool(fit.reading.zeros) or fit.reading.is_general),
        default=None,
    )
    if best is None or best.score < max(2, len(best.wrong)):
        return "F - V does not seem to be the model's."
    context.proposals[:] = [p for p in context.proposals if not (p.note and p.place == partner.place)]
    best = replace(best, what=f"F - V, which is {best.what}")
    before = len(context.proposals)
    reason = settle(context, lost[0], lost[1], net, best, (), "slip")
    if not reason and best.right.all():
        context.proposals[before:] = [
            replace(context.proposals[before], place=c.place, printed=printed(c)) for c in (partner, chain)
        ]
    return reason


def _rate_fits(
    context: Context, chain: Chain, rows: Sequence[Sequence[Node]], system: System
) -> Iterator[Fit]:
    own = context.readings(system)
    for statement, is_mended in statements(context, chain, [trees.matrix(rows)], system):
        with suppress(NoValueError):
            floats = own.floats(own.general.points, statement.definitions)
            values, rates = floats.matrix(statement.sides[0], square=False), floats.rates()
            same = [
                [x for x, rate in rates.items() if agree(rate, values[:, i, 0]).all()]
                for i in range(len(rows))
            ]
            rest = iter(
                sorted((x for x in own.states if [x] not in same), key=lambda x: x not in own.infected)
            )
            order = [found[0] if found else next(rest) for found in same]
            truth = np.stack([rates[x] for x in order], axis=-1)[..., None]
            blind = blind_entries(statement, statement.strangers)
            yield fitted(
                own,
                statement,
                own.general,
                [[trees.rate(x)] for x in order],
                f"the rates of `{', '.join(order)}`",
                values,
                truth,
                blind,
                is_mended,
            )
