"""A printed matrix: the Jacobian at some point, or else what follows from other matrices."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from symfish.audit import bare
from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import NoValueError
from symfish.manuscript.recognition.names import exact_value
from symfish.manuscript.recognition.statements.example_spectra import recognise_numeric_jacobian
from symfish.manuscript.recognition.statements.matrix_algebra import recognise_generations, recognise_product
from symfish.manuscript.recognition.statements.matrix_fits import NO_MATRIX, Fit, jacobian_fits, settle
from symfish.manuscript.recognition.statements.spectra import fresh_unknown
from symfish.manuscript.recognition.systems import System
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import Context, Printed, unreadable, written_states

_JACOBIAN_WORDS = re.compile(r"jacob|variational|community matrix|lineari[sz]|Якоби", re.I)
_CALLED_J = re.compile(r"(?:\\[a-z]+|[{\s])*J")


def recognise_matrix(context: Context, chain: Chain) -> str:
    """As `recognise`."""
    side = next(side for side in chain.sides if side.has_matrix)
    try:
        systems = context.about(chain, [side])
        node = bare(context.meanings.tree_of(side, chain, systems[0]).tree)
    except NoValueError as error:
        return unreadable(error)
    square = bare(node.arguments[0]) if isinstance(node, tree.Call) and node.function == "det" else node
    rows = trees.rows_of(square)
    others = [other for other in chain.sides if other is not side and other.text != "0"]
    before = context.chains[chain.number - 1]
    if not chain.relations and not before.relations and before.formula.sentence is chain.formula.sentence:
        others = [other for other in before.sides if "-1" in other.text]  # V^-1 is ...
    reasons = [recognise_product(context, chain, other, side, systems) for other in others]
    is_square = bool(rows) and len(rows) == len(rows[0]) > 1
    if is_square and all(exact_value(cell) is not None for row in rows for cell in row):
        reasons.append(recognise_numeric_jacobian(context, chain, rows))
        context.matrix = Printed(chain, systems[0], square, len(rows))
    if is_square and (all(reasons) or chain.relations):
        variable = next(
            (v for v in ("lambda", "mu", "xi", "s", "sigma", "omega", "z") if _is_shift(rows, v)), ""
        )
        reasons.append(_jacobian(context, chain, side, rows, variable, systems))
        plain_square = trees.substituted(square, {variable: trees.ZERO}) if variable else square
        is_turned = bool(variable) and all(
            bare(tree.chain(rows[i][i])[0]) == Name(variable) for i in range(len(rows))
        )
        system = context.current if context.current in systems else systems[0]
        context.matrix = Printed(
            chain, system, tree.Unary("-", plain_square) if is_turned else plain_square, len(rows)
        )
    if rows and all(reasons):
        reasons.append(recognise_generations(context, chain, side, rows, systems))
    return "" if "" in reasons else next((r for r in reasons if r != NO_MATRIX), NO_MATRIX)


def _is_shift(rows: Sequence[Sequence[Node]], variable: str) -> bool:
    """Whether it stands on the whole diagonal, and nowhere else."""
    return all(
        (variable in trees.names(cell)) == (i == j)
        for i, row in enumerate(rows)
        for j, cell in enumerate(row)
    ) and (
        variable == "lambda"
        or (
            all(
                cell == Name(variable) or tree.is_sum(bare(cell)) or isinstance(cell, tree.Unary)
                for cell in (row[i] for i, row in enumerate(rows))
            )
            and variable != "mu"
        )
    )


def _jacobian(
    context: Context,
    chain: Chain,
    side: Side,
    rows: Sequence[Sequence[Node]],
    variable: str,
    systems: Sequence[System],
) -> str:
    unknown = Name(fresh_unknown(context))
    if variable:
        rows = [
            [
                trees.rewritten(
                    cell, lambda n: replace(unknown, span=n.span) if n == Name(variable) else None
                )
                for cell in row
            ]
            for row in rows
        ]
    hinted = _hinted(context, chain, side)
    fits: list[Fit] = []
    for system in context.with_variants(systems):
        if len(rows) <= len(system.states) and not any(
            not fit.wrong and not fit.unknown.any() for fit in fits
        ):
            fits += jacobian_fits(context, chain, rows, system, unknown if variable else None, hinted)
    head = chain.sides[0].named[0] if chain.sides[0].named and chain.sides[0] is not side else ""
    is_named = (
        _CALLED_J.match(chain.sides[0].text)
        or context.words_near(chain, _JACOBIAN_WORDS, 1)
        or bool(variable)
    )

    def merit(fit: Fit) -> tuple[int, bool, bool]:
        # Nobody leaves a state in the matrix for a point at which it is 0, unless the point is named.
        is_odd = fit.reading.zeros != hinted and bool(
            fit.reading.zeros & written_states(fit.statement, fit.own)
        )
        return (
            fit.score - len(fit.wrong) - 3 * is_odd,
            not fit.wrong,
            fit.reading.zeros == hinted and fit.reading.is_equilibrium,
        )

    best = max(fits, key=merit, default=None)
    is_whole = best is not None and len(rows) == len(best.own.states)
    if best is None or best.score < max(
        2 - (is_named and is_whole), len(best.wrong) * (1 if is_named and is_whole else 3)
    ):
        return NO_MATRIX
    if not is_named and (head[:1] in ("F", "V", "K", "G", "T") or (not is_whole and best.wrong)):
        return NO_MATRIX
    if head and is_whole:
        context.meanings.jacobians.add(head)
    context.turn_to(best.own.system, best.reading, chain)
    return settle(
        context,
        chain,
        side,
        rows,
        best,
        [unknown.name] * bool(variable),
        "certain" if is_whole and best.score > 1 else "slip",
    )


def _hinted(context: Context, chain: Chain, side: Side) -> frozenset[str] | None:
    """The zeros of the point that its name or its sentence speaks of."""
    own = "".join(re.sub(r"\W", "", other.text) for other in chain.sides if other is not side)
    near = (c.sides[0].named for c in reversed(context.in_sentence[chain.formula.sentence.number]) if c.sides)
    names = [
        name
        for name in sorted(context.points, key=len, reverse=True)
        if name.replace("_", "").removesuffix("star") in own.replace("_", "") and "_" in name
    ]
    names += [named[0] for named in near if named and named[0] in context.points]
    return context.points[names[0]].zeros if names else None
