"""Numerical Jacobians, complex eigenvalues and Hopf points, to their printed digits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, eigenvalues
from symfish.manuscript.recognition.names import (
    exact_value,
)
from symfish.manuscript.recognition.statements import thresholds
from symfish.manuscript.recognition.statements.example_values import (
    UNCONFIRMED,
    Example,
    accept_example,
    blame_example,
    equilibria_of,
    examples_near,
    is_far,
    matches,
    rounded,
    to_its_digits,
)
from symfish.manuscript.recognition.text import Chain
from symfish.manuscript.recognition.trying import Context, solved


def recognise_numeric_jacobian(context: Context, chain: Chain, rows: Sequence[Sequence[Node]]) -> str:
    """As `recognise`. Authors compute it from a rounded point, so no entry is blamed."""
    for system in (s for s in context.ranked(chain.formula.sentence)[:3] if len(s.states) == len(rows)):
        own = context.readings(system)
        cells = [(i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row)]
        for example in examples_near(context, chain, own, set(own.parameters)):
            for reading in own.equilibria[:8]:
                jacobian = own.floats(equilibria_of(example, reading.zeros)).jacobian()
                if np.all([matches(jacobian[:, i, j], cell) for i, j, cell in cells], axis=0).any():
                    says = trees.joined(to_its_digits(trees.entry(i, j), cell) for i, j, cell in cells)
                    return accept_example(
                        context,
                        chain,
                        example,
                        example.stating(f"the Jacobian {reading.phrase}", reading.given, says),
                    )
    return "It was not found to be the Jacobian, in all its digits, at any of the paper's values."


def recognise_complex_eigenvalue(context: Context, chain: Chain, parts: Sequence[Node]) -> str:
    """In the plane a + ib is an eigenvalue exactly where J - a has the trace 0 and the determinant b^2."""
    for system in (s for s in context.ranked(chain.formula.sentence)[:3] if len(s.states) == 2):
        own, (a, b) = context.readings(system), (Name("real_part"), Name("imaginary_part"))
        unit = trees.identity(len(own.states))
        shifted = tree.Group(tree.Binary("-", trees.JACOBIAN, tree.Binary("*", a, unit)))
        for example in examples_near(context, chain, own, set(own.parameters)):
            for reading in own.equilibria[:8]:
                found = eigenvalues(own.floats(equilibria_of(example, reading.zeros)).jacobian())
                if (matches(found.real, parts[0]) & matches(found.imag, parts[1])).any():
                    sums = [
                        trees.equal(trees.call("trace", shifted), trees.ZERO),
                        trees.equal(trees.call("det", shifted), tree.Binary("*", b, b)),
                    ]
                    says = trees.joined([*sums, to_its_digits(a, parts[0]), to_its_digits(b, parts[1])])
                    stating = example.stating(f"an eigenvalue {reading.phrase}", reading.given, says)
                    return accept_example(context, chain, example, replace(stating, real=[a.name, b.name]))
    return "It is a complex number that was not found to be an eigenvalue of a planar system."


def recognise_hopf_value(context: Context, chain: Chain, name: str, value: Node) -> str | None:
    stated = float(exact_value(value) or 0)
    misses: list[tuple[Example, float]] = []
    for system in (
        s
        for s in context.ranked(chain.formula.sentence)[:3]
        if name in s.stated.parameters and s.states[1:] and stated > 0
    ):
        own = context.readings(system)
        for example in examples_near(context, chain, own, set(own.parameters) - {name}):
            found = _hopf_values(example, name, stated)
            says = trees.joined([Name("hopf"), to_its_digits(Name(name), value)])
            if matches(found, value).any():
                return accept_example(context, chain, example, example.stating("a Hopf point", [], says))
            misses += [(example, float(found[np.abs(np.log(found / stated)).argmin()]))] if found.size else []
    if not misses:
        return "No Hopf point was found near it, at the values that were found."
    if not all(is_far(nearest, value) for _, nearest in misses):
        return "It is close to a Hopf point, but not in all its digits."
    example, nearest = misses[0]
    is_latest = not any(
        example.base.sentence.number < s.sentence.number <= chain.formula.sentence.number
        and len(s.values) > 2
        for s in context.values
    )
    is_trusted = example.is_stated_here or (
        example.base.is_confirmed and is_latest and example.base.values.keys() >= example.values.keys()
    )
    if (
        not is_trusted
        or not 1 / 3 < nearest / stated < 3
        or not context.may_accuse(chain, example.own.system)
    ):
        return UNCONFIRMED
    says, right = (
        trees.joined([Name("hopf"), to_its_digits(Name(name), number)])
        for number in (value, rounded(nearest))
    )
    return blame_example(
        context,
        chain,
        example.stating("a Hopf point", [], says),
        right,
        f"the nearest Hopf point has `{name} ~ {plain(rounded(nearest))}`",
    )


def _hopf_values(example: Example, name: str, stated: float) -> Array:
    own, found = example.own, []
    near = equilibria_of(replace(example, values=example.values | {name: rounded(stated)}), frozenset())
    for factor in (1, 0.8, 1.25) if near.size else ():
        start = near.moved({name: near[name] * factor})
        points, is_met = solved(
            lambda at: [
                *own.unrest(own.floats(at), own.states, ()),
                *thresholds.hopf_residual(own.floats(at)),
            ],
            start,
            [*own.states, name],
            reach=25,
        )
        found += points[name][is_met & thresholds.is_hopf(own.floats(points))].tolist()
    return np.array(found)
