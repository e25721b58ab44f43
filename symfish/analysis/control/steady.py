"""The steady optimum for all parameter values, with the golden rule where there is one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish.algebra.decide import impossible, proves
from symfish.algebra.expressions import derivative, has_no_value, size
from symfish.algebra.signs import evident_sign
from symfish.algebra.simplify import (
    coefficients_in,
    compose,
    condition_at,
    factored,
    is_zero,
    roots_in_closed_form,
    short_form,
    shortest,
    where_positive,
)
from symfish.analysis.control.elimination import Elimination
from symfish.analysis.control.laws import has_corners
from symfish.analysis.control.problem import ControlProblem
from symfish.analysis.control.results import GoldenRule, SteadyFamily
from symfish.effort_limits import MAX_ARC_SIZE, MAX_CONCAVITY_SIZE, MAX_STEADY_CONDITION_SIZE
from symfish.errors import AnalysisError


def steady_families(problem: ControlProblem) -> tuple[SteadyFamily, ...]:
    """Of a problem in current value. The state equations give the controls, and the slopes the costates."""
    states, costates = problem.model.states, tuple(problem.adjoints)
    variables, equations = (*states, *problem.controls, *costates), problem.at_rest()
    if has_corners(problem.hamiltonian, *variables):
        raise AnalysisError("the Hamiltonian has corners")
    count = len(states)
    rates, adjoints, slopes = equations[:count], equations[count : 2 * count], equations[2 * count :]
    families = _branches(problem, Elimination(variables, problem.inside), [*rates, *slopes, *adjoints])
    return tuple(family for family in families if family)


def _branches(
    problem: ControlProblem,
    known: Elimination,
    equations: Sequence[Expr],
    outline: SteadyFamily | None = None,
) -> Iterator[SteadyFamily | None]:
    """Each choice of a factor from each equation, solved as far as it is linear."""
    try:
        split = [factors for equation in equations if (factors := known.factors(equation)) is not None]
        values = [known.at(limit.gts - limit.lts) for limit in _limits(problem)]
    except ZeroDivisionError:
        return
    if not all(split) or any(evident_sign(value, problem.inside) in (0, -1) for value in values):
        return
    kinds = (tuple(problem.adjoints), problem.controls, problem.states_to_eliminate)
    # With one state the slope gives the costate, which the golden rule needs free of the discount.
    if len(problem.costates) > 1 and set(problem.controls) <= known.values.keys():
        split.sort(key=lambda factors: sum(map(size, factors)))
    left = [sympy.Mul(*factors) for factors in split]
    for index, factors in enumerate(split):
        others = [*left[:index], *left[index + 1 :]]
        if len(factors) > 1:
            for factor in factors:
                yield from _branches(problem, known, [factor, *others], outline)
            return
        solved = next(filter(None, (known.solving(factors[0], kind) for kind in kinds)), None)
        # The last equation is kept for the golden rule, and no formula is let grow beyond reading.
        is_last = not others and len(known.values) + 1 == len(known.variables)
        if solved and not is_last and sum(size(solved.at(other)) for other in others) <= MAX_ARC_SIZE:
            yield from _branches(
                problem, solved, others, stage if (stage := _stage(known, left)).is_short else outline
            )
            return
    family = _family(problem, known, left)
    yield family if family is None or family.is_short else replace(family, outline=outline)


def _stage(known: Elimination, equations: Sequence[Expr]) -> SteadyFamily:
    values = {v: _tidied(known.values[v]) for v in known.variables if v in known.values}
    return SteadyFamily(values, tuple(v for v in known.variables if v not in values), tuple(equations))


def _limits(problem: ControlProblem) -> list[Boolean]:
    """What the states and controls must meet."""
    moving = (*problem.model.states, *problem.controls)
    return [limit for limit in sympy.And.make_args(problem.inside) if limit.has(*moving)]


def _family(problem: ControlProblem, known: Elimination, equations: list[Expr]) -> SteadyFamily | None:
    """None if it is proved to have no point inside the bounds."""
    family = _stage(known, equations)
    if len(family.unknowns) != 1 or len(equations) != 1:
        return family
    (unknown,), (equation,) = family.unknowns, equations
    given = sympy.And(*(c for c in sympy.And.make_args(problem.inside) if not c.has(*known.variables)))
    limits = condition_at(sympy.And(*_limits(problem)), known.values, given)
    is_small = size(equation) <= MAX_CONCAVITY_SIZE
    if limits == sympy.false or (is_small and impossible(given, limits, sympy.Eq(equation, 0))):
        return None
    roots = roots_in_closed_form(equation, unknown, given) or []
    roots = [r for r in roots if not (is_small and impossible(given, limits, sympy.Eq(unknown, r.value)))]
    condition = _condition(unknown, equation, limits, given) if is_small else None
    return replace(
        family,
        equations=(_in_powers(equation, unknown),),
        roots=tuple(_by_coefficients(root.value, equation, unknown) for root in roots),
        condition=condition,
        golden_rule=_golden_rule(problem, known, unknown, equation, given),
    )


def _condition(unknown: Symbol, equation: Expr, limits: Boolean, given: Boolean) -> Boolean | None:
    """That there is exactly one root within the limits, and otherwise none, if a change of sign tells."""
    lines = (
        coefficients_in(c.gts - c.lts, unknown) or [] for c in sympy.And.make_args(limits) if c.is_Relational
    )
    ends = {factored(-parts[0] / parts[1]) for parts in lines if len(parts) == 2}
    slope = derivative(equation, unknown)
    for low, high in permutations(sorted(ends, key=str), 2):
        between = (low < unknown) & (unknown < high)
        product = -compose(equation, {unknown: low}) * compose(equation, {unknown: high})
        if has_no_value(product) or not equation.is_polynomial(unknown) or not proves(given, low < high):
            continue
        crosses, root = where_positive(product, given), given & sympy.Eq(equation, 0)
        is_simple = any(proves(root & between, side * slope > 0) for side in (1, -1))
        if is_simple and proves(root & limits, between & crosses) and proves(root & between, limits):
            return crosses if size(crosses) <= MAX_STEADY_CONDITION_SIZE else None
    return None


def _tidied(value: Expr) -> Expr:
    """p - c/(q x) is shorter than its one fraction."""
    top, bottom = sympy.fraction(value)
    return short_form(sympy.Add(*(term / bottom for term in sympy.Add.make_args(top))))


def _by_coefficients(root: Expr, polynomial: Expr, unknown: Symbol) -> Expr:
    """A quadratic's root with b^2 - 4 a c as it stands, if that is shorter."""
    if len(parts := coefficients_in(polynomial, unknown) or []) != 3:
        return root
    c, b, a = map(short_form, parts)
    forms = ((side * sympy.sqrt((-b) ** 2 - 4 * a * c) - b) / (2 * a) for side in (1, -1))
    expanded = {sympy.expand(b**2 - 4 * a * c): (-b) ** 2 - 4 * a * c}
    same = root.replace(lambda p: p.is_Add and p in expanded, expanded.get)
    return shortest([root, *(form for form in forms if is_zero(form - same))])


