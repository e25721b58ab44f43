"""Shows that a formula has a solution where no exact one can be written, as with x log(10/x) = 2.

All variables but one get exact values. If the one equation that is left changes sign over a short
interval, on which it is continuous and every other condition holds, the intermediate value theorem gives
a solution. The signs come from ball arithmetic, so this is a proof.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from symfish.algebra.decide import bisection
from symfish.algebra.decide import formula as f
from symfish.algebra.decide.atoms import atom, defined, free_variables, substitute
from symfish.algebra.decide.exact_signs import sign_of, signs_between
from symfish.algebra.decide.guesses import allowed_values, closed_forms
from symfish.algebra.decide.procedure import decide
from symfish.algebra.decide.rewriting import transcendental_terms, with_given_values
from symfish.algebra.decide.small_points import graded
from symfish.algebra.decide.theorems import in_one_variable, tied_variables
from symfish.algebra.expressions import estimate, is_total, substituted
from symfish.algebra.simplify import from_factors, reduced_factors
from symfish.effort_limits import FEW_BOXES, MAX_CROSSING_LINES, MAX_ISOLATED_VARIABLES

_GRID = [sign * 10 ** (power / 12) for sign in (-1, 1) for power in range(-48 * sign, 49 * sign, sign)]
_WIDE_GRID = [sign * 10 ** (power / 12) for sign in (-1, 1) for power in range(-144, 145)]
_HALVINGS = 40


@dataclass(frozen=True)
class Crossing:
    """The formula holds at a point with these `values`, and with `variable` between `low` and `high`."""

    variable: Symbol
    low: Expr
    high: Expr
    values: dict[Symbol, Expr]


def find_crossing(formula: f.Formula) -> Crossing | None:
    """An interval that is proved to hold a solution, if one was found.

    >>> crossing = find_crossing(from_boolean(sympy.Eq(sympy.cos(x), x)))
    >>> isinstance(crossing, Crossing), round(float(crossing.low), 6)
    (True, 0.739085)
    """
    formula = with_given_values(f.assume_unknown(formula, False))[0]
    for solution in closed_forms(formula, free_variables(formula)[::-1])[:3]:
        rest = f.all_of([*map(defined, solution.values()), substitute(formula, solution)])
        if any(value.has(sympy.nan, sympy.zoo) for value in solution.values()):
            continue
        for variable in free_variables(rest):
            others = [v for v in free_variables(rest) if v != variable]
            for values in itertools.islice(
                graded([allowed_values(rest, v) for v in others]), MAX_CROSSING_LINES
            ):
                chosen = dict(zip(others, values, strict=True))
                exists = [f.Atom(substituted(value, chosen), f.ANY) for value in solution.values()]
                if ends := _crosses(substitute(rest, chosen), exists, variable, _GRID):
                    return Crossing(variable, *ends, chosen)
    return None


def by_isolated_roots(formula: f.Formula) -> Crossing | bool:
    """For equations at numbers that are linear in all variables but one, whose roots are then isolated.

    An enclosed solution where no exact one is in sight; else whether there may be a solution.

    >>> level = sympy.Eq(y, sympy.log(x)) & sympy.Eq(x * y, 1)
    >>> by_isolated_roots(from_boolean(level & (y > 1)))
    False
    >>> round(float(by_isolated_roots(from_boolean(level)).low), 4)
    1.7632
    """
    if any(isinstance(node, f.Unknown | f.AtLeast) for node in f.nodes(formula)):
        return True
    formula, values = with_given_values(formula)
    variables = tied_variables(formula)[1]
    if not 0 < len(variables) <= MAX_ISOLATED_VARIABLES or not _equations(formula):
        return True
    formula = f.map_atoms(in_one_variable(f.BoundSet(variables, formula)).body, _without_exponentials)
    unknowns = free_variables(f.all_of(_equations(formula)))
    line = f.all_of(part for part in f.conjuncts(formula) if set(unknowns) & set(free_variables(part)))
    if len(free_variables(line)) != 1 or not transcendental_terms(line):
        return True
    least, most = bisection.count(line, unknowns[0])
    if not least or isinstance(bisection.search(line, FEW_BOXES), dict):
        return most > 0
    rest = decide(f.all_of(part for part in f.conjuncts(formula) if part not in f.conjuncts(line)), rounds=1)
    ends = _crosses(line, [], unknowns[0], _WIDE_GRID) if rest.possible else None
    numbers = {name: value for name, value in values.items() if value.is_number}
    return Crossing(unknowns[0], *ends, numbers | rest.point) if ends else True


def _equations(formula: f.Formula) -> list[f.Atom]:
    return [part for part in f.conjuncts(formula) if isinstance(part, f.Atom) and part.signs == f.ZERO]


def _without_exponentials(part: f.Atom) -> f.Formula:
    """A factor exp(u) has no say in the sign."""
    if not part.value.has(sympy.exp) or not all(map(is_total, part.value.atoms(sympy.exp))):
        return part
    number, powers = reduced_factors(part.value)
    kept = [(base, power) for base, power in powers if not isinstance(base, sympy.exp)]
    return part if len(kept) == len(powers) else atom(from_factors(number, kept), part.signs)


def _crosses(
    formula: f.Formula, exists: list[f.Atom], variable: Symbol, grid: list[float]
) -> tuple[Expr, Expr] | None:
    parts = [
        p
        for p in f.conjuncts(formula)
        if not (isinstance(p, f.Atom) and p.signs == f.ZERO and sympy.expand(p.value) == 0)
    ]
    equations = [part for part in parts if isinstance(part, f.Atom) and part.signs == f.ZERO]
    if len(equations) != 1:
        return None
    value = equations[0].value
    rest = f.And((*(part for part in parts if part not in equations), *exists, f.Atom(value, f.ANY)))
    for ends in _brackets(value, variable, grid):
        signs = {sign_of(substituted(value, {variable: end})) for end in ends}
        if signs == {-1, 1} and _holds_between(rest, variable, *ends):
            return ends
    return None


def _brackets(value: Expr, variable: Symbol, grid: list[float]) -> Iterator[tuple[Expr, Expr]]:
    for low, high in itertools.pairwise(sorted(grid)):
        if (start := estimate(value, {variable: low})) * estimate(value, {variable: high}) < 0:
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (
                    (middle, high) if start * estimate(value, {variable: middle}) > 0 else (low, middle)
                )
            yield sympy.Rational(2 * low - high), sympy.Rational(2 * high - low)


def _holds_between(formula: f.Formula, variable: Symbol, low: Expr, high: Expr) -> bool:
    if isinstance(formula, f.Atom):
        signs = signs_between(formula.value, variable, low, high)
        return signs is not None and signs <= formula.signs
    if isinstance(formula, f.And | f.Or):
        return (all if isinstance(formula, f.And) else any)(
            _holds_between(p, variable, low, high) for p in formula.parts
        )
    return False
