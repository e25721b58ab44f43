"""The order of the search for cycles.

1. Orbits are simulated at the given values, in a plane backward too.
2. Over a range, branches are followed from each Hopf point and from those cycles.
3. With three states or more, a cycle may attract in neither direction of time. So the nearest Hopf points in
   any parameter are followed back to the given values.
4. Orbits are simulated at a few other values of the range, for branches that are joined to none of these.
"""

import itertools
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from symfish.analysis.cycles.branches import Branches
from symfish.analysis.cycles.collocation import along_parameter
from symfish.analysis.cycles.continuation import Arc, Limits
from symfish.analysis.cycles.findings import Findings
from symfish.analysis.cycles.floquet import multipliers
from symfish.analysis.cycles.recurrence import Simulation
from symfish.analysis.cycles.results import Cycles
from symfish.analysis.cycles.setting import Question, Setting
from symfish.analysis.cycles.special_points import Station
from symfish.analysis.cycles.starts import departures, hopf_points_along, scattered
from symfish.effort_limits import CYCLE_PROBES, CYCLE_STARTS, MAX_SCOUTED_HOPF_POINTS, SETTLING_STEPS
from symfish.kernels import Array

_REPORTING_SECONDS = 1.0
_SCOUTING = np.append(0, np.cumsum(0.05 * 1.3 ** np.arange(13)))
"""Changes in a parameter's logarithm, or if it may be negative in its share of itself: up to 5."""


def search(question: Question) -> Iterator[Cycles]:
    """The result so far, now and then, so that a time limit leaves something; and then the whole."""
    with np.errstate(all="ignore"):
        state, due = _Search(question), 0.0
        findings = Findings(state.setting, state.at_values, state.branches)
        for _ in state.steps():
            if time.monotonic() > due:
                yield findings.result()
                due = time.monotonic() + _REPORTING_SECONDS
        yield findings.result()


