"""Eigenvalues, characteristic polynomials, and the other things that are read off a Jacobian."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from symfish.audit import bare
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
    Readings,
    Stating,
    Target,
    printed,
    recognise,
)
from symfish.readers import names_in

EIGEN_WORDS = re.compile(
    r"eigen|propios?|propres?|próprios?|autovalor|caracter|charakter|characteristic|собствен", re.I
)
_CHARACTERISTIC = re.compile(r"(?:caracter|charakter|characteristic)", re.I)
_VARIABLES = (
    "lambda",
    "mu",
    "xi",
    "s",
    "z",
    "sigma",
    "omega",
    "Lambda",
    "eta",
    "rho",
    "psi",
    "chi",
    "x",
    "X",
    "w",
    "m",
    "r",
    "zeta",
    "tau",
    "k",
)
_LARGEST_MINORS = 5
_ORDINALS = {
    1: "the trace",
    2: "the sum of the principal minors of order 2",
    3: "the sum of the principal minors of order 3",
    4: "the sum of the principal minors of order 4",
}


def squares(
    context: Context, chain: Chain, own: Readings, statement: Statement
) -> Iterator[tuple[Node, int, str]]:
    """The Jacobian, its diagonal blocks at the equilibria, and the matrix that was printed last."""
    size = len(own.states)
    yield trees.JACOBIAN, size, "the Jacobian"
    for indices in own.blocks:
        states = ", ".join(f"`{own.states[i]}`" for i in indices)
        yield trees.block(indices, size), len(indices), f"the block of the Jacobian for {states}"
    last = context.matrix
    if (
        last
        and last.system is own.system
        and chain.formula.sentence.number - last.chain.formula.sentence.number <= 12
    ):
        try:
            found = context.meanings.statement([last.square], last.chain, own.system, statement.stars)
        except NoValueError:
            return
        if all(statement.definitions.get(name, d) == d for name, d in found.definitions.items()):
            statement.definitions |= found.definitions
            statement.meanings |= found.meanings
            yield found.sides[0], last.size, f"the matrix of line {last.chain.place.line}"


def _is_eigenvalue(floats: Floats, square: Node, values: Array) -> Truths:
    # A double eigenvalue is found to half the digits only.
    distances = np.abs(eigenvalues(floats.matrix(square)) - values[..., None]).min(axis=-1)
    return np.asarray(distances <= 2e-6 * (np.abs(values) + 0.05))


def eigenvalue_targets(context: Context, chain: Chain, own: Readings, statement: Statement) -> list[Target]:
    def says(size: int, square: Node, value: Node) -> Node:
        return trees.equal(trees.characteristic(square, size, value), trees.ZERO)

    whole = (found for found in squares(context, chain, own, statement) if "block" not in found[2])
    return [
        Target(square, f"an eigenvalue of {what}", _is_eigenvalue, partial(says, size))
        for square, size, what in whole
    ]


def is_eigenvalue_name(context: Context, chain: Chain) -> bool:
    name = chain.sides[0].name
    base, subscripts, _ = name_parts(name or "?")
    is_entry = any(re.fullmatch(r"\d\d", part) for part in subscripts) and base != "lambda"
    is_numbered = not is_entry and all(
        part.isdigit() or part in ("pm", "plus", "minus", "i") for part in subscripts
    )
    is_own = any(name in system.names for system in context.systems) and not context.words_near(
        chain, EIGEN_WORDS, 0
    )
    is_usual = base == "lambda" or (
        base in _VARIABLES and bool(subscripts) and context.words_near(chain, EIGEN_WORDS, 0)
    )
    return is_usual and is_numbered and not is_own


def eigenvalue(context: Context, chain: Chain, side: Side) -> str:
    """A slip is sought only at the equilibrium that the passage is about."""
    zeros = context.focused(chain)
    equation = Equation(
        chain,
        [side],
        side.place,
        partial(eigenvalue_targets, context, chain),
        "slip" if zeros is not None and context.words_near(chain, EIGEN_WORDS, 3) else "never",
        suspects=lambda reading: reading.is_equilibrium and reading.zeros == zeros,
        fewest_leaves=2,
    )
    try:
        node = context.meanings.tree_of(side, chain, context.about(chain, [side])[0]).tree
    except NoValueError:
        node = trees.ZERO
    if not trees.has_two_signs(node):
        return recognise(context, equation)
    return recognise(context, replace(equation, sides=[trees.with_one_sign(node, True)])) or recognise(
        context, replace(equation, sides=[trees.with_one_sign(node, False)])
    )


def polynomial_variable(context: Context, chain: Chain) -> str:
    """The unknown of what may be a characteristic polynomial."""
    text = " ".join(side.text for side in chain.sides)
    used = {name for side in chain.sides for name in names_in(side.tokens)}
    is_announced = context.words_near(chain, EIGEN_WORDS, 2)
    for name in (name for name in _VARIABLES if name in used):
        letter = rf"\\{name}(?![A-Za-z_])" if name[1:] else rf"(?<![\\_^{{]){name}(?!_)"
        is_repeated = re.search(letter + r"\s*\^\s*\{?\d", text) or len(re.findall(letter, text)) > 1
        is_free = not any(name in system.names for system in context.systems)
        if is_repeated and (
            (is_free and (is_announced or name == "lambda")) or (is_announced and name == "lambda")
        ):
            return name
    return ""


def polynomial(context: Context, chain: Chain, sides: Sequence[Side], variable: str) -> str:
    """The side, or the difference of two, as a characteristic polynomial or as a factor of one."""
    try:
        system = context.about(chain, sides)[0]
        nodes = [context.meanings.tree_of(side, chain, system).tree for side in sides]
    except NoValueError as error:
        return f"It was not read: {error}."
    unknown = Name(fresh_unknown(context))
    node = nodes[0] if len(nodes) == 1 else tree.Binary("-", nodes[0], trees.enclosed(nodes[1]))
    node = trees.renamed(node, {variable: unknown})

    def targets(own: Readings, statement: Statement) -> list[Target]:
        found = []
        for square, size, what in squares(context, chain, own, statement):
            own_polynomial = trees.characteristic(square, size, unknown)
            what = f"the characteristic polynomial of {what}"
            found += [Target(own_polynomial, what), Target(tree.Unary("-", own_polynomial), what)]
        return found

    equation = Equation(chain, [node], sides[0].place, targets, "slip", real=[unknown.name], fewest_leaves=5)
    if not (reason := recognise(context, replace(equation, accuse="never"))):
        return ""
    if _is_factor(context, equation, unknown) or _by_coefficients(context, equation, node, unknown):
        return ""
    zeros = context.focused(chain)
    is_whole = (
        len(sides) == 1
        and _degree(node, unknown) == len(system.states)
        and context.words_near(chain, _CHARACTERISTIC, 1)
    )
    if not recognise(context, equation):
        return ""
    if zeros is None or not is_whole or system not in context.confirmed:
        return reason
    at_focus = replace(
        equation, accuse="certain", systems=[system], suspects=lambda r: r.is_equilibrium and r.zeros == zeros
    )
    return recognise(context, at_focus) and reason


def _powers(node: Node, unknown: Name) -> dict[int, tuple[int, Node]]:
    """For a polynomial that is written out in falling powers: each with its sign and its coefficient."""
    first, steps = tree.chain(bare(node)) if tree.is_sum(bare(node)) else (node, [])
    found: dict[int, tuple[int, Node]] = {}
    for sign, term in [("+", first), *((step.operator, step.right) for step in steps)]:
        factors = (
            [term.left, term.right]
            if isinstance(term, tree.Binary) and term.operator == "*"
            else [trees.ONE, term]
        )
        power, coefficient = sorted(factors, key=lambda factor: unknown.name not in trees.names(factor))
        match power:
            case _ if unknown.name not in trees.names(term):
                degree, coefficient = 0, term
            case Name() if unknown.name not in trees.names(coefficient):
                degree = 1
            case tree.Binary("^", Name(), tree.Number(value)) if unknown.name not in trees.names(coefficient):
                degree = int(value)
            case _:
                return {}
        # The constant term may be a sum.
        if degree in found and degree:
            return {}
        found[degree] = (1 if sign == "+" else -1, coefficient) if degree not in found else (0, coefficient)
    return found


def _degree(node: Node, unknown: Name) -> int:
    powers = _powers(node, unknown)
    return max(powers) if powers and powers[max(powers)] == (1, trees.ONE) else 0


def _by_coefficients(context: Context, equation: Equation, node: Node, unknown: Name) -> bool:
    """If some named coefficients are right, each of the others is blamed where it is defined."""
    chain, size = equation.chain, _degree(node, unknown)
    named = {
        size - degree: (sign, meaning)
        for degree, (sign, name) in _powers(node, unknown).items()
        if sign and isinstance(name, Name) and (meaning := context.meanings.lookup(name.name, chain))
    }
    system = context.about(chain, equation.sides)[0]
    own = context.readings(system)
    if not 1 < size <= _LARGEST_MINORS or not named:
        return False
    whole = context.meanings.statement([Name(meaning.name) for _, meaning in named.values()], chain, system)
    fits = []
    for square, _, what in (found for found in list(squares(context, chain, own, whole)) if found[1] == size):
        sums = _minor_sums(square, size)
        meant = [
            sums[k] if sign * (-1) ** k > 0 else tree.Unary("-", trees.enclosed(sums[k]))
            for k, (sign, _) in named.items()
        ]
        for reading in (own.general, *context.in_order(own.equilibria)) if "line" not in what else ():
            floats = own.floats(reading.points, whole.definitions)
            right = [
                bool(agree(floats.number(a), floats.number(b)).all())
                for a, b in zip(meant, whole.sides, strict=True)
            ]
            fits.append((right, meant, what, reading))
    right, meant, what, reading = max(fits, key=lambda fit: sum(fit[0]), default=([], [], "", own.general))
    for is_right, value, (order, (_, meaning)) in (
        zip(right, meant, named.items(), strict=False) if any(right) else ()
    ):
        target = Target(value, f"coefficient {order} of the characteristic polynomial of {what}")
        side = meaning.chain.sides[1]
        part = Equation(
            meaning.chain,
            [side],
            side.place,
            lambda *_, found=target: [found],
            "never" if is_right else "certain",
            systems=[system],
            readings=lambda _: [reading],
        )
        if not meaning.is_wrong and not recognise(context, part):
            context.settled.add(meaning.chain)
    return any(right)


def _minor_sums(square: Node, size: int) -> dict[int, Node]:
    """The sums of the principal minors, by their order."""
    sums: dict[int, Node] = {1: trees.call("trace", square), size: trees.call("det", square)}
    for order in range(2, size) if size <= _LARGEST_MINORS else ():
        sums[order] = trees.total(
            trees.call("det", _minor(square, rows)) for rows in itertools.combinations(range(size), order)
        )
    return sums


def fresh_unknown(context: Context) -> str:
    taken = {*context.meanings.by_name, *(name for system in context.systems for name in system.names)}
    return next(name for name in (*_VARIABLES[:4], "lambda_hat", "lambda_check") if name not in taken)


def _is_factor(context: Context, equation: Equation, unknown: Name) -> bool:
    """Whether each of its real roots is an eigenvalue."""
    chain = equation.chain
    for system in context.about(chain, equation.sides):
        own = context.readings(system)
        statement = context.meanings.statement(equation.sides, chain, system)
        for reading in context.in_order(own.equilibria) if statement.strangers == {unknown.name} else ():
            try:
                floats = own.floats(reading.points, statement.definitions)
                grid = np.linspace(-1, 1, 9)[:, None] + np.zeros(reading.points.size)
                values, spectrum = (
                    floats.at({unknown.name: grid}).number(statement.sides[0]),
                    eigenvalues(floats.jacobian()),
                )
            except NoValueError:
                return False
            if not np.isfinite(values).all() or values.ndim < 2:
                continue
            fits = np.polynomial.polynomial.polyfit(grid[:, 0], values, 8).T
            roots = [
                np.polynomial.polynomial.polyroots(
                    np.polynomial.polynomial.polytrim(fit, 1e-9 * np.abs(fit).max())
                )
                for fit in fits
            ]
            if all(
                len(own_roots) and np.abs(own_roots[:, None] - known).min(axis=1).max() < 1e-4
                for own_roots, known in zip(roots, spectrum, strict=True)
            ):
                says = trees.equal(trees.characteristic(trees.JACOBIAN, len(own.states), unknown), trees.ZERO)
                given = [*reading.given, *own.bounds, trees.equal(statement.sides[0], trees.ZERO)]
                phrase = f"each of its real roots is an eigenvalue {reading.phrase}"
                stating = Stating(system, phrase, given, says, statement.definitions, real=[unknown.name])
                context.proposals.append(stating.proposal(equation.place, printed(chain)))
                for meaning in statement.meanings.values():
                    meaning.is_settled = True
                return True
    return False


def invariant_targets(context: Context, chain: Chain, own: Readings, statement: Statement) -> list[Target]:
    """What a name may stand for: the trace, the determinant, another coefficient, or a discriminant."""
    found = []
    for square, size, what in squares(context, chain, own, statement):
        sums = _minor_sums(square, size)
        for order, value in sums.items():
            name = f"{'the determinant' if order == size else _ORDINALS[order]} of {what}"
            found += [Target(value, name), Target(tree.Unary("-", trees.enclosed(value)), f"minus {name}")]
        if size == 2:
            discriminant = tree.Binary(
                "-", tree.Binary("^", sums[1], trees.number(2)), tree.Binary("*", trees.number(4), sums[2])
            )
            found.append(Target(discriminant, f"the discriminant of the eigenvalues of {what}"))
        if size == 3:
            hurwitz = tree.Binary("-", sums[3], tree.Binary("*", sums[1], tree.Group(sums[2])))
            found.append(Target(hurwitz, f"the second Hurwitz determinant of {what}"))
    return found if len(own.states) > 1 else found[:1]


def _minor(square: Node, indices: Sequence[int]) -> Node:
    if rows := trees.rows_of(square):
        return trees.matrix([rows[i][j] for j in indices] for i in indices)
    return trees.matrix([trees.entry(i, j, square) for j in indices] for i in indices)


def entry_targets(name: str, own: Readings, _: Statement) -> list[Target]:
    """The a_12 of a paper is an entry of its Jacobian, or minus one."""
    found = re.fullmatch(r"[A-Za-z]+_(\d)_?(\d)(?:_\w+)?", name)
    row, column = (int(found[1]) - 1, int(found[2]) - 1) if found else (-1, -1)
    if min(row, column) < 0 or max(row, column) >= len(own.states):
        return []
    what = f"entry ({row + 1}, {column + 1}) of the Jacobian"
    return [
        Target(trees.entry(row, column), what),
        Target(tree.Unary("-", trees.entry(row, column)), f"minus {what}"),
    ]
