"""Periodic orbits by Newton's method on Gauss's collocation.

The unknowns are the orbit, the logarithm of its period and one parameter. An integral condition fixes the
phase, and one more linear condition picks a point of the branch (Doedel, Keller and Kernévez, Int. J.
Bifurcation and Chaos 1, 1991). Unlike shooting, it is as well conditioned for an unstable cycle as for a
stable one.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre

from symfish.analysis.cycles.orbit import DEGREE, NODE_SLOPES, Orbit, basis, basis_slopes, node_phases
from symfish.effort_limits import MAX_CYCLE_PIECES
from symfish.kernels import Array, LinearisedField, close_ring, condense

TOLERANCE = 3e-6
"""Of `Orbit.demand`. The period and the parameter converge at twice the order, and are far better."""
_GAUSS, _WEIGHTS = legendre.leggauss(DEGREE)
_VALUES, _SLOPES = basis((_GAUSS + 1) / 2), basis_slopes((_GAUSS + 1) / 2)
_CONVERGED = 1e-6
"""The size of a last correction, which leaves an error of about its square."""


@dataclass(frozen=True, eq=False)
class Family:
    """A vector field that depends on one number, with the sizes against which changes are measured."""

    field: LinearisedField
    parameters: Callable[[float], Array]
    span: float
    """A large change in the number."""
    sizes: Array
    """Of the states."""
    switches: Callable[[Array, Array], Array] | None = None
    """Of states and parameters: a row for each quantity at whose zeros the rates have a corner or a jump."""

    def units(self, orbit: Orbit) -> Array:
        """A large change in each coordinate. A state that is nearly absent may change by a large factor."""
        return _units(self, orbit)

    def amplitude(self, orbit: Orbit) -> float:
        """1 for all but a small orbit."""
        return float((orbit.extent / self.units(orbit)).max())

    def product(self, first: Orbit, second: Orbit, units: Array) -> float:
        along = float(np.vdot(first.nodes * first.weights, second.on(first.mesh).nodes / units**2))
        return along + first.log_period * second.log_period + first.value * second.value / self.span**2

    def normalised(self, direction: Orbit, units: Array) -> Orbit:
        return direction.times(1 / math.sqrt(self.product(direction, direction, units)))

    def demand(self, orbit: Orbit, tolerance: float = TOLERANCE) -> Array:
        units = self.units(orbit)
        units = np.maximum(orbit.extent, units * max(self.amplitude(orbit), 1e-3) / 10)
        return orbit.demand(np.where(self.field.logarithmic, np.minimum(units, 3), units), tolerance)

    def exponents(self, orbit: Orbit) -> Array:
        """The integral of the Jacobian's diagonal. An absent state's is the logarithm of a multiplier."""
        slopes = self.field(_VALUES @ orbit.nodes, self.parameters(orbit.value))[1]
        return np.asarray(orbit.widths @ (_WEIGHTS @ slopes.diagonal(0, 2, 3))) * orbit.period / 2

    def around(self, orbit: Orbit) -> Family:
        """With the orbit's own sizes, for the states that are not 0 on it."""
        sizes = np.abs(self.field.states(orbit.bounds)).max(axis=0)
        own = ~self.field.logarithmic & (sizes > 1e-7 * self.sizes)
        return replace(self, sizes=np.where(own, sizes, self.sizes))


@functools.lru_cache(maxsize=16)
def _units(family: Family, orbit: Orbit) -> Array:
    rarity = np.minimum(np.maximum(np.log(family.sizes) - orbit.bounds[1] - 1, 0.5), 8)
    return np.asarray(np.maximum(orbit.extent, np.where(family.field.logarithmic, rarity, family.sizes / 10)))


@dataclass(frozen=True)
class Solved:
    orbit: Orbit
    tangent: Orbit
    """Of the branch, with length 1, on the side of the direction that was given."""


def along_parameter(orbit: Orbit) -> Orbit:
    """The direction across which the parameter is fixed."""
    return Orbit(orbit.mesh, np.zeros_like(orbit.nodes), 0.0, 1.0)


def correct(family: Family, guess: Orbit, direction: Orbit, patience: int = 7) -> Solved | None:
    """The periodic orbit in the plane through the guess across the direction.

    It has the guess's mesh, but that a point of the mesh is moved onto each corner of the rates.
    """
    if family.switches is None:
        return _newton(family, guess, direction, patience)
    solved, mesh = None, _cornered(family, guess)
    for _ in range(8):
        solved = _newton(family, guess.on(mesh), direction.on(mesh), patience)
        if solved is None:
            break
        guess = solved.orbit
        mesh = _cornered(family, guess)
        if len(mesh) == len(guess.mesh) and np.abs((mesh - guess.mesh)[1:] / guess.widths).max() < 1e-6:
            return None if meets_jump(family, guess) else solved
    return None


def _corners(family: Family, orbit: Orbit) -> Array:
    """The phases at which one of the `switches` changes sign."""
    switches, parameters = family.switches, family.parameters(orbit.value)
    if switches is None:
        return np.empty(0)
    phases = np.append(node_phases(orbit.mesh)[:, :-1], 1.0)
    above = switches(family.field.states(orbit(phases)), parameters) > 0
    which, before = np.nonzero(above[:, 1:] != above[:, :-1])
    low, width, each = phases[before], np.diff(phases)[before], np.arange(len(which))
    for _ in range(5 if len(which) else 0):
        width = width / 32
        grid = low + width * np.arange(1, 32)[:, None]
        later = switches(family.field.states(orbit(grid)), parameters)[which, :, each] > 0
        low = low + width * (later == above[which, before, None]).sum(axis=1)
    return np.unique(low + width / 2)


