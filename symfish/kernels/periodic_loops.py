"""The compiled loops behind periodic orbits. They serve all models, and allocate nothing.

The `block` (see `native`) gives each state's rate, or its rate per head, and then their Jacobian.
"""

from __future__ import annotations

import math
from typing import Any

import numba
import numpy as np

from symfish.kernels.native import LANES, cached, call_block, floats_at

PLAIN, LOGARITHM, FACTOR = range(3)
"""The coordinate is the state, and the block gives its rate; or the block gives its rate per head, and the
coordinate is the state's logarithm, or the state."""

_V, _M, _T, _Q = (f"f8[{':, ' * count}::1]" for count in range(4))
_FIELD = f"i8, {_M}, i8[::1]"

# Shampine's Rosenbrock method of order 4, with gamma = 1/2 (ACM Trans. Math. Software 8, 1982).
_STAGE = np.array([[0, 0, 0], [2, 0, 0], [48 / 25, 6 / 25, 0], [48 / 25, 6 / 25, 0]])
_COUPLING = np.array([[0, 0, 0], [-8, 0, 0], [372 / 25, 12 / 5, 0], [-112 / 125, -54 / 125, -2 / 5]])
_WEIGHT = np.array([19 / 9, 1 / 2, 25 / 108, 125 / 108])
_ERROR = np.array([17 / 54, 7 / 36, 0, 125 / 108])


def _loop(signature: str) -> Any:
    return cached(numba.njit, signature, _nrt=False)


@_loop(f"void({_M}, i8)")  # type: ignore[untyped-decorator]
def _solve(matrix: Any, size: int) -> None:
    """Gauss's elimination with partial pivoting. The columns after the first `size` become the solutions."""
    width = matrix.shape[1]
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[best, k]):
                best = i
        inverse = 1 / matrix[best, k]
        for j in range(k, width):
            matrix[best, j], matrix[k, j] = matrix[k, j], matrix[best, j] * inverse
        for i in range(k + 1, size):
            factor = matrix[i, k]
            if factor != 0:
                for j in range(numba.uint64(k + 1), numba.uint64(width)):
                    matrix[i, j] -= factor * matrix[k, j]
    for k in range(size - 1, 0, -1):
        for i in range(k):
            for j in range(numba.uint64(size), numba.uint64(width)):
                matrix[i, j] -= matrix[i, k] * matrix[k, j]


@_loop(f"void({_FIELD}, {_M}, {_M}, {_T})")  # type: ignore[untyped-decorator]
def linearise(block: int, rows: Any, kinds: Any, points: Any, rates: Any, slopes: Any) -> None:
    """The rates and the Jacobian at each point, all in the coordinates that `kinds` names."""
    size = len(kinds)
    results = len(rows) - size * (size + 1)
    for first in range(0, len(points), LANES):
        count = min(LANES, len(points) - first)
        for i in range(size):
            for lane in range(count):
                value = points[first + lane, i]
                rows[1 + i, lane] = math.exp(value) if kinds[i] == LOGARITHM else value
        call_block(block, floats_at(numba.int64(rows.ctypes.data)), count)
        for lane in range(count):
            for i in range(size):
                factor = rows[1 + i, lane] if kinds[i] == FACTOR else 1.0
                rates[first + lane, i] = factor * rows[results + i, lane]
                for j in range(size):
                    slope = factor * rows[results + size * (i + 1) + j, lane]
                    if kinds[j] == LOGARITHM:
                        slope *= rows[1 + j, lane]
                    slopes[first + lane, i, j] = slope if math.isfinite(slope) else 0.0
                if kinds[i] == FACTOR and math.isfinite(rows[results + i, lane]):
                    slopes[first + lane, i, i] += rows[results + i, lane]


