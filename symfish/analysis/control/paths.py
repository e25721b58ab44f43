"""The optimal path on a finite horizon, in floating point.

A direct search finds it. Where every control is regular, collocation on Pontryagin's equations refines it.
"""

import contextlib
from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np
from scipy.integrate import solve_bvp
from sympy import Expr, Symbol, exp

from symfish.algebra.expressions import derivative, substituted
from symfish.algebra.signs import evident_sign
from symfish.algebra.simplify import factored
from symfish.analysis.control.problem import ControlProblem
from symfish.analysis.control.results import OptimalPath, Phase
from symfish.analysis.control.transcription import Run, Transcription
from symfish.effort_limits import COARSE_CONTROL_STEPS, CONTROL_RESTARTS, CONTROL_STEPS, MAX_PATH_STEPS
from symfish.errors import AnalysisError
from symfish.kernels import Array, ArrayFunction

Course = Callable[[Array], Array]
"""From times to a row for each state, control and current-value costate."""

_SAMPLES = 301
_SETTLED = 2e-3
"""Of the range of the objective, what a path may still seem able to gain."""


def optimal_path(problem: ControlProblem) -> OptimalPath:
    """At the model's `values`, from its `initial`. AnalysisError says why there is none."""
    if problem.horizon is None:
        raise AnalysisError("a path needs a finite horizon", hint="Add `horizon` to the model's `control`.")
    current, states = problem.in_current_value(), problem.model.states
    regular = [u for u in problem.controls if _is_regular(current, u)]
    for u, ends in problem.bounds.items():
        if u not in regular and not all(end.is_finite for end in ends):
            raise AnalysisError(
                f"`{u}` needs two finite `bounds`, since nothing in the objective holds it back"
            )
    with np.errstate(all="ignore"):
        scheme = Transcription(current)
        run, idle = _searched(scheme), _idle(scheme)
        refined = _collocated(current, scheme, run) if len(regular) == len(problem.controls) else None
        scale = max(abs(each.cost) for each in (run, idle) if each)
        if not refined and not scheme.gap(run) <= _SETTLED * scale:
            raise AnalysisError("the numerical search did not settle")
        course, cost = refined or (_stepwise(current, scheme, run), run.cost)
        times = np.linspace(0, scheme.horizon, _SAMPLES if refined else CONTROL_STEPS + 1)
        rows = course(times)
    for x, row in zip(states, rows, strict=False):
        if problem.model.signs[x] != "real" and row.min() < -1e-6 * np.abs(row).max():
            raise AnalysisError(
                f"the best path found makes `{x}` negative, and limits on states are not modelled"
            )
    rows[-len(states) :] *= np.exp(-scheme.discount * times * problem.present_value)
    names = (*states, *problem.controls, *problem.adjoints)
    idle_rows = _stepwise(current, scheme, idle)(times) if idle else ()
    return OptimalPath(
        "collocation" if refined else "direct",
        -problem.sense * cost,
        tuple(times.tolist()),
        {name: tuple(row.tolist()) for name, row in zip(names, rows, strict=True)},
        tuple(_phases(problem, scheme, course, times)),
        -problem.sense * idle.cost if idle else None,
        {x: tuple(row.tolist()) for x, row in zip(states, idle_rows, strict=False)},
    )


def _is_regular(problem: ControlProblem, control: Symbol) -> bool:
    bend = factored(derivative(derivative(problem.hamiltonian, control), control))
    return evident_sign(bend, problem.inside) == -problem.sense


