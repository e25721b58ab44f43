"""Following a branch of cycles by Keller's pseudo-arclength method, until it ends."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from symfish.analysis.cycles.collocation import Family, along_parameter, correct, settle
from symfish.analysis.cycles.floquet import NEUTRAL
from symfish.analysis.cycles.homoclinic import Connection, connection
from symfish.analysis.cycles.orbit import Orbit
from symfish.analysis.cycles.results import BranchEnd
from symfish.analysis.cycles.special_points import Event, Station, Step
from symfish.effort_limits import MAX_BRANCH_STEPS, MAX_CRAWLING_STEPS, MAX_CYCLE_PIECES
from symfish.kernels import Array

SMALL = 0.01
"""The amplitude at which a branch leaves a Hopf point, and at which it has reached one."""
_LONGEST_STEP, _FIRST_STEP, _SHORTEST_STEP = 0.12, 0.02, 1e-7
_NEUTRAL_STEPS = 20
_ABSENT = 1e-6


@dataclass(frozen=True)
class Limits:
    """Where a branch may go."""

    low: float
    high: float
    admits: Callable[[Family, Orbit], bool]
    folds: Sequence[tuple[float, Array]] = ()
    """Of equilibria: the value and the state."""
    stride: float = 1.0
    """A factor on the limits of a step, for a branch whose points are not wanted."""


@dataclass(eq=False)
class Arc:
    """A branch in one direction from its first cycle."""

    stations: list[Station]
    events: list[Event] = field(default_factory=list)
    end: BranchEnd = "lost"
    connection: Connection | None = None

    def orbits_at(self, value: float, like: Orbit | None = None) -> Iterator[tuple[Family, Orbit]]:
        """The cycles at this value; with `like`, only those that may have its period and mean."""
        for left, right in itertools.pairwise(self.stations):
            if not min(left.value, right.value) <= value <= max(left.value, right.value):
                continue
            if like and not _is_between(like, left.orbit, right.orbit, left.family.units(like)):
                continue
            if orbit := Step(left, right).orbit_at(value):
                yield right.family, orbit

    def estimates_at(self, value: float) -> Iterator[Station]:
        """The cycles at this value by interpolation alone, away from turns and changes of stability."""
        for left, right in itertools.pairwise(self.stations):
            is_plain = (
                left.slope * right.slope > 0 and left.multipliers.signature == right.multipliers.signature
            )
            if is_plain and min(left.value, right.value) < value < max(left.value, right.value):
                share = (value - right.value) / (left.value - right.value)
                yield replace(right, orbit=right.orbit.moved(left.orbit.moved(right.orbit, -1), share))

    def holds(self, family: Family, orbit: Orbit) -> bool:
        return self.stations[0].family.field is family.field and any(
            is_same(family, orbit, own) for _, own in self.orbits_at(orbit.value, orbit)
        )


def is_same(family: Family, first: Orbit, second: Orbit) -> bool:
    """Whether two cycles at one value are one curve, whatever their phases."""
    units = family.units(first) * family.amplitude(first)
    if (
        abs(first.log_period - second.log_period) > 1e-5
        or np.abs((first.mean - second.mean) / units).max() > 1e-4
    ):
        return False
    # Mirror images may share all that.
    phases = second.mesh[:-1, None] + second.widths[:, None] * np.arange(16) / 16
    curve = second(np.append(phases, 1.0)) / units
    chords = np.diff(curve, axis=0)
    points = first.nodes[:: len(first.nodes) // 5, 0] / units
    offsets = points[:, None] - curve[:-1]
    shares = np.clip((offsets * chords).sum(axis=2) / ((chords**2).sum(axis=1) + 1e-300), 0, 1)
    return bool(np.abs(offsets - shares[..., None] * chords).max(axis=2).min(axis=1).max() < 5e-4)


def _is_between(orbit: Orbit, left: Orbit, right: Orbit, units: Array) -> bool:
    own, first, second = (np.append(o.mean / units, o.log_period) for o in (orbit, left, right))
    return bool(np.abs(2 * own - first - second).max() <= 2 * np.abs(first - second).max() + 0.01)


def first_station(family: Family, guess: Orbit, direction: Orbit | None = None) -> Station | None:
    return Station.of(family, settle(family, guess, direction))


def follow(start: Station, limits: Limits) -> Arc:
    """The branch from a cycle, along its tangent."""
    arc, here = Arc([start]), start
    length, neutral, crawling = min(_FIRST_STEP, start.family.amplitude(start.orbit) / 2), 0, 0
    if start.value >= limits.high if start.slope > 0 else start.value <= limits.low:
        return replace(arc, end="range")
    for _ in range(MAX_BRANCH_STEPS):
        step, length, taken = _advance(here, length, limits)
        if step is None:
            break
        there = step.right
        if not limits.admits(there.family, there.orbit):
            if taken > 1e-3:
                length = taken / 3
                continue
            return replace(arc, end="domain")
        if _has_halved(step):
            return replace(arc, end="period-doubling")
        events = list(step.events())
        chord = there.orbit.moved(step.left.orbit, -1)
        units = there.family.units(there.orbit)
        events.sort(key=lambda e: there.family.product(e.station.orbit.moved(there.orbit, -1), chord, units))
        latest = Arc([here, *(event.station for event in events if event.type), there])
        closes = len(arc.stations) > 4 and latest.holds(start.family, start.orbit)
        arc.events += events
        arc.stations += latest.stations[1:]
        neutral = neutral + 1 if there.multipliers.from_one < NEUTRAL else 0
        if closes:
            return replace(arc, end="closed")
        if neutral > _NEUTRAL_STEPS:
            # A branch that only becomes so is running off to infinity.
            return replace(arc, end="not isolated" if start.multipliers.from_one < 10 * NEUTRAL else "lost")
        if end := _end(step, limits):
            return replace(arc, end=end)
        if found := connection(arc.stations, limits.folds):
            return replace(arc, end="homoclinic", connection=found)
        crawling += taken < 0.015 and abs(there.slope) < 1e-4
        if crawling > MAX_CRAWLING_STEPS:
            break
        here, length = there, min(length, limits.stride * _before_crossing(step, taken))
    found = connection(arc.stations, limits.folds, is_stuck=True)
    return replace(arc, end="homoclinic", connection=found) if found else arc


def _advance(here: Station, length: float, limits: Limits) -> tuple[Step | None, float, float]:
    """One step of at most this length; the length to try next; and the length that was taken."""
    family, sizes = here.family, np.abs(here.family.field.states(here.orbit.bounds)).max(axis=0)
    family = replace(family, sizes=np.maximum(family.sizes, sizes))
    demand = family.demand(here.orbit)
    if not demand.sum() < MAX_CYCLE_PIECES:
        return None, 0.0, 0.0
    if demand.max() > 1.15 or demand.mean() < 0.55:
        here = here.on(here.orbit.fitted_mesh(demand))
    orbit, units = here.orbit, family.units(here.orbit)
    tangent = family.normalised(here.tangent, units)
    # A step may take away only a part of the amplitude, and so cannot pass through a Hopf point.
    swing = (orbit.nodes - orbit.mean) / units
    shrinking = -float(
        np.vdot(swing * orbit.weights, tangent.nodes / units) / np.vdot(swing * orbit.weights, swing)
    )
    length = min(length, 0.6 / shrinking) if shrinking > 0 else length
    while length > _SHORTEST_STEP:
        guess, direction = orbit.moved(tangent, length), tangent
        edge = min(max(guess.value, limits.low), limits.high)
        if edge != guess.value:
            length *= (edge - orbit.value) / (guess.value - orbit.value)
            guess = replace(orbit.moved(tangent, length), value=edge)
            direction = along_parameter(guess).times(math.copysign(1, tangent.value))
        solved = correct(family, guess, direction)
        if solved:
            miss = solved.orbit.moved(guess, -1)
            bend = math.sqrt(family.product(miss, miss, units)) / max(length, 1e-4)
            turn = family.product(solved.tangent, tangent, units)
            if bend > 0.3 or turn < 0.85:
                solved = None
            elif family.demand(solved.orbit).max() > 2:
                solved = settle(family, solved.orbit, direction)
            if there := Station.of(family, solved):
                growth = min(2.0, max(0.12 / (bend + 1e-9), 0.6))
                return (
                    Step(replace(here, tangent=tangent), there),
                    min(length * growth, limits.stride * _LONGEST_STEP),
                    length,
                )
        length /= 2
    return None, 0.0, 0.0


def _before_crossing(step: Step, taken: float) -> float:
    """A length that ends just past where a multiplier is due on the unit circle, as it may come back."""
    before, after = (np.tanh(station.multipliers.logs / 2) for station in (step.left, step.right))
    nearing = (before * after > 0) & (np.abs(after) < np.abs(before))
    return max(0.01, 1.3 * taken * float((after[nearing] / (before - after)[nearing]).min(initial=np.inf)))


def _has_halved(step: Step) -> bool:
    """Whether the step passed through a cycle that is run through twice."""
    if step.left.slope * step.right.slope > 0:
        return False
    units = step.right.family.units(step.right.orbit)
    before, after = (
        station.orbit.on(step.right.orbit.mesh).lag(2) / units for station in (step.left, step.right)
    )
    return float(np.vdot(before, after)) < -0.7 * float(np.linalg.norm(before) * np.linalg.norm(after))


def vanishing(station: Station) -> NDArray[np.bool_]:
    """For each state, whether it has all but died out."""
    family = station.family
    rare = station.orbit.bounds[1] < np.log(_ABSENT * family.sizes)
    return np.asarray(family.field.logarithmic & rare & (station.multipliers.from_one < 1e-4))


def _end(step: Step, limits: Limits) -> BranchEnd | None:
    there, family = step.right, step.right.family
    if not limits.low < there.value < limits.high:
        return "range"
    if family.amplitude(there.orbit) < min(SMALL, 0.9 * family.amplitude(step.left.orbit)) and (
        there.multipliers.from_one < 0.01
    ):
        return "hopf"
    gone = vanishing(there)
    return "branch" if (there.orbit.mean[gone] < step.left.orbit.mean[gone]).any() else None
