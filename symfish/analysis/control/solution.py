"""The parts of a control problem's analysis, each under the time limit."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import sympy

from symfish._workers import run_all
from symfish.algebra.expressions import substituted
from symfish.analysis.control.laws import law_of
from symfish.analysis.control.problem import ControlProblem
from symfish.analysis.control.results import ControlAnalysis, OptimalPath, SteadyPoint
from symfish.analysis.control.steady import steady_families
from symfish.analysis.control.steady_points import steady_points
from symfish.analysis.control.sufficiency import sufficiency
from symfish.errors import SymfishError
from symfish.model import numbers_of
from symfish.time_limits import SECTION_TIMEOUT

_NAMES = {
    "laws": "The law of a control",
    "sufficiency": "The test of concavity",
    "steady": "The steady optimum in closed form",
    "at_values": "The steady optimum in numbers",
    "path": "The optimal path",
}
_ROUNDING = 1e-9


def analyse_control(problem: ControlProblem, *, timeout: float = SECTION_TIMEOUT) -> ControlAnalysis:
    """The necessary conditions, solved as far as they go. What is not reached in time is named."""
    parts = list(_parts(problem))
    outcomes = sorted(run_all([job for _, job in parts], timeout), key=lambda outcome: outcome.index)
    found: dict[str, Any] = {"laws": (), "notes": (), "unfinished": ()}
    for (part, _), outcome in zip(parts, outcomes, strict=True):
        if outcome.status == "done":
            found[part] = (*found[part], outcome.value) if part == "laws" else outcome.value
        elif isinstance(outcome.error, SymfishError):
            found["notes"] += (f"{_NAMES[part]} is not given: {outcome.error.message}.",)
        else:
            why = f"in {timeout:g} s" if outcome.status == "timeout" else f"({outcome.detail})"
            found["unfinished"] += (f"{_NAMES[part]} could not be worked out {why}.",)
    analysis = ControlAnalysis(problem, **found)
    if any(law.kind == "extreme" for law in analysis.laws):
        return replace(analysis, steady=None, at_values=None)  # they would be the worst, not the best
    if analysis.at_values is None:
        return analysis
    points = tuple(_judged(analysis, point) for point in analysis.at_values.points)
    return replace(analysis, at_values=replace(analysis.at_values, points=points))


def _parts(problem: ControlProblem) -> Iterator[tuple[str, Callable[[], Any]]]:
    current, model = problem.in_current_value(), problem.model
    yield from (("laws", partial(law_of, problem, control)) for control in problem.controls)
    yield "sufficiency", partial(sufficiency, current)
    has_numbers = bool(model.values) or set(model.parameters) <= set(problem.controls)
    if problem.horizon is None and problem.is_autonomous:
        yield "steady", partial(steady_families, current)
        yield from [("at_values", partial(steady_points, current))] * has_numbers
    elif problem.horizon is not None and (has_numbers or model.initial):
        yield "path", partial(_path, problem)


def _path(problem: ControlProblem) -> OptimalPath:
    from symfish.analysis.control.paths import optimal_path  # it loads SciPy

    return optimal_path(problem)


def _judged(analysis: ControlAnalysis, point: SteadyPoint) -> SteadyPoint:
    """With what the second-order conditions and concavity say of it. At t = 0 the conventions agree."""
    problem, proof = analysis.problem, analysis.sufficiency
    numbers = numbers_of(problem.model) | {**point.values, problem.time: sympy.S.Zero}
    tests = (law.singular.legendre_clebsch if law.singular else law.curvature for law in analysis.laws)
    values = (problem.sense * substituted(test, numbers).evalf() for test in tests)
    is_excluded = any(value.is_Float and value > _ROUNDING for value in values)
    is_optimal = (
        proof is not None
        and not point.outside
        and substituted(problem.inside, {n: v for n, v in numbers.items() if n != problem.time})
        != sympy.false
        and all(proof.costate_sign * point.values[costate] >= 0 for costate in problem.adjoints)
    )
    return replace(point, is_excluded=is_excluded, is_optimal=is_optimal)
