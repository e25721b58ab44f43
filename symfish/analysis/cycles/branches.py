"""All the branches of cycles that are joined to given ones, through doublings and branch points."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from symfish.analysis.cycles.collocation import Family, other_tangent
from symfish.analysis.cycles.continuation import Arc, Limits, first_station, follow, vanishing
from symfish.analysis.cycles.orbit import Orbit
from symfish.analysis.cycles.setting import Families
from symfish.analysis.cycles.special_points import Event, Station
from symfish.analysis.cycles.starts import hopf_cycles
from symfish.effort_limits import MAX_CYCLE_BRANCHES, MAX_DOUBLINGS, MAX_FORKS
from symfish.kernels import Array

_OFFSETS = (0.004, 0.001, 0.015)
"""How far from a branch point the first cycle of the other branch is sought."""
_FOUNDERS = 1e-4
"""The share of its usual size with which an absent state is brought in."""


@dataclass(frozen=True, eq=False)
class Branch:
    """One arc, or two that leave one cycle in opposite directions."""

    arcs: tuple[Arc, ...]
    origin: Event | None = None
    """Where a single arc leaves another branch; without it, it leaves a Hopf point."""


@dataclass(frozen=True, eq=False)
class _Seed:
    station: Station
    both_ways: bool = False
    doublings: int = 0
    origin: Event | None = None


@dataclass
class Branches:
    """What has been followed so far in one parameter. Each method yields after each branch."""

    family_of: Families
    limits: Limits
    most_doublings: int = MAX_DOUBLINGS
    found: list[Branch] = field(default_factory=list)
    unfollowed: list[Event] = field(default_factory=list)
    """Doublings and branch points whose other branch is missing."""
    failed_hopf_points: list[float] = field(default_factory=list)
    is_cut_short: bool = False

    @property
    def arcs(self) -> list[Arc]:
        return [arc for branch in self.found for arc in branch.arcs]

    def from_hopf(self, state: Array, value: float) -> Iterator[None]:
        family = self.family_of(state)
        starts = list(hopf_cycles(family, state, value))
        self.failed_hopf_points += [value] * (not starts)
        for start in starts:
            if not any(arc.end == "hopf" and _is_beside(arc.stations[-1], start) for arc in self.arcs):
                yield from self._spread(_Seed(start))

    def from_cycle(self, station: Station) -> Iterator[None]:
        return self._spread(_Seed(station, both_ways=True))

    def _spread(self, first: _Seed) -> Iterator[None]:
        waiting = deque([first])
        while waiting:
            seed = waiting.popleft()
            start = seed.station
            if any(arc.holds(start.family, start.orbit) for arc in self.arcs) or (
                seed.origin and any(_has_reached(arc, seed.origin, start) for arc in self.arcs)
            ):
                continue
            if len(self.found) >= MAX_CYCLE_BRANCHES:
                self.is_cut_short = True
                return
            arcs = [follow(start, self.limits)]
            if seed.both_ways and arcs[0].end != "closed":
                arcs.append(follow(replace(start, tangent=start.tangent.times(-1)), self.limits))
            self.found.append(Branch(tuple(arcs), seed.origin))
            for arc in arcs:
                waiting += self._beyond_end(arc, seed.doublings)
                forks = [event for event in arc.events if event.type in ("branch", "period-doubling")]
                self.unfollowed += forks[MAX_FORKS:]
                for event in forks[:MAX_FORKS]:
                    waiting += self._across(event, seed.doublings)
            yield

    def _beyond_end(self, arc: Arc, doublings: int) -> list[_Seed]:
        """The branch that an arc has run into."""
        last = arc.stations[-1]
        if arc.end == "period-doubling":
            station = first_station(last.family, last.orbit.first_of(2))
        elif arc.end == "branch":
            station = first_station(*self._recast(last, vanishing(last), 0.0))
        else:
            return []
        return [_Seed(station, True, doublings - (arc.end != "branch"))] if station else []

    def _across(self, event: Event, doublings: int) -> list[_Seed]:
        """The first cycles of the other branch through a point."""
        family, orbit, tangent = event.station.family, event.station.orbit, event.station.tangent
        if event.type == "branch":
            starts = self._invaded(event.station) or _leaving(family, orbit, tangent, (1, -1))
        else:
            doubled = replace(tangent.twice(), log_period=tangent.log_period)
            doublings += 1
            starts = (
                _leaving(family, orbit.twice(), doubled, (1,)) if doublings <= self.most_doublings else []
            )
        self.unfollowed += [event] * (not starts)
        return [_Seed(start, False, doublings, event) for start in starts]

    def _invaded(self, station: Station) -> list[Station]:
        """Where an absent state neither grows nor declines over the cycle, a cycle with a little of it."""
        family = station.family
        invaders = family.field.absent & (np.abs(family.exponents(station.orbit)) < 1e-3)
        if not invaders.any():
            return []
        family, guess = self._recast(station, invaders, _FOUNDERS)
        start = first_station(family, guess, Orbit(guess.mesh, invaders + 0 * guess.nodes, 0.0, 0.0))
        return [start] if start else []

    def _recast(self, station: Station, changed: NDArray[np.bool_], share: float) -> tuple[Family, Orbit]:
        """The cycle with some states brought in, at this share of their size, or left out."""
        old, new = station.family, self.family_of(station.family.field.absent == changed)
        nodes = np.where(changed, new.field.coordinates(share * new.sizes), station.orbit.nodes)
        return replace(new, sizes=np.where(changed, new.sizes, old.sizes)), replace(
            station.orbit, nodes=nodes
        )


def _leaving(family: Family, orbit: Orbit, tangent: Orbit, sides: Sequence[int]) -> list[Station]:
    across = other_tangent(family, orbit, tangent)
    starts = []
    for direction in map(across.times, sides):
        tries = (first_station(family, orbit.moved(direction, offset), direction) for offset in _OFFSETS)
        starts += [start] if (start := next(filter(None, tries), None)) else []
    return starts


def _is_beside(first: Station, second: Station) -> bool:
    """Whether two small cycles surround one Hopf point."""
    family = second.family
    apart = np.abs(
        (first.orbit.mean - second.orbit.mean)
        / np.maximum(*(s.family.units(s.orbit) for s in (first, second)))
    )
    return (
        first.family.field is family.field
        and abs(first.value - second.value) < 1e-3 * family.span
        and abs(first.orbit.log_period - second.orbit.log_period) < 0.01
        and apart.max() < 0.02
    )


def _has_reached(arc: Arc, origin: Event, start: Station) -> bool:
    """Whether an arc has come down the branch that leaves this point, and stopped just short of it."""
    last = arc.stations[-1]
    return (
        arc.end == origin.type
        and last.family.field is start.family.field
        and abs(last.value - start.value)
        < 3 * abs(last.value - arc.stations[-2 % len(arc.stations)].value) + 1e-4 * last.family.span
        and abs(last.orbit.log_period - start.orbit.log_period) < 0.05
        and (
            arc.end == "branch"
            or np.abs((last.orbit.mean - start.orbit.mean) / last.family.units(last.orbit)).max() < 0.02
        )
    )
