"""What the search for periodic orbits runs in compiled code, as functions of arrays."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from symfish.kernels import periodic_loops as loops
from symfish.kernels.array_formulas import ArrayFormula, field_inputs
from symfish.kernels.blocks import compile_block
from symfish.kernels.native import aligned_rows
from symfish.kernels.rate_forms import derivatives, guarded, per_capita_rate
from symfish.kernels.runtime import Array
from symfish.model import Model


@lru_cache(maxsize=16)
def _compiled(model: Model) -> tuple[int, tuple[bool, ...]]:
    shares = [per_capita_rate(rate, state) for state, rate in model.equations.items()]
    rates = [rate if share is None else share for rate, share in zip(model.rates, shares, strict=True)]
    values = [guarded(model, r, s.guards) for r, s in zip(rates, model.stated_rates.values(), strict=True)]
    entries = (*values, *derivatives(model, rates, model.states))
    block = compile_block(model, ArrayFormula("linearised", "", field_inputs(model), entries))
    return int(block.address), tuple(share is not None for share in shares)


class LinearisedField:
    """An autonomous model's rates with their Jacobian, for one thread.

    A state that cannot reach 0 is `logarithmic`: its coordinate is its logarithm, so that it keeps its digits
    however small it gets. That is unless it is among the `absent` states, which are 0 throughout.
    """

    def __init__(self, model: Model, absent: Sequence[int] = ()) -> None:
        self._block, shared = _compiled(model)
        size = len(shared)
        self.absent = np.isin(np.arange(size), absent)
        self.logarithmic = np.array(shared) & [model.signs[s] != "real" for s in model.states] & ~self.absent
        kinds = np.where(self.logarithmic, loops.LOGARITHM, np.where(shared, loops.FACTOR, loops.PLAIN))
        self._kinds = kinds.astype(np.int64)
        self._state_kinds = np.where(self.logarithmic, loops.FACTOR, self._kinds)
        self._rows = aligned_rows(1 + len(model.parameters) + size * (size + 2))
        self._parameters = self._rows[1 + size : 1 + size + len(model.parameters)].T

    def states(self, points: Array) -> Array:
        """For coordinates along the last axis."""
        return np.where(self.logarithmic, np.exp(np.minimum(points, 700)), points)

    def coordinates(self, states: Array) -> Array:
        logarithms = np.log(np.maximum(states, 1e-300))
        return np.where(self.logarithmic, logarithms, np.where(self.absent, 0.0, states))

    def __call__(self, points: Array, parameters: Array) -> tuple[Array, Array]:
        """The rates, in the shape of the points, and the Jacobians."""
        return self._linearised(self._kinds, points, parameters)

    def in_states(self, states: Array, parameters: Array) -> tuple[Array, Array]:
        """The same, with the states themselves as coordinates."""
        return self._linearised(self._state_kinds, states, parameters)

    def equilibrium_near(self, state: Array, parameters: Array, sizes: Array) -> tuple[Array, Array] | None:
        """An equilibrium and its Jacobian, if Newton's method converges."""
        for _ in range(25):
            rates, jacobian = self.in_states(state, parameters)
            try:
                change = np.linalg.solve(jacobian, rates)
            except np.linalg.LinAlgError:
                return None
            state = state - change
            if np.abs(change / sizes).max() < 1e-9:
                return state, jacobian
        return None

    def _linearised(self, kinds: NDArray[np.int64], points: Array, parameters: Array) -> tuple[Array, Array]:
        size = len(kinds)
        flat = np.ascontiguousarray(points).reshape(-1, size)
        rates, slopes = np.empty(flat.shape), np.empty((len(flat), size, size))
        self._parameters[:] = parameters
        loops.linearise(self._block, self._rows, kinds, flat, rates, slopes)
        return rates.reshape(points.shape), slopes.reshape(*points.shape, size)

    def trace(
        self, start: Array, parameters: Array, sizes: Array, steps: int, direction: int, tolerance: float
    ) -> tuple[Array, Array, Array]:
        """The times, points and rates at so many steps of a stiff solver; fewer if the orbit rests or ends.

        With `direction` -1 the rates are reversed. `sizes` are what errors are first measured against.
        """
        size = len(start)
        times, path, speeds = np.zeros(steps), np.empty((steps, size)), np.empty((steps, size))
        path[0], self._parameters[:] = start, parameters
        shapes = [(1, size), (1, size), (1, size, size), (4 + size, size), (size, size + 1)]
        field = (self._block, self._rows, self._kinds, float(direction))
        count = loops.trace(*field, tolerance, sizes.copy(), times, path, speeds, *map(np.empty, shapes))
        return times[:count], path[:count], speeds[:count]


def condense(values: Array, derivatives: Array, slopes: Array, forcing: Array) -> Array:
    """See `periodic_loops.condense`."""
    pieces, degree, size, columns = forcing.shape
    solved = np.empty((pieces, degree * size, size + columns))
    scratch = np.empty((degree * size, (degree + 1) * size + columns))
    loops.condense(values, derivatives, slopes, forcing, solved, scratch)
    return solved


def close_ring(solved: Array, borders: Array, corner: Array) -> tuple[Array, Array]:
    """The pieces' first nodes, and the two further unknowns; see `periodic_loops.close_ring`."""
    pieces, _, size = borders.shape
    starts, last = np.empty((pieces + 1, size, 2)), np.empty((size + 2, size + 4))
    work = np.zeros((pieces + 1, 2 * size + 2, 3 * size + 4))
    loops.close_ring(solved, np.ascontiguousarray(borders), corner, starts, work, last)
    return starts[:-1], last[-2:, -2:]


def carry_frame(transfers: Array, headings: Array, frame: Array) -> tuple[Array, Array, Array]:
    """The new frame, the growth and the shear; see `periodic_loops.carry_frame`."""
    size = len(frame)
    frame, growth, shear = frame.copy(), np.zeros(size), np.eye(size)
    scratch = np.empty((2, size, size))
    loops.carry_frame(transfers, headings, frame, growth, shear, *scratch)
    return frame, growth, shear
