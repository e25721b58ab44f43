"""The steady optimum at the model's values: the equilibria of one more model."""

from collections.abc import Iterable

import sympy
from sympy import Expr, Symbol

from symfish.algebra.expressions import sorted_symbols, substituted
from symfish.analysis.control.problem import ControlProblem
from symfish.analysis.control.results import SteadyPoint, SteadyPoints
from symfish.analysis.equilibria import equilibria
from symfish.errors import AnalysisError
from symfish.model import Model, numbers_of


def constants(problem: ControlProblem, formulas: Iterable[Expr]) -> dict[Symbol, Expr]:
    """The values of the parameters that are not steered. AnalysisError if the formulas need another."""
    numbers = numbers_of(problem.model)
    fixed = [p for p in problem.model.parameters if p not in problem.bounds]
    if missing := [p for p in sorted_symbols(formulas) if p in fixed and p not in numbers]:
        raise AnalysisError(f"`values` lacks {', '.join(f'`{p}`' for p in missing)}")
    return {p: numbers[p] for p in fixed if p in numbers}


def steady_points(problem: ControlProblem) -> SteadyPoints:
    """Of a problem in current value. Controls may have any sign here, so that one out of bounds is seen."""
    states, equations = problem.model.states, problem.at_rest()
    numbers = constants(problem, [problem.hamiltonian, problem.discount])
    variables = (*states, *problem.adjoints, *problem.controls)
    signed = [x for x in states if problem.model.signs[x] != "real"]
    canonical = Model(
        {v: substituted(equation, numbers) for v, equation in zip(variables, equations, strict=True)},
        real=[v for v in variables if v not in signed],
        assume=sympy.And(*(x > 0 for x in signed)),
    )
    found = equilibria(canonical, timeout=None)
    bounds = {u: [substituted(end, numbers) for end in ends] for u, ends in problem.bounds.items()}
    points = []
    for each in found.equilibria:
        exact = {v: x for v, x in each.exact.items() if not x.has(sympy.CRootOf)}
        values = {v: exact.get(v, each.state[v]) for v in (*states, *problem.controls, *problem.adjoints)}
        outside = (
            u
            for u, (low, high) in bounds.items()
            if any(gap.is_number and gap <= 0 for gap in (values[u] - low, high - values[u]))
        )
        payoff = substituted(problem.integrand, numbers | values)
        points.append(SteadyPoint(values, payoff if payoff.is_Rational else payoff.evalf(), tuple(outside)))
    unvalued = sorted_symbols(end for ends in bounds.values() for end in ends)
    return SteadyPoints(tuple(points), found.complete and not found.continua, tuple(unvalued))