def _in_powers(equation: Expr, unknown: Symbol) -> Expr:
    if (parts := coefficients_in(equation, unknown)) is None:
        return equation
    sign = -1 if factored(parts[-1]).could_extract_minus_sign() else 1
    return sympy.Add(*(short_form(sign * part) * unknown**power for power, part in enumerate(parts)))


def _golden_rule(
    problem: ControlProblem, known: Elimination, stock: Symbol, equation: Expr, given: Boolean
) -> GoldenRule | None:
    """If the last equation says that the sustained profit's slope is the interest on the shadow price."""
    discount = problem.discount
    if stock not in problem.costates or discount == 0:
        return None
    profit, price = known.at(problem.integrand), known.at(problem.costates[stock])
    if price == 0 or (discount.free_symbols & (profit.free_symbols | price.free_symbols)):
        return None
    slope = derivative(profit, stock)
    if known.factors(slope - discount * price) not in ([equation], [-equation]):
        return None
    positive = given & (stock > 0)
    patient, impatient = (_only_root(known, value, stock, positive) for value in (slope, price))
    growth = factored(profit / price)
    others = {*problem.costates, *problem.controls} - {stock}
    unfished = compose(problem.model.equations[stock], dict.fromkeys(others, sympy.S.Zero))
    is_growth = not has_no_value(unfished) and is_zero(growth - unfished)
    is_concave = size(profit) <= MAX_CONCAVITY_SIZE and proves(
        positive, problem.sense * derivative(slope, stock) < 0
    )
    at_zero_price = sympy.nan if impatient is None else compose(profit, {stock: impatient})
    return GoldenRule(
        stock,
        profit,
        _tidied(price),
        growth if is_growth else None,
        patient,
        is_concave,
        impatient,
        not has_no_value(at_zero_price) and is_zero(at_zero_price),
    )


def _only_root(known: Elimination, value: Expr, stock: Symbol, positive: Boolean) -> Expr | None:
    roots = roots_in_closed_form(sympy.Mul(*known.factors(value) or ()), stock, positive) or []
    roots = [root for root in roots if evident_sign(root.value, positive) not in (0, -1)]
    return roots[0].value if len(roots) == 1 and roots[0].condition == sympy.true else None
