"""Numerical examples, to their printed digits: equilibria, thresholds and arithmetic."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from symfish.language.printing import plain
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, NoValueError, eigenvalues
from symfish.manuscript.recognition.names import (
    Statement,
    exact_value,
    number_of,
    with_digits,
)
from symfish.manuscript.recognition.statements import spectra, thresholds
from symfish.manuscript.recognition.statements.example_spectra import (
    recognise_complex_eigenvalue,
    recognise_hopf_value,
)
from symfish.manuscript.recognition.statements.example_values import (
    CLOSE,
    UNCONFIRMED,
    Example,
    accept_example,
    blame_example,
    decimal_tree,
    equilibria_of,
    examples_near,
    is_far,
    matches,
    rounded,
    to_its_digits,
)
from symfish.manuscript.recognition.statements.points import (
    EQUILIBRIUM_WORDS,
    name_of_point,
    remember,
    tuple_of,
)
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import Context, Point, Stating, printed, statements

_HOPF = re.compile(r"Hopf.{0,60}\b(?:at|when|for|value|en)\s*(?:of|is)?\s*$", re.I)
_COMPLEX = re.compile(r"(-?\d+\.\d+)\s*(?:[-+]|\\pm|\\mp)\s*(\d+\.\d+)\s*(?:\\,\s*)?[ij]")
_START_WORDS = re.compile(r"initial|start|inicia|Anfang|trajector", re.I)


def recognise_numbers(context: Context, chain: Chain) -> str | None:
    """As `recognise`; None if it is no numerical example."""
    if not chain.sides:
        return None
    if (side := tuple_of(context, chain)) and None not in (
        numbers := [number_of(each) for each in side.coordinates]
    ):
        is_round = all(exact_value(n) in (0, 1) for n in numbers if n) or not context.values
        is_start = _START_WORDS.search(chain.formula.before[-60:]) or (
            not name_of_point(chain) and not EQUILIBRIUM_WORDS.search(chain.formula.before[-80:])
        )
        return None if is_round else "" if is_start else _point(context, chain, [n for n in numbers if n])
    if chain.relations[-1:] in (("=",), ("~",)) and (found := _COMPLEX.fullmatch(chain.sides[-1].text)):
        return recognise_complex_eigenvalue(context, chain, [decimal_tree(found[1]), decimal_tree(found[2])])
    value = number_of(chain.sides[-1]) if chain.relations[-1:] in (("=",), ("~",)) else None
    if value is None or not (digits := with_digits(value)):
        return None
    head = chain.sides[0]
    if _HOPF.search(chain.formula.before) and set(chain.relations) <= {"=", "~"} and head.name:
        return recognise_hopf_value(
            context, chain, thresholds.critical_parameter(context, head.name) or head.name, value
        )
    if (
        len(chain.sides) > 1
        and (before := number_of(chain.sides[-2])) is not None
        and trees.leaves(before) > 1
    ):
        return _arithmetic(context, chain, before, value)
    is_parameter = any(head.name in system.stated.parameters for system in context.systems)
    if (
        is_parameter
        or len(digits.text.strip("0.").replace(".", "")) < 2
        or set(chain.relations) - {"=", "~"}
        or (head.named and head.named[1])
    ):
        return None
    reason = _quantity(context, chain, head, value)
    return None if chain.sides[2:] else reason


def _point(context: Context, chain: Chain, numbers: Sequence[Node]) -> str:
    stated = [float(exact_value(number) or 0) for number in numbers]
    misses: list[tuple[float, Example, list[float]]] = []
    for system in (
        s
        for s in context.with_variants(context.ranked(chain.formula.sentence)[:4])
        if len(s.states) == len(numbers)
    ):
        own = context.readings(system)
        zeros = frozenset(x for x, value in zip(own.states, stated, strict=True) if not value)
        for example in examples_near(context, chain, own, set(own.parameters)) if min(stated) >= 0 else ():
            found = equilibria_of(example, zeros, stated)
            says = trees.joined([Name("equilibrium"), *map(to_its_digits, map(Name, own.states), numbers)])
            if np.all(
                [matches(found[x], number) for x, number in zip(own.states, numbers, strict=True)], axis=0
            ).any():
                remember(context, chain, "", Point(system, zeros))
                return accept_example(context, chain, example, example.stating("an equilibrium", [], says))
            table = np.array([found[x] for x in own.states]).T
            gaps = np.abs(table - stated) / np.maximum(np.abs(stated), 1e-12)
            misses += (
                [(float(gaps.max(axis=1).min()), example, table[gaps.max(axis=1).argmin()].tolist())]
                if found.size
                else []
            )
    if not misses:
        return "No values were found at which to try it."
    if min(gap for gap, _, _ in misses) < CLOSE:
        return "It is close to an equilibrium, but not in all its digits."
    _, example, nearest = misses[0]
    wrong = [i for i, number in enumerate(numbers) if is_far(nearest[i], number)]
    if not (wrong and example.is_stated_here and context.may_accuse(chain, example.own.system)):
        return UNCONFIRMED
    states = list(map(Name, example.own.states))
    says, right = (
        trees.joined([Name("equilibrium"), *map(to_its_digits, states, values)])
        for values in (numbers, list(map(rounded, nearest)))
    )
    change = f"the nearest equilibrium is `({', '.join(plain(rounded(value)) for value in nearest)})`"
    return blame_example(context, chain, example.stating("an equilibrium", [], says), right, change)


def _quantity(context: Context, chain: Chain, side: Side, value: Node) -> str | None:
    is_eigenvalue, is_number = (
        spectra.is_eigenvalue_name(context, chain),
        thresholds.is_number_name(context, chain, side.name),
    )
    sides: list[Side | Node] = [
        trees.ZERO
        if is_eigenvalue
        else trees.R0
        if is_number and not context.meanings.lookup(side.name, chain)
        else side
    ]
    try:
        systems = context.about(chain, sides)
    except NoValueError:
        return None
    misses: list[tuple[Example, Statement, float]] = []
    for system in systems[:2]:
        own = context.readings(system)
        for statement, _ in statements(context, chain, sides, system):
            is_static = not is_eigenvalue and statement.names <= {*own.parameters, *statement.definitions}
            needed = statement.names & set(own.parameters) if is_static else set(own.parameters)
            is_known = (
                not statement.strangers
                and statement.stars != "apart"
                and (statement.aliases or statement.definitions or is_eigenvalue or sides[0] == trees.R0)
            )
            for example in examples_near(context, chain, own, needed) if is_known and needed else ():
                with suppress(NoValueError):
                    for stating, found in _values(example, statement, value, is_static, is_eigenvalue):
                        if matches(found, value).any():
                            return accept_example(context, chain, example, stating)
                        misses += [(example, statement, float(found[0]))] * (
                            is_static and bool(np.isfinite(found[0]))
                        )
    if not misses:
        return None
    if not all(is_far(number, value) for _, _, number in misses):
        return "It is close to what the values give, but not in all its digits."
    example, statement, number = misses[0]
    is_sound = not any(
        m.is_wrong or (m.chain.formula.inline and not m.is_settled) for m in statement.meanings.values()
    )
    if not (example.is_stated_here and is_sound and context.may_accuse(chain, example.own.system)):
        return UNCONFIRMED
    stating = example.stating(
        "its formula", [], to_its_digits(statement.sides[0], value), statement, exists=False
    )
    return blame_example(
        context,
        chain,
        stating,
        to_its_digits(statement.sides[0], rounded(number)),
        f"`{plain(value)}` should be `{plain(rounded(number))}`",
    )


def _values(
    example: Example, statement: Statement, value: Node, is_static: bool, is_eigenvalue: bool
) -> Iterator[tuple[Stating, Array]]:
    own, (left,) = example.own, statement.sides
    if is_static:
        found = own.floats(example.points(1), statement.definitions).number(left)
        yield example.stating("its formula", [], to_its_digits(left, value), statement, exists=False), found
        return
    for reading in own.equilibria[:8]:
        floats = own.floats(equilibria_of(example, reading.zeros), statement.definitions)
        if is_eigenvalue:
            unknown, spectrum = Name("eigenvalue"), eigenvalues(floats.jacobian()).ravel()
            says = trees.joined(
                [
                    trees.equal(trees.characteristic(trees.JACOBIAN, len(own.states), unknown), trees.ZERO),
                    to_its_digits(unknown, value),
                ]
            )
            yield (
                replace(
                    example.stating(f"an eigenvalue {reading.phrase}", reading.given, says),
                    real=[unknown.name],
                ),
                spectrum[np.abs(spectrum.imag) < 1e-9].real,
            )
        elif floats.points.size:
            given = (Name("disease_free"),) if left == trees.R0 else reading.given
            yield (
                example.stating(reading.phrase, given, to_its_digits(left, value), statement),
                floats.number(left),
            )


def _arithmetic(context: Context, chain: Chain, before: Node, value: Node) -> str | None:
    found = float(exact_value(before) or 0)
    stating = Stating(
        context.ranked(chain.formula.sentence)[0], "arithmetic", [], to_its_digits(before, value)
    )
    if matches(np.array(found), value):
        context.proposals.append(stating.proposal(chain.sides[-1].place, printed(chain)))
        return None if chain.sides[3:] else ""
    return "The arithmetic does not give all these digits." if found else None