@_loop(f"i8({_FIELD}, f8, f8, {_V}, {_V}, {_M}, {_M}, {_M}, {_M}, {_T}, {_M}, {_M})")  # type: ignore[untyped-decorator]
def trace(
    block: int,
    rows: Any,
    kinds: Any,
    direction: float,
    tolerance: float,
    sizes: Any,
    times: Any,
    path: Any,
    speeds: Any,
    point: Any,
    rate: Any,
    slope: Any,
    stages: Any,
    matrix: Any,
) -> int:
    """Fills `times`, `path` and `speeds` with the steps from `path[0]`, and says how many it filled.

    It stops early if the orbit rests, escapes or meets a singularity. The last five arguments are scratch.
    """
    size, step, pace = len(kinds), 0.0, 0.0
    for count in range(len(times)):
        for i in range(size):
            point[0, i] = path[count, i]
            sizes[i] = 1.0 if kinds[i] == LOGARITHM else max(abs(point[0, i]), 0.995 * sizes[i])
            if not abs(point[0, i]) < (1e5 if kinds[i] == LOGARITHM else 1e30):
                return count
        linearise(block, rows, kinds, point, rate, slope)
        pace, speed = 1e-300, 0.0
        for i in range(size):
            speeds[count, i] = direction * rate[0, i]
            speed = max(speed, abs(rate[0, i]) / sizes[i])
            pace = max(pace, speed, abs(slope[0, i, i]))
            for j in range(size):
                stages[4 + i, j] = direction * slope[0, i, j]
        step = step if count else 1e-3 / pace
        if count + 1 == len(times) or speed < 1e-12 * pace or step * pace > 1e11 or step > 1e100:
            return count + 1
        error = 2.0
        while not error <= 1:
            if not step > 1e-14 * times[count] + 1e-100:
                return count + 1
            for stage in range(4):
                if 0 < stage < 3:  # the last stage has the rates of the one before
                    for i in range(size):
                        point[0, i] = path[count, i]
                        for k in range(stage):
                            point[0, i] += _STAGE[stage, k] * stages[k, i]
                    linearise(block, rows, kinds, point, rate, slope)
                for i in range(size):
                    for j in range(size):
                        matrix[i, j] = -stages[4 + i, j]
                    matrix[i, i] += 2 / step
                    matrix[i, size] = direction * rate[0, i] if stage else speeds[count, i]
                    for k in range(stage):
                        matrix[i, size] += _COUPLING[stage, k] * stages[k, i] / step
                _solve(matrix, size)
                for i in range(size):
                    stages[stage, i] = matrix[i, size]
            error = 1e-30
            for i in range(size):
                change, estimate = 0.0, 0.0
                for k in range(4):
                    change += _WEIGHT[k] * stages[k, i]
                    estimate += _ERROR[k] * stages[k, i]
                path[count + 1, i] = path[count, i] + change
                error += (estimate / (tolerance * sizes[i])) ** 2
            times[count + 1] = times[count] + step
            step *= min(4.0, max(0.2, 0.85 / math.sqrt(math.sqrt(math.sqrt(error))))) if error < 1e9 else 0.2
    return len(times)


@_loop(f"void({_M}, {_M}, {_Q}, {_Q}, {_T}, {_M})")  # type: ignore[untyped-decorator]
def condense(values: Any, derivatives: Any, slopes: Any, forcing: Any, solved: Any, matrix: Any) -> None:
    """Solves u' = slopes u + forcing by collocation on each piece, for u at all its nodes but the first.

    `values` and `derivatives` take the nodes to the collocation points. The columns of `solved` are the
    responses to each entry of the first node, and then to each column of `forcing`.
    """
    pieces, degree, size, columns = forcing.shape
    unknowns = degree * size
    for piece in range(pieces):
        for c in range(degree):
            for i in range(size):
                row = c * size + i
                for node in range(degree + 1):
                    first, sign = ((node - 1) * size, 1.0) if node else (unknowns, -1.0)
                    for j in range(size):
                        matrix[row, first + j] = -sign * values[c, node] * slopes[piece, c, i, j]
                    matrix[row, first + i] += sign * derivatives[c, node]
                for j in range(columns):
                    matrix[row, unknowns + size + j] = forcing[piece, c, i, j]
        _solve(matrix, unknowns)
        for row in range(unknowns):
            for j in range(size + columns):
                solved[piece, row, j] = matrix[row, unknowns + j]


