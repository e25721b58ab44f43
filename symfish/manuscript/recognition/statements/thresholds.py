"""A paper's reproduction numbers, and the values of a parameter at which an equilibrium bifurcates."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from symfish.language import tree
from symfish.language.names import name_parts
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, Floats, NoValueError, Truths, agree, eigenvalues
from symfish.manuscript.recognition.names import Statement
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import (
    Context,
    Equation,
    Reading,
    Readings,
    Stating,
    Target,
    printed,
    recognise,
    statements,
)

_WORDS = re.compile(r"reprodu|threshold|next.generation|spectral radius|umbral", re.I)
_OWN_LABEL = re.compile(r"0|o|O|c|C|e|v|V|eff")
_SINGULAR = trees.equal(trees.call("det", trees.JACOBIAN), trees.ZERO)


def is_number_name(context: Context, chain: Chain, name: str) -> bool:
    base, subscripts, marks = name_parts(name or "?")
    if (
        base != "R"
        or any(name in system.names for system in context.systems)
        or ("star" in marks and not subscripts)
    ):
        return False
    return subscripts[:1] in (("0",), ("o",)) or (bool(subscripts) and context.words_near(chain, _WORDS, 2))


def is_whole_number(name: str) -> bool:
    """R_0 or R_c, and not the part of it that one route gives."""
    _, subscripts, marks = name_parts(name)
    return len(subscripts) == 1 and bool(_OWN_LABEL.fullmatch(subscripts[0])) and not marks


def _without_disease(own: Readings) -> list[Reading]:
    found = [r for r in own.equilibria if own.infected and own.infected <= r.zeros]
    return [
        r if r.constraints[1:] else replace(r, given=(Name("disease_free"),), phrase="for all values")
        for r in found
    ]


def _numbers(own: Readings, _: Statement) -> list[Target]:
    number, what = trees.R0, "the reproduction number"
    return [
        Target(number, what),
        Target(tree.Binary("^", number, trees.number(2)), f"the square of {what}"),
        Target(trees.call("sqrt", number), f"the square root of {what}"),
    ] * bool(own.infected)


def reproduction_number(context: Context, chain: Chain, name: str, side: Side) -> str:
    """It is the model's number, or another with the same threshold: F and V are a choice."""
    equation = Equation(chain, [side], side.place, _numbers, readings=_without_disease)
    if not (reason := recognise(context, equation)) or _has_same_threshold(context, chain, side):
        return ""
    if not is_whole_number(name) or not (context.words_near(chain, _WORDS, 4) or not chain.formula.inline):
        return reason
    if _in_special_case(context, chain, side):
        return ""
    return recognise(
        context, replace(equation, accuse="certain" if _has_all_parameters(context, chain, side) else "slip")
    )


def _candidates(context: Context, chain: Chain, side: Side) -> Iterator[tuple[Readings, Statement]]:
    try:
        systems = context.about(chain, [side])
    except NoValueError:
        return
    for system in context.with_variants(systems):
        found = (
            s for s, _ in statements(context, chain, [side], system) if not s.strangers and s.stars != "apart"
        )
        yield from ((context.readings(system), statement) for statement in found)


def _is_singular(floats: Floats) -> Array:
    return np.asarray(np.abs(eigenvalues(floats.jacobian())).min(axis=-1) < 1e-6)


def _has_same_threshold(context: Context, chain: Chain, side: Side) -> bool:
    for own, statement in _candidates(context, chain, side):
        (value,) = statement.sides
        for reading in (
            r for r in context.in_order(own.equilibria) if r.zeros and trees.names(value).isdisjoint(r.zeros)
        ):
            try:
                found = own.sampled(reading, lambda floats: [floats.number(value) - 1], statement.definitions)  # noqa: B023
                floats = found and own.floats(found.points, statement.definitions)
                is_whole = (
                    floats
                    and own.infected
                    and own.infected <= reading.zeros
                    and agree(floats.number(trees.R0), np.ones(1)).all()
                )
            except NoValueError:
                break
            if is_whole:
                says = tree.Logic(
                    "<=>", (trees.related(value, ">", trees.ONE), trees.related(trees.R0, ">", trees.ONE))
                )
                stating = Stating(
                    own.system,
                    "a number with the threshold of the reproduction number",
                    [Name("disease_free"), *own.bounds],
                    says,
                )
            elif floats and _is_singular(floats).all() and not _is_singular(own.floats(reading.points)).any():
                given = [*reading.given, *own.bounds, trees.equal(value, trees.ONE)]
                stating = Stating(
                    own.system,
                    f"a threshold: where it is 1, an eigenvalue is 0 {reading.phrase}",
                    given,
                    _SINGULAR,
                )
            else:
                continue
            _accept(context, chain, side, replace(stating, definitions=statement.definitions), statement)
            return True
    return False


