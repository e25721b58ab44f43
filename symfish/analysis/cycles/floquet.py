"""Floquet's multipliers of a periodic orbit, however far apart their sizes are.

The trivial one is taken out by looking across the orbit only. In the plane Liouville's formula gives the
other. Else the pieces' transfer matrices are never multiplied: orthogonal iteration round the orbit splits
their product into blocks of like size (as in Lust, Int. J. Bifurcation and Chaos 11, 2001).
"""

import itertools
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from symfish.analysis.cycles.collocation import Family
from symfish.analysis.cycles.orbit import DEGREE, NODE_SLOPES, Orbit, basis, basis_slopes
from symfish.kernels import Array, carry_frame, condense

NEUTRAL = 1e-8
"""A multiplier whose logarithm is smaller than this cannot be told from the unit circle."""

# Radau's points, as Gauss's would not damp a direction that decays much faster than a piece is long.
_RADAU = (legendre.legroots([*[0] * (DEGREE - 1), -1, 1]) + 1) / 2
_VALUES, _SLOPES = basis(_RADAU), basis_slopes(_RADAU)
_INSIDE = basis(np.minimum(_RADAU, 1 - 1e-5))
"""For a piece that may end on a corner of the rates."""
_LONGEST_PIECE = 3.0
"""In units of the fastest time scale."""
_MOST_CUTS = 200
_SWEEPS = 3


@dataclass(frozen=True, eq=False)
class Multipliers:
    """All but the trivial one, by falling modulus."""

    logs: Array
    """Of their moduli."""
    angles: Array

    @property
    def signature(self) -> tuple[int, int, int]:
        """How many are outside the unit circle, and whether an odd number are above 1, and below -1."""
        outside = [abs(a) for log, a in zip(self.logs.tolist(), self.angles.tolist(), strict=True) if log > 0]
        return len(outside), outside.count(0) % 2, outside.count(np.pi) % 2

    @property
    def stable(self) -> bool | None:
        return None if abs(self.logs[0]) < NEUTRAL else bool(self.logs[0] < 0)

    @property
    def from_one(self) -> float:
        """The distance of the nearest from 1."""
        return float(np.hypot(self.logs, self.angles).min())

    def numbers(self) -> tuple[complex, ...]:
        """With the trivial one first. A modulus beyond the floats is 0, or 1e308."""
        moduli = np.exp(np.minimum(self.logs, np.log(1e308))).tolist()
        return 1.0, *(
            m * float(np.cos(a)) + 0.0 if abs(a) in (0, np.pi) else complex(m * np.exp(1j * a))
            for m, a in zip(moduli, self.angles, strict=True)
        )


def multipliers(family: Family, orbit: Orbit, *, precise: bool = False) -> Multipliers:
    """Unless `precise`, those of directions that decay very fast are only known to be tiny."""
    parameters, size = family.parameters(orbit.value), orbit.nodes.shape[2]
    if size == 2:
        return Multipliers(family.exponents(orbit).sum(keepdims=True), np.zeros(1))
    midway = family.field(orbit.nodes[:, DEGREE // 2], parameters)[1]
    fine, resolved = _resolving(orbit, midway, _MOST_CUTS if precise else 3)
    units = family.units(orbit)
    slopes = family.field((_INSIDE if family.switches else _VALUES) @ fine.nodes, parameters)[1]
    slopes *= (fine.widths * orbit.period)[:, None, None, None] * (units / units[:, None])
    transfers = condense(_VALUES, _SLOPES, slopes, np.empty((*slopes.shape[:3], 0)))[:, -size:]
    # The rates give the orbit's direction far better than its polynomial does, unless stiffness spoils them.
    by_rates = np.einsum("pij,pj->pi", transfers, family.field(fine.nodes[:, 0], parameters)[0] / units)
    by_slope = NODE_SLOPES[-1] @ fine.nodes / (units * fine.period * fine.widths[:, None])
    is_sound = ((by_rates - by_slope) ** 2).sum(axis=1) < 1e-6 * (by_slope**2).sum(axis=1)
    logs, angles = _of_product(
        np.ascontiguousarray(transfers), np.where(is_sound[:, None], by_rates, by_slope)
    )
    if precise and not resolved and (tiny := logs < -30).any():
        logs[tiny] = family.exponents(orbit).sum() - logs[:-1].sum() if tiny.sum() == 1 else -np.inf
    return Multipliers(logs, angles)


def _resolving(orbit: Orbit, slopes: Array, most: int) -> tuple[Orbit, bool]:
    """On a mesh that resolves growth and rotation; and whether `most` cuts a piece resolve decay too."""
    lengths = orbit.widths * orbit.period / _LONGEST_PIECE
    if (np.sqrt(np.einsum("pij,pji->p", np.abs(slopes), np.abs(slopes))) * lengths).max() < 1:
        return orbit, True
    rates = np.linalg.eigvals(slopes) * lengths[:, None]
    wanted, needed = np.abs(rates).max(axis=1), np.where(rates.real > -10, np.abs(rates), 0).max(axis=1)
    cuts = np.ceil(np.clip(np.maximum(np.minimum(wanted, most), needed), 1, _MOST_CUTS))
    counts = np.append(0, np.cumsum(cuts))
    return orbit.on(np.interp(np.arange(counts[-1] + 1), counts, orbit.mesh)), bool(wanted.max() <= most)


@cache
def _generic_frame(size: int) -> Array:
    return np.ascontiguousarray(np.linalg.qr(np.random.default_rng(0).normal(size=(size, size)))[0])


def _of_product(transfers: Array, headings: Array) -> tuple[Array, Array]:
    size = headings.shape[1]
    frame = _generic_frame(size)
    for _ in range(_SWEEPS):
        before = frame
        frame, growth, shear = carry_frame(transfers, headings, before)
    turn = before @ frame.T
    splits = [k for k in range(2, size) if np.abs(turn[k:, 1:k]).max() < 1e-9]
    logs, angles = np.full(size, np.nan), np.zeros(size)
    for block in itertools.starmap(slice, itertools.pairwise([1, *splits, size])):
        top = growth[block].max()
        product = turn[block, block] * np.exp(growth[block] - top) @ shear[block, block]
        if np.isfinite(product).all():
            values = product[0] if len(product) == 1 else np.linalg.eigvals(product)
            logs[block], angles[block] = top + np.log(np.abs(values) + 1e-300), np.angle(values)
    order = 1 + np.lexsort((-angles[1:], -logs[1:]))
    return logs[order], angles[order]
