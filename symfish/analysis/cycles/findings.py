"""What a search has found so far, as its result, with a note on each thing that it had to leave."""

import functools
from collections.abc import Iterator
from dataclasses import replace

from symfish.analysis.cycles.branches import Branch, Branches
from symfish.analysis.cycles.measures import as_cycle, measured, polished
from symfish.analysis.cycles.recurrence import Simulation
from symfish.analysis.cycles.results import BranchEnd, CycleBranch, CyclePoint, Cycles
from symfish.analysis.cycles.setting import Setting
from symfish.effort_limits import MAX_CYCLE_BRANCHES

_MOST_NAMED = 6


class Findings:
    """A view of the simulation at the given values and of the branches, which go on growing."""

    def __init__(self, setting: Setting, at_values: Simulation, branches: Branches) -> None:
        self._setting, self._at_values, self._branches = setting, at_values, branches
        self._cycle = functools.cache(functools.partial(as_cycle, setting=setting))
        self._precise_cycle = functools.cache(lambda found: as_cycle(polished(found), setting, precise=True))

    def result(self) -> Cycles:
        blank, cycles = self._setting.blank, list(map(self._precise_cycle, self._at_values.found))
        for family, orbit, stable in self._at_values.across_jumps:
            cycles.append(replace(measured(family, orbit, self._setting, precise=True), stable=stable))
        points: list[CyclePoint] = []
        for point in self._points():
            if self._is_in_range(point.value) and not any(self._are_twins(point, other) for other in points):
                points.append(point)
        return replace(
            blank,
            cycles=tuple(sorted(cycles, key=lambda c: (float(f"{c.period:.7g}"), *c.max.values()))),
            points=tuple(sorted(points, key=lambda point: point.value)),
            branches=tuple(map(self._branch, self._within_range())),
            notes=(*blank.notes, *self._notes_on_orbits(), *self._notes_on_branches()),
        )

    def _is_in_range(self, value: float) -> bool:
        return self._setting.low <= value <= self._setting.high

    def _within_range(self) -> list[Branch]:
        """The branches that reach into the range; the given value may lie outside it."""

        def reaches(branch: Branch) -> bool:
            values = [station.value for arc in branch.arcs for station in arc.stations]
            return min(values) < self._setting.high and max(values) > self._setting.low

        return list(filter(reaches, self._branches.found))

    def _points(self) -> Iterator[CyclePoint]:
        states = self._setting.model.states
        for index, branch in enumerate(self._within_range()):
            for arc in branch.arcs:
                for event in arc.events:
                    if event.type:
                        yield CyclePoint(
                            event.type, float(event.station.value), index, self._cycle(event.station)
                        )
                if end := arc.connection:
                    joined = tuple(dict(zip(states, state.tolist(), strict=True)) for state in end.equilibria)
                    note = "saddle-node on the cycle" if end.at_fold else "heteroclinic" * (len(joined) > 1)
                    yield CyclePoint(
                        "homoclinic", float(end.value), index, self._cycle(arc.stations[-1]), joined, note
                    )

    def _are_twins(self, first: CyclePoint, second: CyclePoint) -> bool:
        """The same point, or its image under a symmetry."""
        tolerance = 1e-5 if first.type in ("branch", "homoclinic") else 1e-7
        return (
            first.type == second.type
            and abs(first.value - second.value) < tolerance * (self._setting.high - self._setting.low)
            and (first.type == "homoclinic" or abs(first.cycle.period / second.cycle.period - 1) < 1e-3)
        )

    def _branch(self, branch: Branch) -> CycleBranch:
        forward, *backward = branch.arcs
        stations = [*(backward[0].stations[:0:-1] if backward else ()), *forward.stations]
        first: BranchEnd = backward[0].end if backward else "closed" if forward.end == "closed" else "hopf"
        if branch.origin:
            first = "branch" if branch.origin.type == "branch" else "period-doubling"
        values = tuple(float(station.value) for station in stations)
        return CycleBranch(values, tuple(map(self._cycle, stations)), (first, forward.end))

    def _notes_on_orbits(self) -> Iterator[str]:
        states, simulation = self._setting.model.states, self._at_values
        if simulation.centre is not None:
            place = ", ".join(f"`{s} = {x:.4g}`" for s, x in zip(states, simulation.centre, strict=True))
            yield (
                f"The orbit through {place} is closed, but has a second multiplier 1, as round a centre. "
                "Such an orbit need not be isolated, and is not listed."
            )
        if simulation.across_jumps:
            yield (
                "A cycle on which the rates jump comes from simulation alone: it has no multipliers, and is "
                "not followed. For those, put a steep smooth function such as tanh in the jump's place."
            )
        if simulation.sliding:
            yield (
                f"An orbit seems to close with a period of about {simulation.sliding:.3g}, but is not "
                "listed: it may slide along a jump of the rates. Put a steep smooth function in its place."
            )
        if simulation.unsettled:
            chaos = ", quasi-periodic or chaotic; a chaotic attractor holds countless unstable cycles"
            yield (
                "Some orbits settled on no equilibrium and no cycle while they were followed. "
                f"They may be slow{chaos * (len(states) > 2)}."
            )

    def _notes_on_branches(self) -> Iterator[str]:
        branches = self._branches

        def ends(kind: BranchEnd) -> list[float]:
            return [arc.stations[-1].value for arc in branches.arcs if arc.end == kind]

        places = {
            "A branch could not be followed past {}.": ends("lost"),
            "A branch leaves the domain near {}.": ends("domain"),
            "At {} the closed orbits form a family, as round a centre.": ends("not isolated"),
            "No cycle was found beside the Hopf point at {}.": branches.failed_hopf_points,
            "A multiplier may cross the unit circle near {}, but no point could be confirmed.": [
                event.station.value for arc in branches.arcs for event in arc.events if event.type is None
            ],
            "The cycles that branch off at {} were not followed, and may have further points.": [
                event.station.value for event in branches.unfollowed
            ],
        }
        tiny = 1e-10 * (self._setting.high - self._setting.low)
        for sentence, values in places.items():
            texts = (f"{v if abs(v) > tiny else 0:.6g}" for v in sorted(values) if self._is_in_range(v))
            if shown := [f"`{self._setting.blank.parameter} = {text}`" for text in dict.fromkeys(texts)]:
                yield sentence.format(
                    ", ".join(shown[:_MOST_NAMED]) + " and others" * (len(shown) > _MOST_NAMED)
                )
        if branches.is_cut_short:
            yield f"Only {MAX_CYCLE_BRANCHES} branches were followed."
