"""The bifurcations within one step along a branch of cycles.

Nothing counts unless a multiplier is on the unit circle at the place that is found. Sorted by size, the
logarithms of the moduli are continuous along the branch, and one of them changes sign at each crossing. So a
parameter that only wavers, as it does in a canard or near a homoclinic orbit, makes no fold.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from symfish.analysis.cycles.collocation import Family, Solved, along_parameter, correct
from symfish.analysis.cycles.floquet import NEUTRAL, Multipliers, multipliers
from symfish.analysis.cycles.orbit import Orbit
from symfish.analysis.cycles.results import CyclePointType
from symfish.kernels import Array

_CONFIRMED = 2e-3
"""How near the multiplier must come. The equations are singular at a branch point, so not very."""
_UPRIGHT = 1e-7
"""On a branch with a smaller slope, the parameter does not move."""
_SUDDEN = 30
"""A multiplier with such a logarithm at both ends could change sign only within the rounding of the step."""
_MOST_HALVINGS = 36


@dataclass(frozen=True, eq=False)
class Station:
    """A cycle on a branch."""

    family: Family
    orbit: Orbit
    tangent: Orbit
    multipliers: Multipliers

    @classmethod
    def of(cls, family: Family, solved: Solved | None) -> Station | None:
        """None unless there is a solution, and it has multipliers."""
        if solved is None:
            return None
        found = multipliers(family, solved.orbit)
        return cls(family, solved.orbit, solved.tangent, found) if np.isfinite(found.logs).all() else None

    @property
    def value(self) -> float:
        return self.orbit.value

    @property
    def slope(self) -> float:
        """Of the parameter along the branch, between -1 and 1."""
        return self.tangent.value / self.family.span

    def on(self, mesh: Array) -> Station:
        return Station(self.family, self.orbit.on(mesh), self.tangent.on(mesh), self.multipliers)


@dataclass(frozen=True, eq=False)
class Event:
    type: CyclePointType | None
    """None for a change of stability that could not be located."""
    station: Station


@dataclass(frozen=True, eq=False)
class Step:
    """The stretch between two neighbouring cycles."""

    left: Station
    right: Station

    def at(self, share: float) -> Station | None:
        """The cycle so far along, from Hermite's cubic between the ends."""
        left, right, family = self.left.on(self.right.orbit.mesh), self.right, self.right.family
        chord = right.orbit.moved(left.orbit, -1)
        length = math.sqrt(family.product(chord, chord, family.units(left.orbit)))
        guess = (
            left.orbit.moved(chord, share**2 * (3 - 2 * share))
            .moved(left.tangent, length * share * (1 - share) ** 2)
            .moved(right.tangent, -length * share**2 * (1 - share))
        )
        return Station.of(family, correct(family, guess, chord))

    def root(self, test: Callable[[Station], float], tolerance: float) -> Station:
        """The best cycle that Anderson and Björck's false position finds for a test that changes sign."""
        (a, at_a), (b, at_b) = (0.0, test(self.left)), (1.0, test(self.right))
        best = self.left if abs(at_a) < abs(at_b) else self.right
        for _ in range(30):
            if abs(test(best)) < tolerance or abs(b - a) < 1e-11 or at_a == at_b:
                break
            share = (a * at_b - b * at_a) / (at_b - at_a)
            station = self.at(share)
            for back in (0.002, 0.03, 0.3) * (station is None):  # it may be singular just there
                if station := self.at(
                    nearby := share + back * (max(a, b, key=lambda x: abs(x - share)) - share)
                ):
                    share = nearby
                    break
            if station is None:
                break
            value = test(station)
            best = station if abs(value) < abs(test(best)) else best
            if value * at_b < 0:
                a, at_a = b, at_b
            else:
                at_a *= 1 - value / at_b if abs(value) < abs(at_b) else 0.5
            b, at_b = share, value
        return best

    def orbit_at(self, value: float) -> Orbit | None:
        """The cycle at a value between those of the ends."""
        near = self.root(lambda station: (station.value - value) / station.family.span, 1e-6).orbit
        guess = Orbit(near.mesh, near.nodes, near.log_period, value)
        solved = correct(self.right.family, guess, along_parameter(guess))
        return solved.orbit if solved else None

    def events(self, halvings: int = 0) -> Iterator[Event]:
        """In no order."""
        before, after = self.left.multipliers, self.right.multipliers
        (first, *odd), (last, *odd_after) = before.signature, after.signature
        crossings = range(min(first, last), max(first, last))
        turns = self.left.slope * self.right.slope < 0 and self._steepest > _UPRIGHT
        if sum(a != b for a, b in zip(odd, odd_after, strict=True)) > len(crossings) or (
            turns and len(crossings) > 1
        ):
            # Crossings hide each other.
            is_sudden = min(np.abs(before.logs).min(), np.abs(after.logs).min()) > _SUDDEN
            middle = None if is_sudden or halvings > _MOST_HALVINGS else self.at(0.5)
            if middle is None:
                yield from [Event(None, self.left)] * bool(crossings or self._steepest > 1e-4)
                return
            yield from Step(self.left, middle).events(halvings + 1)
            yield from Step(middle, self.right).events(halvings + 1)
            return
        found: Station | None = None
        for index in crossings:
            is_clear = max(abs(before.logs[index]), abs(after.logs[index])) > 10 * NEUTRAL
            if is_clear and not (found and abs(found.multipliers.logs[index]) < 1e-6):
                found = self.root(lambda s, i=index: math.asinh(s.multipliers.logs[i]), 1e-8)  # type: ignore[misc]
                yield Event(self._type(found, index, turns), self._with_chord(found))
        if turns and odd[0] == odd_after[0]:
            # A side branch turns at its pitchfork, where a multiplier only touches 1.
            tip = self.root(lambda station: station.slope, 1e-3 * self._steepest)
            if tip.multipliers.from_one < _CONFIRMED and max(before.from_one, after.from_one) > 10 * NEUTRAL:
                yield Event("branch", self._with_chord(tip))

    @property
    def _steepest(self) -> float:
        return max(abs(self.left.slope), abs(self.right.slope))

    def _type(self, station: Station, index: int, turns: bool) -> CyclePointType | None:
        angle = abs(station.multipliers.angles[index])
        if not abs(station.multipliers.logs[index]) < _CONFIRMED:
            return None
        if angle > 1e-5:
            return "torus" if angle < math.pi - 1e-5 else "period-doubling"
        is_upright = min(abs(self.left.slope), abs(self.right.slope)) < 10 * _UPRIGHT
        return "fold" if turns or is_upright else "branch"

    def _with_chord(self, station: Station) -> Station:
        """With a tangent that is taken from the ends, as its own means nothing at a branch point."""
        family, units = station.family, station.family.units(station.orbit)
        offsets = (end.orbit.moved(station.orbit, -1) for end in (self.left, self.right))
        behind, ahead = (math.sqrt(family.product(offset, offset, units)) for offset in offsets)
        tangent = self.left.tangent.on(station.orbit.mesh).times(ahead).moved(self.right.tangent, behind)
        return replace(station, tangent=family.normalised(tangent, units))