@_loop(f"void({_T}, {_T}, {_M}, {_T}, {_T}, {_M})")  # type: ignore[untyped-decorator]
def close_ring(solved: Any, borders: Any, corner: Any, starts: Any, work: Any, last: Any) -> None:
    """Joins condensed pieces in a ring, with two more unknowns and equations, for two right sides.

    The unknowns multiply the first two columns of the forcing, whose third is in the first right side.
    `borders` has the two equations' coefficients of each first node, and `corner` the rest. Rotations keep
    the elimination stable however unstable the orbit is (Wright, SIAM J. Sci. Stat. Comput. 13, 1992).
    `starts` gets each first node, and the last two rows and columns of `last` the further unknowns.
    """
    pieces, size = len(solved), starts.shape[1]
    # Columns: this node, the next, the ring's first, two unknowns, two right sides. `work` starts as zeros.
    tail, width, end = 3 * size, 3 * size + 4, solved.shape[1] - size
    for i in range(size):
        work[0, i, i], work[0, i, 2 * size + i] = 1.0, -1.0
    for i in range(2):
        for j in range(4):
            work[0, 2 * size + i, tail + j] = corner[i, j]
    for p in range(pieces):
        for j in range(size):
            for i in range(size):
                work[p, size + i, j] = solved[p, end + i, j]
            work[p, size + j, size + j] = -1.0
            for i in range(2):
                work[p, 2 * size + i, j] += borders[p, i, j]
                work[p, size + j, tail + i] = solved[p, end + j, size + i]
            work[p, size + j, tail + 2] = -solved[p, end + j, size + 2]
        for k in range(size):
            for i in range(k + 1, 2 * size + 2):
                upper, lower = work[p, k, k], work[p, i, k]
                if lower == 0:
                    continue
                length = math.sqrt(upper * upper + lower * lower)
                a, b, c, d = upper / length, lower / length, -lower / length, upper / length
                if i >= 2 * size:
                    a, b, c, d = 1.0, 0.0, -lower / upper, 1.0
                for j in range(k, width):
                    upper, lower = work[p, k, j], work[p, i, j]
                    work[p, k, j], work[p, i, j] = a * upper + b * lower, c * upper + d * lower
        for i in range(size + 2):
            row = i if i < size else size + i
            for j in range(size, width):
                work[p + 1, row, j - size if j < 2 * size else j] = work[p, size + i, j]
    for i in range(size + 2):
        row = i if i < size else size + i
        for j in range(size + 4):
            last[i, j] = work[pieces, row, 2 * size + j] + (work[pieces, row, j] if j < size else 0.0)
    _solve(last, size + 2)
    for side in range(2):
        for i in range(size):
            starts[pieces, i, side] = last[i, size + 2 + side]
        for p in range(pieces - 1, -1, -1):
            for i in range(size - 1, -1, -1):
                total = work[p, i, tail + 2 + side]
                for j in range(size + 2):
                    total -= work[p, i, 2 * size + j] * last[j, size + 2 + side]
                for j in range(size):
                    total -= work[p, i, size + j] * starts[p + 1, j, side]
                for j in range(i + 1, size):
                    total -= work[p, i, j] * starts[p, j, side]
                starts[p, i, side] = total / work[p, i, i]


@_loop(f"void({_T}, {_M}, {_M}, {_V}, {_M}, {_M}, {_M})")  # type: ignore[untyped-decorator]
def carry_frame(
    transfers: Any, headings: Any, frame: Any, growth: Any, shear: Any, image: Any, upper: Any
) -> None:
    """Carries an orthonormal `frame` (of rows) once round, and keeps its first row along the `headings`.

    Across the orbit, the product of the `transfers` takes the old frame to the new one times
    diag(exp(growth)) shear. `growth` starts as zeros and `shear` as the identity; the rest is scratch.
    """
    size = len(frame)
    for piece in range(len(transfers)):
        for k in range(size):
            for i in range(size):
                total = 0.0
                for j in range(size):
                    total += transfers[piece, i, j] * frame[k, j]
                image[k, i], upper[i, k] = total if k else headings[piece, i], 0.0
        for k in range(size):
            for again in range(2 * k):  # Gram and Schmidt's method needs a second pass
                other, total = again % k, 0.0
                for i in range(size):
                    total += image[k, i] * frame[other, i]
                for i in range(size):
                    image[k, i] -= total * frame[other, i]
                upper[other, k] += total
            total = 1e-300
            for i in range(size):
                total += image[k, i] ** 2
            upper[k, k] = math.sqrt(total)
            for i in range(size):
                frame[k, i] = image[k, i] / upper[k, k]
        for i in range(1, size):
            for k in range(i + 1, size):
                total = upper[i, k] / upper[i, i] * math.exp(min(growth[k] - growth[i], 200.0))
                for j in range(k, size):
                    shear[i, j] += total * shear[k, j]
            growth[i] += math.log(upper[i, i])
