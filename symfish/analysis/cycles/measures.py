"""A computed orbit as a `Cycle`: its extremes, its means and its multipliers."""

from dataclasses import replace

import numpy as np
from sympy import Symbol

from symfish.analysis.cycles.collocation import TOLERANCE, Family, settle
from symfish.analysis.cycles.floquet import multipliers
from symfish.analysis.cycles.orbit import Orbit, basis
from symfish.analysis.cycles.results import Cycle
from symfish.analysis.cycles.setting import Setting
from symfish.analysis.cycles.special_points import Station
from symfish.kernels import Array

_PLACES = np.arange(12) / 12
_SAMPLING = basis(_PLACES)


def polished(station: Station) -> Station:
    """On a finer mesh, and with all its multipliers to several digits."""
    solved = settle(station.family, station.orbit, tolerance=TOLERANCE / 300)
    orbit = solved.orbit if solved else station.orbit
    return Station(
        station.family,
        orbit,
        station.tangent.on(orbit.mesh),
        multipliers(station.family, orbit, precise=True),
    )


def as_cycle(station: Station, setting: Setting, *, precise: bool = False) -> Cycle:
    """Unless `precise`, the extremes are those of the sampled path."""
    cycle = measured(station.family, station.orbit, setting, precise=precise)
    return replace(cycle, multipliers=station.multipliers.numbers(), stable=station.multipliers.stable)


def measured(family: Family, orbit: Orbit, setting: Setting, *, precise: bool) -> Cycle:
    """As `as_cycle`, without multipliers."""
    chart, names, catch = family.field, setting.model.states, setting.catch
    phases = np.append(orbit.mesh[:-1, None] + orbit.widths[:, None] * _PLACES, 1.0)
    points = np.concatenate([*(_SAMPLING @ orbit.nodes), orbit.nodes[:1, 0]])
    path = np.ascontiguousarray(chart.states(points).T)
    least, most = path.min(axis=1), path.max(axis=1)
    if precise:
        least, most = (chart.states(_extremes(orbit, phases, points, sign)) for sign in (-1, 1))
    states, weights = chart.states(orbit.nodes), orbit.weights[..., 0]

    def named(values: Array) -> dict[Symbol, float]:
        return dict(zip(names, values.tolist(), strict=True))

    caught = catch and float((weights * catch(states, family.parameters(orbit.value))).sum())
    mean = np.tensordot(weights, states, 2)
    return Cycle(
        period=orbit.period,
        min=named(least),
        max=named(most),
        mean=named(np.where(np.abs(mean) < 1e-10 * (most - least), 0.0, mean)),
        multipliers=(),
        stable=None,
        mean_catch=caught,
        times=phases * orbit.period,
        path=path,
    )


def _extremes(orbit: Orbit, phases: Array, points: Array, sign: int) -> Array:
    """Each coordinate's greatest (or with sign -1, least) value, by zooming in on the best sample."""
    axes, best = np.arange(points.shape[1]), (sign * points[:-1]).argmax(axis=0)
    low, high = np.where(best > 0, phases[best - 1], phases[-2] - 1), phases[best + 1]
    for _ in range(3):
        grid = np.linspace(low, high, 33)
        values = sign * orbit(grid)[:, axes, axes]
        centre, width = grid[values.argmax(axis=0), axes], (high - low) / 32
        low, high = centre - width, centre + width
    return np.asarray(sign * values.max(axis=0))