def meets_jump(family: Family, orbit: Orbit) -> bool:
    """Whether the rates jump on the orbit. The collocation and the multipliers would then be wrong."""
    places, parameters = _corners(family, orbit), family.parameters(orbit.value)
    before, after = (family.field(orbit(places + side), parameters)[0] for side in (-1e-8, 1e-8))
    return bool(
        (
            np.abs(after - before) > 1e-4 * np.abs(family.field(orbit.nodes, parameters)[0]).max(axis=(0, 1))
        ).any()
    )


def _cornered(family: Family, orbit: Orbit) -> Array:
    found, mesh = _corners(family, orbit), orbit.mesh
    found = found[(np.diff(found, prepend=0) > 1e-9) & (found < 1 - 1e-9)]
    room = np.minimum(orbit.widths[1:], orbit.widths[:-1])
    free = (np.abs(mesh[1:-1, None] - found) > 0.2 * room[:, None]).all(axis=1)
    return np.sort(np.concatenate([[0, 1], mesh[1:-1][free], found])) if len(found) else mesh


def _newton(family: Family, guess: Orbit, direction: Orbit, patience: int) -> Solved | None:
    units, orbit, previous = family.units(guess), guess, math.inf
    conditions = _conditions(guess, direction, units)
    amplitude = family.amplitude(guess)
    for iteration in range(1, patience + 1):
        change, tangent = _newton_step(family, orbit, direction, conditions, units)
        size = max(
            float(np.abs(change.nodes / units).max()) / amplitude,
            abs(change.log_period),
            abs(change.value) / family.span,
        )
        if not size < 30 or (iteration > 2 and size > previous and patience < 10):
            return None
        orbit, previous = orbit.moved(change, min(1.0, 0.5 / (size + 1e-300) if patience >= 10 else 1)), size
        orbit.nodes[:, :, family.field.absent] = 0.0
        if size < _CONVERGED:
            is_orbit = family.amplitude(orbit) > 0.05 * amplitude and np.isfinite(tangent.nodes).all()
            return Solved(orbit, family.normalised(tangent, units)) if is_orbit else None
    return None


def settle(
    family: Family, guess: Orbit, direction: Orbit | None = None, tolerance: float = TOLERANCE
) -> Solved | None:
    """As `correct`, from a rough guess, and on a mesh that is fitted to the answer."""
    direction, solved = direction or along_parameter(guess), None
    for _ in range(8):
        demand = family.demand(guess, tolerance)
        if solved and demand.max() < 1.5:
            return solved
        if not demand.sum() < MAX_CYCLE_PIECES:
            return None
        mesh = guess.fitted_mesh(demand)
        solved = correct(family, guess.on(mesh), direction.on(mesh), patience=16)
        if solved is None:
            return None
        guess = solved.orbit
    return None


def other_tangent(family: Family, orbit: Orbit, tangent: Orbit) -> Orbit:
    """At a branch point, the direction across the tangent in which the equations are singular.

    One step of inverse iteration finds it: the response to almost any forcing is along it.
    """
    units = family.units(orbit)
    forcing = np.random.default_rng(0).normal(size=(len(orbit.widths), DEGREE, len(units)))
    forcing *= orbit.widths[:, None, None] * ~family.field.absent
    response = _newton_step(family, orbit, tangent, _conditions(orbit, tangent, units), units, forcing)[0]
    return family.normalised(response, units)


def _conditions(orbit: Orbit, direction: Orbit, units: Array) -> Array:
    """The coefficients of the scaled nodes in the phase condition, and in the one across the direction."""
    phase = NODE_SLOPES @ orbit.nodes / orbit.widths[:, None, None] * orbit.weights / units
    rows = np.stack(
        [phase / np.abs(phase).sum(), direction.on(orbit.mesh).nodes * orbit.weights / units], axis=1
    )
    return rows.reshape(len(rows), 2, -1)


def _newton_step(
    family: Family,
    orbit: Orbit,
    direction: Orbit,
    conditions: Array,
    units: Array,
    defect: Array | None = None,
) -> tuple[Orbit, Orbit]:
    """The correction, which keeps both conditions as they are, and a tangent of the branch."""
    points, size = _VALUES @ orbit.nodes, len(units)
    nudge = 1e-7 * (abs(orbit.value) + 1e-3 * family.span)
    rates, slopes = family.field(points, family.parameters(orbit.value))
    nudged = family.field(points, family.parameters(orbit.value + nudge))[0]
    steps = (orbit.widths * np.exp(orbit.log_period))[:, None, None] / units
    forcing = np.empty((*rates.shape, 3))
    forcing[..., 0] = rates * steps
    forcing[..., 1] = (nudged - rates) * (steps * (family.span / nudge))
    forcing[..., 2] = forcing[..., 0] - _SLOPES @ orbit.nodes / units if defect is None else defect
    slopes *= steps[..., None] * units
    solved = condense(_VALUES, _SLOPES, slopes, forcing)
    reduced = conditions[:, :, size:] @ solved
    corner = np.zeros((2, 4))
    corner[:, :3] = reduced[:, :, size:].sum(axis=0) * (1, 1, -1)
    corner[1] += direction.log_period, direction.value / family.span, 0, 1
    starts, scalars = close_ring(solved, reduced[:, :, :size] + conditions[:, :, :size], corner)
    inputs = np.empty((len(starts), size + 3, 2))
    inputs[:, :size], inputs[:, size:-1], inputs[:, -1] = starts, scalars, (1, 0)
    nodes = np.concatenate([starts, solved @ inputs], axis=1).reshape(*orbit.nodes.shape, 2)
    change, tangent = (
        Orbit(orbit.mesh, nodes[..., k] * units, float(scalars[0, k]), float(scalars[1, k]) * family.span)
        for k in range(2)
    )
    return change, tangent
