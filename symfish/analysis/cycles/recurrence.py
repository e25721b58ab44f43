"""Cycles from simulation: an orbit that comes back near itself is a guess for Newton's method."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from symfish.analysis.cycles.collocation import Family, meets_jump
from symfish.analysis.cycles.continuation import first_station, is_same
from symfish.analysis.cycles.floquet import NEUTRAL, multipliers
from symfish.analysis.cycles.orbit import Orbit
from symfish.analysis.cycles.setting import Setting
from symfish.analysis.cycles.special_points import Station
from symfish.effort_limits import MAX_CLOSING_STEPS
from symfish.kernels import Array

_TOLERANCES = {True: 1e-5, False: 1e-4}
"""By whether the simulation is thorough."""
_NEAR, _CLOSED = 0.05, 3e-4
"""Gaps, as shares of the orbit's extent."""
_EXTINCT = 1e-12


@dataclass(frozen=True, eq=False)
class _Run:
    """The steps of a simulation."""

    times: Array
    path: Array
    speeds: Array

    def __call__(self, times: Array) -> Array:
        """By Hermite's cubics."""
        i = np.clip(self.times.searchsorted(times), 1, len(self.times) - 1)
        width = (self.times[i] - self.times[i - 1])[..., None]
        s = (times - self.times[i - 1])[..., None] / width
        bend = width * s * (1 - s) * ((1 - s) * self.speeds[i - 1] - s * self.speeds[i])
        return np.asarray(self.path[i - 1] + (self.path[i] - self.path[i - 1]) * s**2 * (3 - 2 * s) + bend)

    def returns(self, sizes: Array) -> tuple[Array, Array]:
        """When it crossed the plane through its end, latest first, and how far from the end."""
        extent = np.ptp(self.path[len(self.path) // 2 :], axis=0)
        if not (extent > 3e-4 * sizes).any():
            return np.empty(0), np.empty(0)
        units = np.maximum(extent, 0.01 * sizes * (extent / sizes).max())
        normal = self.speeds[-1] / units
        normal /= np.linalg.norm(normal)
        heights = (self.path[:-1] - self.path[-1]) @ (normal / units)
        i = np.flatnonzero((heights[:-1] < 0) & (heights[1:] >= 0))[::-1]
        times = self.times[i] + (self.times[i + 1] - self.times[i]) * heights[i] / (
            heights[i] - heights[i + 1]
        )
        offsets = (self(times) - self.path[-1]) / units
        return times, np.abs(offsets - np.outer(offsets @ normal, normal)).max(axis=1)

    def loop(self, since: float, direction: int, value: float) -> Orbit:
        """The part from then on, with its gap closed evenly, and in the true direction of time."""
        period = self.times[-1] - since
        gap = self.path[-1] - self(np.array(since))
        inner = self.times[self.times.searchsorted(since, "right") + 1 : -2 : 2]
        mesh = np.concatenate([[0], (inner - since) / period, [1]])

        def curve(phases: Array) -> Array:
            shares = phases if direction > 0 else 1 - phases
            return np.asarray(self(since + period * shares) + (1 - shares)[..., None] * gap)

        return Orbit.sampled(curve, mesh if direction > 0 else 1 - mesh[::-1], math.log(period), value)


@dataclass
class Simulation:
    """The cycles that orbits lead to at one value of the parameter."""

    setting: Setting
    value: float
    steps: Sequence[int]
    thorough: bool
    """Whether cycles of many turns and unstable ones are wanted too, and centres."""
    expected: Sequence[Station] = ()
    """Cycles that need not be found again."""
    found: list[Station] = field(default_factory=list)
    unsettled: bool = False
    """Whether an orbit went on wandering."""
    centre: Array | None = None
    """A point of a closed orbit that has a second multiplier 1."""
    across_jumps: list[tuple[Family, Orbit, bool]] = field(default_factory=list)
    """Cycles on which the rates jump, which only simulation can give; and whether each is stable."""
    sliding: float = 0.0
    """The rough period of one that an accurate simulation could not follow."""

    def run(self, state: Array, direction: int = 1) -> None:
        """Follows one orbit, and keeps what it finds."""
        family = self.setting.family_of(state)
        parameters, point = family.parameters(self.value), family.field.coordinates(state)
        tolerance = _TOLERANCES[self.thorough]
        for steps in self.steps:
            run = _Run(*family.field.trace(point, parameters, family.sizes, steps, direction, tolerance))
            if len(run.times) < steps:
                return
            point, logarithmic = run.path[-1], family.field.logarithmic
            late = run.path[steps // 2 :]
            sizes = np.where(logarithmic, 1, np.maximum(np.abs(late).max(axis=0), 1e-3 * family.sizes))
            extinct = logarithmic & (late.max(axis=0) < np.log(_EXTINCT * family.sizes))
            extinct &= (point < run.path[0]) & (late.max(axis=0) < run.path[: steps // 2].max(axis=0) - 1)
            if extinct.any():
                self.run(np.where(extinct, 0.0, family.field.states(point)), direction)
                return
            if self._has_settled(family, run, sizes, direction, last=steps == self.steps[-1]):
                return
        before, after = (float((np.ptp(half, axis=0) / sizes).max()) for half in np.array_split(run.path, 2))
        escapes = np.abs(point / family.sizes)[~logarithmic].max(initial=0) > 100
        self.unsettled |= direction > 0 and after > max(0.02, 0.9 * before) and not escapes

    def _has_settled(self, family: Family, run: _Run, sizes: Array, direction: int, last: bool) -> bool:
        times, gaps = run.returns(sizes)
        for index in sorted({int(i) for near in (_NEAR, _CLOSED) for i in np.flatnonzero(gaps < near)[:1]}):
            if index > (1 if not self.thorough else 64 if gaps[index] < _CLOSED else 3):
                continue
            guess = run.loop(times[index], direction, self.value)
            known = (s for s in (*self.expected, *self.found) if s.family.field is family.field)
            if any(_is_like(s.family, s.orbit, guess) and _attracts(s, direction) for s in known):
                return True
            if family.switches and meets_jump(family, guess):
                if gaps[index] < _CLOSED:
                    self._keep_across_jump(family, guess, direction)
                    return True
                continue
            is_hopeless = gaps[index] > (
                _CLOSED if self.unsettled and not last else _NEAR if self.thorough else 0.01
            )
            station = None if is_hopeless else self._cycle(family.around(guess), guess)
            if station is None or station.multipliers.from_one < 10 * NEUTRAL:
                if self.thorough and index < 2 and self._is_on_centre(family.around(guess), guess):
                    return True
            elif _attracts(station, direction) or (self.thorough and index < 2):
                self.keep(station)
                if _attracts(station, direction) and _is_like(station.family, station.orbit, guess):
                    return True
        return False

    def keep(self, station: Station) -> None:
        """If it is in the domain, new and isolated."""
        family, orbit, margin = station.family, station.orbit, station.multipliers.from_one
        if not self.setting.admits(family, orbit) or any(
            s.family.field is family.field and is_same(family, s.orbit, orbit) for s in self.found
        ):
            return
        # Just at a fold Newton's method creeps, and each further step takes the multiplier nearer to 1.
        again = first_station(family, orbit) if margin < 1e-3 else station
        if margin > 10 * NEUTRAL and again and abs(again.multipliers.from_one / margin - 1) < 0.1:
            self.found.append(station)
        elif self.centre is None:
            self.centre = family.field.states(orbit.nodes[0, 0])

    def _keep_across_jump(self, family: Family, guess: Orbit, direction: int) -> None:
        if (
            not self.thorough
            or guess.period < 1.05 * self.sliding < 1.1 * guess.period
            or any(f.field is family.field and _is_like(f, o, guess) for f, o, _ in self.across_jumps)
        ):
            return
        orbit = self._closed(family.around(guess), guess, direction, 1000, 3e-6)
        if orbit and self.setting.admits(family, orbit):
            # Unlike one round a centre, a limit cycle is reached from a little way off too.
            wider = replace(orbit, nodes=orbit.nodes + 0.003 * (orbit.nodes - orbit.mean))
            other = self._closed(family.around(guess), wider, direction, 1000, 3e-6)
            if other and np.abs((other.bounds - orbit.bounds) / family.units(orbit)).max() < 2e-4:
                stable = direction > 0 and bool((family.exponents(orbit)[family.field.absent] < 0).all())
                self.across_jumps.append((family, orbit, stable))
            elif self.centre is None:
                self.centre = family.field.states(orbit.nodes[0, 0])
        elif orbit is None and direction > 0:
            self.sliding = max(self.sliding, guess.period)

    def _cycle(self, family: Family, guess: Orbit) -> Station | None:
        """The cycle near the guess, run through once only."""
        station = first_station(family, guess)
        tolerance = 1e-4 * family.amplitude(guess) * family.units(guess)
        for turns in (2, 3, 5, 7):
            while (
                station
                and station.orbit.period > guess.period / 64
                and (np.abs(station.orbit.lag(turns)) < tolerance).all()
            ):
                station = first_station(family, station.orbit.first_of(turns))
        return station if station and station.family.amplitude(station.orbit) > 1e-4 else None

    def _is_on_centre(self, family: Family, guess: Orbit) -> bool:
        """Whether the orbit closes to within a far smaller error, though nothing draws it in."""
        if multipliers(family, guess).from_one > 0.05:
            return False
        orbit = self._closed(family, guess, 1, 100, 1e-7) if self.centre is None else None
        if orbit and multipliers(family, orbit).from_one < 1e-6:
            self.centre = family.field.states(orbit.nodes[0, 0])
        return self.centre is not None

    def _closed(self, family: Family, guess: Orbit, direction: int, steps: int, gap: float) -> Orbit | None:
        """The last turn of a far more accurate run, of so many steps for each piece, if it closes."""
        start, units = guess.nodes[0, 0], family.units(guess)
        steps = min(steps * len(guess.widths), MAX_CLOSING_STEPS)
        run = _Run(*family.field.trace(start, family.parameters(self.value), units, steps, direction, 1e-10))
        times, gaps = run.returns(units) if len(run.times) == steps else np.empty((2, 0))
        closed = times[(gaps < gap) & (np.abs((run.times[-1:] - times) / guess.period - 1) < 0.05)]
        return run.loop(closed[0], direction, self.value) if len(closed) else None

    def beside_cycles(self) -> None:
        """In a plane, the next cycle on either side of one attracts where this one repels."""
        for station in itertools.chain(self.expected, self.found):  # it grows
            chart, orbit = station.family.field, station.orbit
            if (~chart.absent).sum() == 2:
                direction = -1 if station.family.exponents(orbit)[~chart.absent].sum() < 0 else 1
                for point in _on_both_sides(orbit, int(np.argmin(chart.absent))):
                    self.run(chart.states(point), direction)
            if len(self.found) > 20:
                return


def _on_both_sides(orbit: Orbit, axis: int) -> Iterator[Array]:
    for side in (0.01, -0.01):
        point = orbit.points[orbit.points[:, axis].argmax()].copy()
        point[axis] += side * orbit.extent[axis]
        yield point


def _attracts(station: Station, direction: int) -> bool:
    """Within its own face of the domain, in that direction of time."""
    absent, logs = station.family.field.absent, station.multipliers.logs
    across = station.family.exponents(station.orbit)[absent]
    return bool((direction * logs > 0).sum() <= (direction * across > 0).sum())


def _is_like(family: Family, orbit: Orbit, guess: Orbit) -> bool:
    apart = np.abs((orbit.bounds - guess.bounds) / family.units(orbit)).max() / family.amplitude(orbit)
    return bool(max(apart, abs(orbit.log_period - guess.log_period)) < 0.03)
