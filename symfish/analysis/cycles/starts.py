"""Where the search for cycles begins: states to simulate from, and the small cycles at Hopf points."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from symfish.analysis.cycles.collocation import Family
from symfish.analysis.cycles.continuation import SMALL, first_station
from symfish.analysis.cycles.orbit import Orbit
from symfish.analysis.cycles.special_points import Station
from symfish.kernels import Array


def scattered(sizes: Array, signed: Array, count: int, seed: int) -> Array:
    """States from a thirtieth of the sizes to three times them, in Latin squares."""
    random = np.random.default_rng(seed)
    shares = (random.permuted(np.tile(np.arange(count), (len(sizes), 1)), axis=1).T + 0.5) / count
    signs = np.where(signed, 1, random.choice([-1, 1], shares.shape))
    return np.asarray(signs * sizes / 30 * 90**shares * random.uniform(0.9, 1.1, shares.shape))


def departures(family: Family, state: Array, value: float) -> Iterator[tuple[Array, int]]:
    """Starts just off an equilibrium along the ways out of it, each with the direction of time.

    In a plane, where a cycle that repels can be found backward, the ways in count too.
    """
    jacobian = family.field.in_states(state, family.parameters(value))[1]
    rates, vectors = np.linalg.eig(jacobian)
    scale = np.where(state != 0, np.abs(state), family.sizes)
    for rate, vector in zip(rates, vectors.T, strict=True):
        vector = vector / vector[np.argmax(np.abs(vector) / scale)]
        way = np.where(
            np.abs(vector) / scale > 1e-12 * (np.abs(vector) / scale).max(), vector.real + vector.imag / 2, 0
        )
        way *= 0.03 / np.abs(way / scale).max()
        is_planar = (~family.field.absent | (way != 0)).sum() == 2
        if rate.imag >= 0 and (rate.real > -1e-9 * abs(rate) or is_planar):
            for start in (state + way, state - way)[: 1 if rate.imag else 2]:
                yield start, 1 if rate.real > -1e-9 * abs(rate) else -1


def hopf_cycles(family: Family, state: Array, value: float) -> Iterator[Station]:
    """A small cycle for each pair of imaginary eigenvalues, with the tangent along which it grows."""
    centre = family.field.coordinates(state)
    rates, vectors = np.linalg.eig(family.field(centre, family.parameters(value))[1])
    own = ~family.field.logarithmic & (state != 0)
    sizes = np.where(own, np.maximum(np.abs(state), 1e-2 * family.sizes), family.sizes)
    for index in np.flatnonzero(np.abs(rates.real) < 1e-5 * rates.imag):
        mode = np.where(family.field.absent, 0, vectors[:, index])

        def wave(phases: Array, mode: Array = mode) -> Array:
            return np.asarray((np.exp(2j * np.pi * phases)[..., None] * mode).real)

        swing = Orbit.sampled(wave, np.linspace(0, 1, 13), 0.0, 0.0)
        point = Orbit(
            swing.mesh, centre + 0 * swing.nodes, float(np.log(2 * np.pi / rates[index].imag)), value
        )
        for shrunk in (1, 0.1, 0.01, 1e-3, 1e-5):
            scaled = replace(family, sizes=sizes * shrunk)
            length = SMALL * max(shrunk, 0.01) ** family.field.logarithmic.any()
            guess = point.moved(swing, length / (swing.extent / scaled.units(point)).max())
            station = first_station(scaled, guess, swing)
            if (
                station
                and abs(station.value - value) < 1e-4 * family.span
                and station.multipliers.from_one < 0.01
            ):
                yield station
                break


def hopf_points_along(family: Family, state: Array, values: Array) -> Iterator[tuple[float, Array]]:
    """Those that are met, in floats, as an equilibrium is taken through these values."""

    def spectrum(value: float) -> tuple[Array, Any] | None:
        found = family.field.equilibrium_near(state, family.parameters(value), family.sizes)
        if found is None or (found[0][family.field.logarithmic] <= 0).any():
            return None
        return np.where(family.field.absent, 0, found[0]), np.sort_complex(np.linalg.eigvals(found[1]))[::-1]

    def real_part(value: float, index: int) -> float:
        return float(found[1][index].real) if (found := spectrum(value)) else 0.0

    counts: list[int] = []
    for step, value in enumerate(values):
        if (reached := spectrum(value)) is None:
            return
        state = reached[0]
        counts.append(int((reached[1].real > 0).sum()))
        index = min(counts[-2:])
        if max(counts[-2:]) - index > 1 and real_part(values[step - 1], index) * real_part(value, index) < 0:
            at = brentq(real_part, values[step - 1], value, (index,), xtol=1e-13 * family.span, disp=False)
            if (found := spectrum(at)) and abs(found[1][index].real) < 1e-6 * abs(found[1][index].imag):
                yield at, found[0]
