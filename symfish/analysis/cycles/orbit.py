"""A closed curve as a piecewise polynomial, on a mesh that can be fitted to it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from symfish.kernels import Array

DEGREE = 6
_FEWEST_PIECES = 10
_TOP = legendre.Legendre.basis(DEGREE)
NODES = (np.concatenate([[-1], _TOP.deriv().roots(), [1]]) + 1) / 2
"""Lobatto's points in a piece, at which its values are kept."""
_WEIGHTS = 1 / (DEGREE * (DEGREE + 1) * _TOP(2 * NODES - 1) ** 2)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * NODES - 1, DEGREE))
_TO_POWERS = np.linalg.inv(np.vander(2 * NODES - 1, increasing=True))


def basis(places: Array) -> Array:
    """The matrix that takes a piece's nodes to its values at these places in [0, 1]."""
    return np.vander(2 * places - 1, DEGREE + 1, increasing=True) @ _TO_POWERS


def basis_slopes(places: Array) -> Array:
    """As `basis`, for the derivatives."""
    powers = np.vander(2 * places - 1, DEGREE, increasing=True) * np.arange(1, DEGREE + 1)
    return np.asarray(2 * powers @ _TO_POWERS[1:])


NODE_SLOPES = basis_slopes(NODES)


def node_phases(mesh: Array) -> Array:
    return np.asarray(mesh[:-1, None] + (mesh[1:] - mesh[:-1])[:, None] * NODES)


@dataclass(frozen=True, eq=False)
class Orbit:
    """A closed curve over the phases 0 to 1, with a period and a parameter; or a direction among such."""

    mesh: Array
    nodes: Array
    """By piece, node and coordinate."""
    log_period: float
    value: float

    @classmethod
    def sampled(cls, curve: Callable[[Array], Array], mesh: Array, log_period: float, value: float) -> Orbit:
        nodes = curve(node_phases(mesh))
        nodes[-1, -1] = nodes[0, 0]
        return cls(mesh, nodes, log_period, value)

    @property
    def period(self) -> float:
        return math.exp(self.log_period)

    @cached_property
    def widths(self) -> Array:
        return self.mesh[1:] - self.mesh[:-1]

    @cached_property
    def weights(self) -> Array:
        """Of the nodes, in a mean over time."""
        return np.asarray((self.widths[:, None] * _WEIGHTS)[:, :, None])

    @cached_property
    def mean(self) -> Array:
        return np.asarray(self.weights.ravel() @ self.points)

    @property
    def points(self) -> Array:
        return self.nodes.reshape(-1, self.nodes.shape[2])

    @cached_property
    def bounds(self) -> Array:
        """The least and the greatest of each coordinate, over the nodes."""
        rows = np.ascontiguousarray(self.points.T)
        return np.array([rows.min(axis=1), rows.max(axis=1)])

    @property
    def extent(self) -> Array:
        return np.asarray(self.bounds[1] - self.bounds[0])

    def __call__(self, phases: Array) -> Array:
        flat = phases.ravel() % 1.0
        piece = np.minimum(self.mesh.searchsorted(flat, "right"), len(self.widths)) - 1
        rows = basis((flat - self.mesh[piece]) / self.widths[piece])
        return np.asarray(rows[:, None] @ self.nodes[piece]).reshape(*phases.shape, self.nodes.shape[2])

    def on(self, mesh: Array) -> Orbit:
        return self if mesh is self.mesh else Orbit.sampled(self, mesh, self.log_period, self.value)

    def moved(self, direction: Orbit, length: float) -> Orbit:
        nodes, value = (
            self.nodes + length * direction.on(self.mesh).nodes,
            self.value + length * direction.value,
        )
        return Orbit(self.mesh, nodes, self.log_period + length * direction.log_period, value)

    def times(self, factor: float) -> Orbit:
        return Orbit(self.mesh, factor * self.nodes, factor * self.log_period, factor * self.value)

    def twice(self) -> Orbit:
        """The same curve, run through twice."""
        mesh = np.concatenate([self.mesh[:-1], 1 + self.mesh]) / 2
        return Orbit(mesh, np.concatenate([self.nodes] * 2), self.log_period + math.log(2), self.value)

    def first_of(self, turns: int) -> Orbit:
        """The mean of so many turns, for a curve that nearly repeats itself."""
        mesh = np.append(self.mesh[self.mesh < 0.999 / turns] * turns, 1.0)

        def mean(phases: Array) -> Array:
            return np.asarray(np.mean([self((phases + turn) / turns) for turn in range(turns)], axis=0))

        return Orbit.sampled(mean, mesh, self.log_period - math.log(turns), self.value)

    def lag(self, turns: int) -> Array:
        """At each node, how far the curve is from repeating itself so many times."""
        return self(node_phases(self.mesh) + 1 / turns) - self.nodes

    def demand(self, units: Array, tolerance: float) -> Array:
        """Into how many each piece should be cut, so that its last Legendre coefficient is the tolerance.

        That coefficient must also be small beside the piece's own length, which resolves the slow passage by
        a saddle.
        """
        terms = np.abs(_TO_LEGENDRE[[1, -1]] @ self.nodes / units).max(axis=2)
        absolute = (terms[:, 1] / tolerance) ** (1 / DEGREE)
        relative = (terms[:, 1] / (terms[:, 0] + 1e-8) / (100 * tolerance)) ** (1 / (DEGREE - 1))
        return np.asarray(np.maximum(absolute, relative))

    def fitted_mesh(self, demand: Array) -> Array:
        """The mesh that shares the demand equally (de Boor), with neighbours kept alike in width."""
        density = demand / self.widths
        ring = np.concatenate([density[-1:], density, density[:1]])
        beside = np.minimum(np.maximum(ring[:-2], ring[2:]), density + 1 / self.widths)
        total = np.cumsum((np.maximum(density, 0.7 * beside) + 2) * self.widths)
        pieces = max(_FEWEST_PIECES, math.ceil(total[-1]))
        return np.interp(np.arange(pieces + 1) / pieces, np.append(0, total / total[-1]), self.mesh)
