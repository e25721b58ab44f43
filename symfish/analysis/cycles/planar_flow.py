"""The curves of a planar vector field: nullclines, and the manifolds of saddles."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from contourpy import contour_generator
from scipy.integrate import LSODA
from sympy import Expr, Symbol

from symfish.algebra.polynomials import expression_factors
from symfish.analysis.results import Equilibrium
from symfish.effort_limits import MAX_ORBIT_STEPS
from symfish.kernels import Array, compile_kernel, evaluate_at, exact_values, required_values
from symfish.model import Model, put

_GRID = 500
_STEP = 0.004
"""Lengths are measured with the window as the unit square."""
_LONGEST_MANIFOLD = 12.0
_FARTHEST = 4.0


class Flow:
    """An autonomous model of two states, at its values, seen through `window` (a row of limits a state)."""

    def __init__(self, model: Model, window: Array, equilibria: Sequence[Equilibrium]) -> None:
        self.model = model
        self.corner, self.size = window[:, 0], window[:, 1] - window[:, 0]
        self._kernel = compile_kernel(model)
        self._parameters = required_values(model, model.parameters)
        self.equilibria = [(np.array([float(e.state[s]) for s in model.states]), e) for e in equilibria]
        """Each with its coordinates."""
        self._stops = (np.reshape([place for place, _ in self.equilibria], (-1, 2)) - self.corner) / self.size
        self.least = np.array([-np.inf if model.signs[state] == "real" else 0.0 for state in model.states])

    def grid(self, count: int) -> list[Array]:
        return [np.linspace(low, low + size, count) for low, size in zip(self.corner, self.size, strict=True)]

    def values(self, expressions: Sequence[Expr], xs: Array, ys: Array) -> Array:
        return evaluate_at(self.model, expressions, dict(zip(self.model.states, (xs, ys), strict=True)))

    def nullclines(self) -> Iterator[tuple[Symbol | None, Array]]:
        """The curves on which each state rests; then, under None, those on which both do."""
        first, second = (self._factors(rate) for rate in self.model.rates)
        shared = [factor for factor in first if factor in second]
        for state, factors in zip(self.model.states, (first, second), strict=True):
            yield from (
                (state, path) for factor in factors if factor not in shared for path in self._zeros(factor)
            )
        yield from ((None, path) for factor in shared for path in self._zeros(factor))

    def invariant_curves(self) -> Iterator[tuple[str, Array]]:
        """The manifolds of the saddles, with their kinds."""
        for kind, stable in (("separatrix", True), ("unstable manifold", False)):
            for saddle in (place for place, point in self.equilibria if point.type == "saddle"):
                yield from ((kind, path) for path in self._manifolds(saddle, stable))

    def _factors(self, rate: Expr) -> list[Expr]:
        """The distinct factors of the rate's numerator. Tracing each alone keeps their crossings sharp."""
        values = {s: value for s, value in exact_values(self.model).items() if s in self.model.parameters}
        return [f for f, power in expression_factors(put(rate, values))[1] if power > 0 and f.free_symbols]

    def _zeros(self, factor: Expr) -> Iterator[Array]:
        """The curves in the domain on which the factor changes sign through 0."""
        xs, ys = self.grid(_GRID)
        (heights,) = self.values([factor], xs[None, :], ys[:, None])
        typical = np.nanmedian(np.abs(heights)) if np.isfinite(heights).any() else 0.0
        for line in contour_generator(xs, ys, np.ma.masked_invalid(heights)).lines(0.0):
            path = np.array(line).T
            at_pole = ~(np.abs(self.values([factor], *path)[0]) <= 0.2 * typical)
            hidden = at_pole | (path < (self.least - 1e-9 * self.size)[:, None]).any(axis=0)
            if not hidden.all():
                yield np.where(hidden, np.nan, path)

    def _manifolds(self, saddle: Array, stable: bool) -> Iterator[Array]:
        """The halves of a saddle's manifold that are inside the domain, each in the direction of time."""
        jacobian = self._kernel.jacobian(0.0, saddle, *self._parameters)
        rates, vectors = np.linalg.eig(jacobian * self.size / self.size[:, None])
        direction = vectors[:, np.argmin(rates.real) if stable else np.argmax(rates.real)].real
        for side in (1, -1):
            start = saddle + side * 1e-5 * direction * self.size
            if (start > self.least + 1e-13 * self.size).all():
                path = np.array([saddle, *self._follow(start, -1 if stable else 1)]).T
                yield path[:, ::-1] if stable else path

    def _follow(self, start: Array, direction: int) -> Iterator[Array]:
        """Points along an orbit, by arc length, until it reaches an equilibrium or leaves the domain."""

        def heading(_: float, unit: Array) -> Array:
            rates = self._kernel.rhs(0.0, self.corner + unit * self.size, *self._parameters) / self.size
            return np.asarray(direction * rates / (np.hypot(*rates) + 1e-300))

        first = (start - self.corner) / self.size
        solver = LSODA(
            heading, 0.0, first, _LONGEST_MANIFOLD, rtol=1e-8, atol=1e-11, max_step=_STEP, first_step=1e-7
        )
        for _ in range(MAX_ORBIT_STEPS):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                solver.step()
            point = self.corner + solver.y * self.size
            inside = (point >= self.least - 1e-9 * self.size).all() and (
                np.abs(solver.y - 0.5) < _FARTHEST
            ).all()
            if solver.status != "running" or not inside:
                return
            yield point
            if solver.t > 0.01 and (np.hypot(*(self._stops - solver.y).T) < 3e-4).any():
                return