def _accept(context: Context, chain: Chain, side: Side, stating: Stating, statement: Statement) -> None:
    for meaning in filter(None, (*statement.meanings.values(), context.meanings.of_chain.get(chain))):
        meaning.is_settled = True
    context.proposals.append(stating.proposal(side.place, printed(chain)))


def _felt(own: Readings, reading: Reading) -> list[str]:
    """The parameters that the model's number depends on."""
    start = replace(reading, points=reading.points.at(slice(0, 6)))
    base = own.floats(start.points).number(trees.R0)
    found = []
    for name in own.parameters:
        moved = own.at_parameters(start, {name: start.points[name] * 0.9})
        found += [name] * (moved is None or not agree(own.floats(moved).number(trees.R0), base).all())
    return found


def _in_special_case(context: Context, chain: Chain, side: Side) -> bool:
    """The number without a control, such as vaccination, is the model's where that rate is 0."""
    for own, statement in _candidates(context, chain, side):
        for reading in (r for r in own.equilibria if own.infected and own.infected <= r.zeros):
            absent = [name for name in own.parameters if name not in statement.names]
            pairs = [[a, b] for i, a in enumerate(absent) for b in absent[:i]] if len(absent) < 9 else []
            for chosen in (*([name] for name in absent), *pairs, absent):
                moved = own.at_parameters(
                    reading, {name: 1e-12 + 0 * reading.points[name] for name in chosen}
                )
                if not moved:
                    continue
                floats = own.floats(moved, statement.definitions)
                for target in _numbers(own, statement):
                    if agree(floats.number(target.tree), floats.number(statement.sides[0])).all():
                        zeros = " = ".join(chosen)
                        context.leave(
                            chain, f"It seems to be {target.what} in the case `{zeros} = 0`.", side.place
                        )
                        return True
    return False


def _has_all_parameters(context: Context, chain: Chain, side: Side) -> bool:
    """A formula that lacks several may be a part of the number, or that of a simpler model."""
    for own, statement in _candidates(context, chain, side):
        found = [r for r in own.equilibria if own.infected and own.infected <= r.zeros]
        if len(found) == 1 and statement.names.isdisjoint(own.states) and not statement.aliases:
            felt = _felt(own, found[0])
            return len(felt) > 3 and len(set(felt) - statement.names) <= len(felt) // 5
        return False
    return False


def critical_parameter(context: Context, name: str) -> str:
    """The beta of beta^* or beta_c."""
    base, subscripts, _ = name_parts(name or "?")
    stems = ["_".join([base, *subscripts[:kept]]) for kept in range(len(subscripts), -1, -1)]
    is_taken = any(name in system.names for system in context.systems)
    return next(
        (
            s
            for s in stems
            if s != name and not is_taken and any(s in system.stated.parameters for system in context.systems)
        ),
        "",
    )


def hopf_residual(floats: Floats) -> list[Array]:
    """The product of the sums of two eigenvalues, which is the last Hurwitz determinant but one."""
    found = eigenvalues(floats.jacobian())
    first, second = np.triu_indices(found.shape[-1], 1)
    return [(found[..., first] + found[..., second]).prod(axis=-1).real]


def is_hopf(floats: Floats) -> Truths:
    found = eigenvalues(floats.jacobian())
    return np.asarray(((np.abs(found.real) < 1e-7) & (np.abs(found.imag) > 1e-4)).any(axis=-1))


def bifurcations(context: Context, own: Readings) -> list[Reading]:
    """Where an equilibrium has a zero eigenvalue or an imaginary pair, and where the number is 1."""
    kinds: list[tuple[str, Node, Callable[[Floats], Sequence[Array]]]] = [
        (
            "where an eigenvalue is 0",
            _SINGULAR,
            lambda floats: [floats.number(trees.call("det", trees.JACOBIAN))],
        ),
        ("where it has a Hopf point", Name("hopf"), hopf_residual),
    ]
    found = []
    for reading in _without_disease(own):
        at_one = own.sampled(reading, lambda floats: [floats.number(trees.R0) - 1])
        found += (
            [
                replace(
                    at_one,
                    phrase="where the reproduction number is 1",
                    given=(*reading.given, trees.equal(trees.R0, trees.ONE)),
                )
            ]
            if at_one
            else []
        )
    for reading in context.in_order(own.equilibria)[:4] if len(own.states) < 5 else ():
        for phrase, condition, residual in kinds[: len(own.states)]:
            wide = own.family(reading.zeros, 4 * reading.points.size)
            there = wide and own.sampled(wide, residual)
            if there and condition == Name("hopf"):
                there = replace(there, points=there.points.at(is_hopf(own.floats(there.points))))
            if there and there.points.size > 3:
                found.append(
                    replace(there, phrase=f"{reading.phrase}, {phrase}", given=(*reading.given, condition))
                )
    return found