class _Search:
    def __init__(self, question: Question) -> None:
        setting = self.setting = Setting(question)
        reach = min(setting.low, setting.value), max(setting.high, setting.value)
        self.branches = Branches(setting.family_of, Limits(*reach, setting.admits, setting.folds))
        self.at_values = Simulation(setting, setting.value, SETTLING_STEPS, thorough=True)
        self._lacks_hopf_points = question.bifurcations is None
        self._hopf_points = list(setting.hopf_points)
        self._equilibria = {setting.value: setting.equilibria}
        self._collected: set[Arc] = set()
        self._sightings = 0
        """How often a branch has had a cycle at the given values, new or not."""

    def steps(self) -> Iterator[None]:
        setting, varies = self.setting, self.setting.blank.parameter is not None
        if setting.has_values:
            self._simulate(self.at_values, CYCLE_STARTS, 0)
        yield
        if varies:
            for value, state in setting.hopf_points:
                yield from self.branches.from_hopf(state, value)
            yield from self._follow(self.at_values.found)
        if setting.has_values:
            yield from self._scout()
        if varies:
            yield from self._follow(self.at_values.found)
            spacing = (setting.high - setting.low) / CYCLE_PROBES
            values = setting.low + spacing * (np.arange(CYCLE_PROBES) + 0.4721)  # no round number
            for seed, value in enumerate(sorted(values.tolist(), key=lambda v: abs(v - setting.value)), 1):
                yield from self._probe(value, spacing, seed)

    def _simulate(self, simulation: Simulation, count: int, seed: int) -> None:
        setting = self.setting
        for start in setting.initial:
            simulation.run(start)
        for state in self._equilibria[simulation.value]:
            for start, direction in departures(setting.family_of(state), state, simulation.value):
                if (start[setting.signed] >= 0).all():
                    simulation.run(start, direction)
        for index, start in enumerate(scattered(setting.sizes, setting.signed, count, seed)):
            simulation.run(start)
            if len(start) == 2 and index % 2:
                simulation.run(start, -1)
        simulation.beside_cycles()

    def _follow(self, stations: Sequence[Station]) -> Iterator[None]:
        for station in list(stations):
            yield from self.branches.from_cycle(station)
        if self.setting.has_values:
            self._collect(self.branches.arcs, self.setting.value)

    def _collect(self, arcs: Sequence[Arc], value: float) -> None:
        """Keeps the cycles that branches have at the given values, where their parameter has this one."""
        setting = self.setting
        for arc in arcs:
            if arc not in self._collected:
                self._collected.add(arc)
                for own, found in arc.orbits_at(value):
                    self._sightings += 1
                    family = replace(setting.family_of(~own.field.absent), sizes=own.sizes)
                    orbit = replace(found, value=setting.value)
                    self.at_values.keep(
                        Station(family, orbit, along_parameter(orbit), multipliers(family, orbit))
                    )

    def _probe(self, value: float, spacing: float, seed: int) -> Iterator[None]:
        setting = self.setting
        family = setting.family_of(setting.sizes)
        equilibria: list[Array] = []
        nearest = self._equilibria[min(self._equilibria, key=lambda known: abs(known - value))]
        for guess in (*nearest, *(state for _, state in setting.hopf_points), *(s for _, s in setting.folds)):
            found = family.field.equilibrium_near(guess, family.parameters(value), setting.sizes)
            if found and not any(_coincide(found[0], state, setting.sizes) for state in equilibria):
                equilibria.append(np.where(np.abs(found[0]) < 1e-9 * setting.sizes, 0.0, found[0]))
        self._equilibria[value] = [state for state in equilibria if (state[setting.signed] >= 0).all()]
        for state, side in itertools.product(self._equilibria[value] * self._lacks_hopf_points, (-1, 1)):
            values = np.clip(value + side * np.linspace(0, spacing, 13), setting.low, setting.high)
            for at, place in hopf_points_along(setting.family_of(state), state, values):
                known = (s for v, s in self._hopf_points if abs(v - at) < 1e-6 * spacing)
                if not any(_coincide(place, state, setting.sizes) for state in known):
                    self._hopf_points.append((at, place))
                    yield from self.branches.from_hopf(place, at)
        expected = [station for arc in self.branches.arcs for station in arc.estimates_at(value)]
        simulation = Simulation(setting, value, SETTLING_STEPS[:2], thorough=False, expected=expected)
        self._simulate(simulation, CYCLE_STARTS // 2, seed)
        yield from self._follow(simulation.found)

    def _scout(self) -> Iterator[None]:
        setting = self.setting
        fruitless: list[Any] = []
        for state in setting.equilibria:
            field = setting.family_of(state).field
            spectrum = np.sort_complex(np.linalg.eigvals(field.in_states(state, setting.given)[1]))
            # An equilibrium with the same eigenvalues is a mirror image, and would fare the same.
            if (~field.absent).sum() > 2 and not any(np.allclose(spectrum, s, 1e-9, 0) for s in fruitless):
                count = self._sightings
                for _, index, at, place in sorted(self._near_hopf_points(state), key=lambda c: c[0])[
                    :MAX_SCOUTED_HOPF_POINTS
                ]:
                    yield from self._come_back(index, at, place)
                fruitless += [spectrum] * (self._sightings == count)

    def _near_hopf_points(self, state: Array) -> Iterator[tuple[float, int, float, Array]]:
        """The first on either side in each parameter: how far off, the parameter, its value and the state."""
        setting = self.setting
        for index, (name, value) in enumerate(zip(setting.model.parameters, setting.given, strict=True)):
            size, is_real = abs(value) or 1.0, setting.model.signs[name] == "real"
            for side in (-1, 1) if name in setting.blank.values and (value or is_real) else ():
                values = value + side * size * _SCOUTING if is_real else value * np.exp(side * _SCOUTING)
                family = setting.families_in(index, size)(state)
                for at, place in itertools.islice(hopf_points_along(family, state, values), 1):
                    yield abs((at - value) / size if is_real else np.log(at / value)), index, at, place

    def _come_back(self, index: int, at: float, place: Array) -> Iterator[None]:
        setting, name, value = self.setting, self.setting.model.parameters[index], self.setting.given[index]
        if (
            name == setting.blank.parameter
            and setting.low <= at <= setting.high
            and not self._lacks_hopf_points
        ):
            return
        # A branch may first go the wrong way, and turn at a fold.
        ends = np.array([value + 0.02 * (value - at), 2 * at - value + 0.3 * abs(at) * np.sign(at - value)])
        low, high = sorted(
            ends if setting.model.signs[name] == "real" else np.maximum(ends, [0.9 * value, at / 3])
        )
        branches = Branches(
            setting.families_in(index, high - low), Limits(low, high, setting.admits, stride=3), 0
        )
        for _ in branches.from_hopf(place, at):
            self._collect(branches.arcs, value)
            yield


def _coincide(first: Array, second: Array, sizes: Array) -> bool:
    return bool(np.abs((first - second) / sizes).max() < 1e-5)
