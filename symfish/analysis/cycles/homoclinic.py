"""Recognising that a branch of cycles ends in an orbit of infinite period.

The period must keep growing while the parameter has converged, and the cycle must all but touch a saddle.
Near a saddle-node the parameter converges only as 1/period^2, so the fold of equilibria gives the value.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symfish.analysis.cycles.special_points import Station
from symfish.kernels import Array

_GROWTH = math.log(1.25)
_CONVERGED = 1e-6
"""The most that the parameter may have moved, over its span, while the period grew by so much."""
_TOUCHING = 1e-3


@dataclass(frozen=True, eq=False)
class Connection:
    value: float
    equilibria: list[Array]
    at_fold: bool = False


def connection(
    stations: Sequence[Station], folds: Sequence[tuple[float, Array]], *, is_stuck: bool = False
) -> Connection | None:
    """The end that the last of these cycles has reached, if any. `folds` are those of equilibria.

    Less is asked of a branch that cannot be followed any further.
    """
    last, drift = stations[-1], 0.0
    span = min(last.family.span, max(abs(last.value), 1e-3 * last.family.span))
    for earlier in reversed(stations):
        drift = max(drift, abs(earlier.value - last.value) / span)
        if drift > 1e-4:
            return None
        if earlier.orbit.log_period < last.orbit.log_period - _GROWTH / (3 if is_stuck else 1):
            break
    else:
        return None
    path = last.family.field.states(last.orbit.points)
    extent = np.maximum(np.ptp(path, axis=0), 1e-6 * last.family.sizes)

    def distance(state: Array, station: Station = last) -> float:
        field = station.family.field
        units = np.where(field.logarithmic & (state > 0), np.minimum(state, extent), extent)
        return float(np.abs((field.states(station.orbit.points) - state) / units).max(axis=1).min())

    for value, state in folds:
        # By that law, what is left of the way is about twice the drift.
        if 0.5 * drift < abs(value - last.value) / span < 3 * drift and distance(state) < 10 * _TOUCHING:
            return Connection(value, [state], at_fold=True)
    if drift > _CONVERGED * (10 if is_stuck else 1):
        return None
    saddles: list[Array] = []
    for state in _rests(last, path, extent):
        if distance(state) < 30 * _TOUCHING and all(
            np.abs((state - s) / extent).max() > 1e-3 for s in saddles
        ):
            saddles.append(state)
    # A canard too has a parameter that stands still, and may pass a saddle; but it does not close in on it.
    closes_in = any(distance(s) < min(_TOUCHING, max(0.7 * distance(s, earlier), 1e-7)) for s in saddles)
    return Connection(last.value, saddles) if closes_in else None


def _rests(station: Station, path: Array, extent: Array) -> list[Array]:
    """The saddles that Newton's method finds from the slowest places of the orbit."""
    field, parameters = station.family.field, station.family.parameters(station.value)
    points = station.orbit.points
    speeds = np.abs(field(points, parameters)[0] * np.where(field.logarithmic, path, 1) / extent).max(axis=1)
    slowest = (
        (speeds <= np.roll(speeds, 1)) & (speeds <= np.roll(speeds, -1)) & (speeds < 0.03 * speeds.max())
    )
    found = []
    for state in path[slowest][np.argsort(speeds[slowest])[:8]]:
        rest = field.equilibrium_near(state, parameters, extent)
        if rest and (parts := np.linalg.eigvals(rest[1]).real).min() < 0 <= parts.max() + 1e-9 * -parts.min():
            found.append(np.where(np.abs(rest[0]) < 1e-9 * extent, 0.0, rest[0]))
    return found
