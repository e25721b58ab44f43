"""A control problem with controls that are constant in steps, minimised by L-BFGS-B.

States follow the classical Runge-Kutta method, and the gradient is the exact one of that scheme. This needs
no guess of the costates, and takes bang-bang and singular arcs as they come.
"""

from dataclasses import dataclass

import numpy as np
import sympy
from scipy.optimize import Bounds, minimize

from symfish.algebra.expressions import derivative, substituted
from symfish.analysis.control.problem import ControlProblem
from symfish.analysis.control.steady_points import constants
from symfish.effort_limits import MAX_CONTROL_ITERATIONS, MAX_PATH_STEPS
from symfish.errors import AnalysisError
from symfish.kernels import Array, ArrayFunction
from symfish.model import numbers_of

_STAGES = ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6))
_ACCURACY = 1e-6


@dataclass(frozen=True)
class Run:
    """`controls` has a row for each step, and `states` for each end of one."""

    controls: Array
    cost: float
    states: Array
    stages: Array
    substeps: int


class Transcription:
    """The cost is minus the objective of a maximum. It is carried as a last state."""

    def __init__(self, problem: ControlProblem) -> None:
        """Of a problem in current value, with a finite horizon."""
        states, controls, time = problem.model.states, problem.controls, problem.time
        ends = [end for pair in problem.bounds.values() for end in pair]
        given = [problem.hamiltonian, problem.discount, problem.horizon, problem.terminal, *ends]
        self.numbers, start = constants(problem, given), numbers_of(problem.model)
        if missing := [x for x in states if x not in start]:
            raise AnalysisError(f"`initial` lacks {', '.join(f'`{x}`' for x in missing)}")
        self.start = np.array([*(float(start[x]) for x in states), 0])
        self.horizon, self.discount = (float(substituted(v, self.numbers)) for v in given[2:0:-1])
        self.low, self.high = (
            np.array([float(substituted(end, self.numbers)) for end in ends]).reshape(-1, 2).T
        )
        if not (self.horizon > 0 and np.all(self.low < self.high)):
            raise AnalysisError("at these values the horizon or the range of a control is empty")
        weight = -problem.sense * sympy.exp(-problem.discount * time)
        rates = [substituted(v, self.numbers) for v in (*problem.model.rates, weight * problem.integrand)]
        end = substituted(weight * problem.terminal, self.numbers)
        slopes = [derivative(rate, v) for rate in rates for v in (*states, *controls)]
        self._rates = ArrayFunction([time, *states, *controls], rates)
        self._slopes = ArrayFunction(
            [time, *states, *controls], slopes, (len(rates), len(states) + len(controls))
        )
        self._end = ArrayFunction([time, *states], [end, *(derivative(end, x) for x in states)])

    def run(self, controls: Array, substeps: int) -> Run:
        step = self.horizon / (len(controls) * substeps)
        point, points, stages = self.start, [self.start], []
        for index, held in enumerate(np.repeat(controls, substeps, axis=0).tolist()):
            slope, change = np.zeros_like(point), np.zeros_like(point)
            for lead, share in _STAGES:
                stages.append([(index + lead) * step, *(point + lead * step * slope).tolist()[:-1], *held])
                slope = self._rates(*stages[-1])
                change += share * slope
            points.append(point := point + step * change)
        cost = float(point[-1] + self._end(self.horizon, *point[:-1])[0])
        return Run(controls, cost, np.array(points)[::substeps, :-1], np.array(stages), substeps)

    def accurate(self, controls: Array, substeps: int = 1) -> Run:
        """With so many substeps that twice as many change nothing."""
        run = self.run(controls, substeps)
        while len(controls) * run.substeps <= MAX_PATH_STEPS:
            finer = self.run(controls, 2 * run.substeps)
            errors = np.abs(finer.states - run.states) - 10 * _ACCURACY * np.abs(finer.states).max(axis=0)
            if np.all(errors <= 0) and abs(finer.cost - run.cost) <= _ACCURACY * (abs(finer.cost) + 1e-9):
                return run
            run = finer
        raise AnalysisError("the equations are too stiff for it, or a solution leaves their domain")

    def slopes(self, run: Run) -> tuple[Array, Array]:
        """Of the cost, by the controls of each step and by the states at each end of one."""
        count, step = len(self.start) - 1, self.horizon / (len(run.controls) * run.substeps)
        jacobians = np.moveaxis(self._slopes(*run.stages.T), -1, 0)
        slope, change = np.zeros((2, *jacobians[::4].shape))
        for index, (lead, share) in enumerate(_STAGES):
            slope = jacobians[index::4] + lead * step * jacobians[index::4, :, :count] @ slope[:, :count]
            change += step * share * slope
        costate = np.append(self._end(self.horizon, *run.states[-1])[1:], 1)
        costates, gradient = [costate[:-1].copy()], []
        for matrix in change[::-1]:
            pulled = costate @ matrix
            costate[:-1] += pulled[:count]
            costates.append(costate[:-1].copy())
            gradient.append(pulled[count:])
        by_step = np.array(gradient[::-1]).reshape(len(run.controls), run.substeps, -1).sum(axis=1)
        return by_step, np.array(costates[::-1])[:: run.substeps]

    def spans(self, controls: Array) -> Array:
        """How far each control may plausibly move."""
        reach = np.abs(controls).max(axis=0)
        unused = np.where(np.isfinite(self.high - self.low), np.inf, 1)
        return np.asarray(np.minimum(self.high - self.low, np.where(reach > 0, 4 * reach, unused)))

    def improved(self, start: Run) -> Run:
        steps = len(start.controls)
        # Late controls count for less, and are stretched to make up for it.
        stretch = np.exp(np.minimum(self.discount * self.horizon * np.arange(steps) / (2 * steps), 10))
        units = np.outer(stretch, self.spans(start.controls))
        size = (np.abs(self.slopes(start)[0] * units).sum() or 1.0) / steps * 10
        best = start

        def cost(flat: Array) -> tuple[float, Array]:
            nonlocal best
            run = self.run(np.clip(flat.reshape(units.shape) * units, self.low, self.high), start.substeps)
            gradient = (self.slopes(run)[0] * units).ravel() / size
            if not (np.isfinite(run.cost) and np.isfinite(gradient).all()):
                return float(steps), np.zeros_like(flat)
            best = run if run.cost < best.cost else best
            return (run.cost - start.cost) / size, gradient

        minimize(
            cost,
            (start.controls / units).ravel(),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds((self.low / units).ravel(), (self.high / units).ravel()),
            options={"maxfun": MAX_CONTROL_ITERATIONS, "ftol": 1e-12, "gtol": 1e-7, "maxcor": 30},
        )
        return best

    def gap(self, run: Run) -> float:
        """The most that other controls could save, to first order."""
        gradient, reach = self.slopes(run)[0], self.spans(run.controls)
        room = np.where(gradient > 0, run.controls - self.low, self.high - run.controls)
        return float((np.abs(gradient) * np.minimum(room, reach)).sum())