def _searched(scheme: Transcription) -> Run:
    """The best of some coarse searches from constant controls, refined."""
    low = np.where(np.isfinite(scheme.low), scheme.low, np.minimum(scheme.high, 1) - 2)
    high = np.where(np.isfinite(scheme.high), scheme.high, np.maximum(low, -1) + 2)
    found, errors = [], []
    for share in (0.02, 0.5, 0.98):
        try:
            start = scheme.accurate(np.tile(low + share * (high - low), (COARSE_CONTROL_STEPS, 1)))
            found.append(scheme.accurate(scheme.improved(start).controls))
        except AnalysisError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    best = min(found, key=lambda run: run.cost)
    run = scheme.accurate(np.repeat(best.controls, CONTROL_STEPS // COARSE_CONTROL_STEPS, axis=0))
    for _ in range(CONTROL_RESTARTS):
        before, run = run, scheme.accurate(scheme.improved(run).controls, run.substeps)
        if run.substeps == before.substeps and scheme.gap(run) <= _SETTLED / 10 * abs(run.cost):
            break
    return run


def _idle(scheme: Transcription) -> Run | None:
    if np.all((scheme.low <= 0) & (scheme.high >= 0)):
        with contextlib.suppress(AnalysisError):
            return scheme.accurate(np.zeros((_SAMPLES - 1, len(scheme.low))))
    return None


def _stepwise(problem: ControlProblem, scheme: Transcription, run: Run) -> Course:
    ends = np.linspace(0, scheme.horizon, len(run.states))
    costates = -problem.sense * scheme.slopes(run)[1].T * np.exp(scheme.discount * ends)

    def course(times: Array) -> Array:
        steps = np.minimum(times / ends[1] + 1e-9, len(run.controls) - 1).astype(int)
        states, prices = ([np.interp(times, ends, row) for row in rows] for rows in (run.states.T, costates))
        return np.vstack([states, run.controls[steps].T, prices])

    return course


def _collocated(problem: ControlProblem, scheme: Transcription, run: Run) -> tuple[Course, float] | None:
    """With its cost, if it converges to a path that is as good."""
    states, controls, time = problem.model.states, problem.controls, problem.time
    count, rough = len(states), _stepwise(problem, scheme, run)
    steered = slice(count, -count)

    def compiled(*entries: Expr) -> ArrayFunction:
        variables = [time, *states, *controls, *problem.adjoints]
        return ArrayFunction(variables, [substituted(entry, scheme.numbers) for entry in entries])

    weight = -problem.sense * exp(-problem.discount * time)
    rates = compiled(*problem.model.rates, *problem.adjoints.values(), weight * problem.integrand)
    ending = compiled(*problem.transversality.values(), weight * problem.terminal)
    slopes = [derivative(problem.hamiltonian, u) for u in controls]
    newton = [compiled(factored(u - s / derivative(s, u))) for u, s in zip(controls, slopes, strict=True)]
    tolerance = 1e-13 * scheme.spans(run.controls)[:, None]
    mesh = np.linspace(0, scheme.horizon, CONTROL_STEPS + 1)
    guess = np.vstack([np.delete(rough(mesh), steered, axis=0), run.cost * mesh / scheme.horizon])
    units = np.abs(guess).max(axis=1, keepdims=True)
    units[units == 0] = 1

    def point(times: Array, scaled: Array) -> Array:
        """With the best controls, by Newton's method on each in turn. NaN if that does not settle."""
        rows: Array = np.insert((scaled * units)[:-1], [count] * len(controls), rough(times)[steered], axis=0)
        for _ in range(100):
            before = rows[steered].copy()
            for index, step in enumerate(newton):
                rows[count + index] = np.clip(step(times, *rows)[0], scheme.low[index], scheme.high[index])
            if not np.any(np.abs(rows[steered] - before) > tolerance):
                return rows
        return rows * np.nan

    def field(shares: Array, scaled: Array) -> Array:
        times = shares * scheme.horizon
        return np.asarray(rates(times, *point(times, scaled)) * scheme.horizon / units)

    def at_end(scaled: Array) -> Array:
        return ending(scheme.horizon, *point(mesh[-1:], scaled[:, None])[:, 0])

    def mismatch(first: Array, last: Array) -> Array:
        wanted = np.concatenate([scheme.start[:-1], at_end(last)[:-1], [0]]) / units[:, 0]
        return np.asarray(np.concatenate([first[:count], last[count:-1], first[-1:]]) - wanted)

    found = solve_bvp(
        field, mismatch, mesh / scheme.horizon, guess / units, tol=1e-6, max_nodes=MAX_PATH_STEPS
    )
    cost = float(found.y[-1, -1] * units[-1, 0] + at_end(found.y[:, -1])[-1])
    if not (found.success and cost <= run.cost + 1e-5 * abs(run.cost)):
        return None
    return lambda times: point(times, found.sol(times / scheme.horizon)), cost


def _phases(problem: ControlProblem, scheme: Transcription, course: Course, times: Array) -> Iterator[Phase]:
    """A phase of one sample is the step in which a switch falls."""
    for index, control in enumerate(problem.controls):

        def sides(moments: Array, index: int = index) -> Array:
            values = course(moments)[len(problem.costates) + index]
            at_ends = [np.isclose(values, end[index], 1e-9, 0) for end in (scheme.high, scheme.low)]
            return np.asarray(at_ends[0] * 1.0 - at_ends[1])

        runs = [(side, [*group]) for side, group in groupby(range(len(times)), sides(times).__getitem__)]
        lasting = [(side, members[-1]) for side, members in runs if len(members) > 1]
        for (side, last), following in zip(lasting, [*lasting[1:], None], strict=True):
            if following and following[0] == side:
                continue
            until = scheme.horizon
            if following:
                fine = np.linspace(times[last], times[last + 1], 2001)
                until = float(fine[np.argmax(sides(fine) != side)])
            yield Phase(control, "upper" if side > 0 else "lower" if side < 0 else "between", until)
