"""Phase portraits: a line for one state, the plane for two, and a projection for more."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from sympy import Symbol

from symfish.analysis.cycles import Cycle
from symfish.analysis.equilibria import equilibria
from symfish.analysis.results import Equilibrium
from symfish.errors import InputError
from symfish.kernels import Array, evaluate_at, simulate_as_far_as_possible
from symfish.model import Model
from symfish.report.figures import style
from symfish.report.figures.curves import DEFAULT_UNTIL
from symfish.report.figures.cycle_lines import SEARCH_FAILED, cycles_to_draw, draw_cycle
from symfish.report.figures.labels import rate_label
from symfish.report.figures.lines import (
    SAMPLES,
    add_arrow,
    broken_at_poles,
    limit_height,
    note_search,
    past_zero,
)
from symfish.report.figures.plane import Portrait
from symfish.report.figures.request import Range, Request

_ORBIT_SAMPLES = 20_001
_FEW_POINTS = 30
"""With no more to go by, the window leaves more room round them."""

_MARKERS = {
    "stable node": style.marker("o"),
    "stable focus": style.marker("D", size=5.8),
    "unstable node": style.marker("o", "white"),
    "unstable focus": style.marker("D", "white", 5.8),
    "saddle": style.marker("o", fillstyle="left", markerfacecoloralt="white"),
    "saddle-focus": style.marker("D", size=5.8, fillstyle="left", markerfacecoloralt="white"),
    "non-hyperbolic": style.marker("s", "0.7", 6),
    "undetermined": style.marker("^", "0.7"),
}


def draw_phase(request: Request) -> Figure:
    model = request.model
    states = _plotted_states(request)
    windows = request.windows(state.name for state in states)
    if model.time and (len(states) == 1 or not request.starts()):
        raise InputError(
            "a model that depends on time has no phase portrait, only orbits",
            hint="Draw a series figure, or give two states and a start.",
        )
    found = None if model.time else equilibria(model)
    points = found.equilibria if found else ()
    figure, (axes,) = style.panels(height=4.0 if len(states) == 2 else 3.0)
    axes.set_xlabel(request.label(states[0]))
    if len(states) == 1:
        axes.set_xlim(_limits(model, states[0], windows[0], [position(point, states) for point in points]))
        _draw_line(axes, model, points)
    else:
        searched = cycles_to_draw(model, found) if found else None
        _draw_two_states(axes, request, states, points, searched.cycles if searched else (), windows)
        if searched and SEARCH_FAILED in searched.notes:
            note_search(axes, "cycles ")
    _mark(axes, states, points)
    if found and not found.complete:
        note_search(axes)
    return figure


def _draw_two_states(
    axes: Any,
    request: Request,
    states: Sequence[Symbol],
    points: Sequence[Equilibrium],
    cycles: Sequence[Cycle],
    windows: Sequence[Range | None],
) -> None:
    model, orbits = request.model, _orbits(request, states)
    planar = len(model.states) == 2 and not model.time
    seen = [position(point, states)[:, None] for point in points]
    loops = [cycle.path[[model.states.index(state) for state in states]] for cycle in cycles]
    seen += loops
    seen += [_without_escape(orbit, seen) for orbit in orbits]

    def limits() -> Array:
        return np.array([_limits(model, s, windows[i], [p[i] for p in seen]) for i, s in enumerate(states)])

    portrait = Portrait(request, states, points, limits()) if planar else None
    seen += portrait.bounded_curves if portrait else []
    axes.set(xlim=limits()[0], ylim=limits()[1], ylabel=request.label(states[1]))
    if portrait:
        portrait.draw(axes)
    for cycle, loop in zip(cycles, loops, strict=True):
        draw_cycle(axes, loop, cycle.stable)
    colour = style.GREEN if planar else style.BLUE
    for orbit in orbits:
        axes.plot(*orbit, color=colour, linewidth=1.1 if planar else 0.9, label="orbit", zorder=4.2)
        axes.plot(*orbit[:, 0], marker="o", markersize=3, color=colour, zorder=5)
        add_arrow(axes, orbit, colour)


def _plotted_states(request: Request) -> list[Symbol]:
    states = request.model.states
    chosen = [item.expression for item in request.shown(states[:2])]
    if len(set(chosen) & set(states)) != len(chosen) or len(chosen) != min(2, len(states)):
        raise InputError(
            "`show` of a phase figure must name the states on its axes",
            hint=f"Name {'two of ' * (len(states) > 1)}{', '.join(state.name for state in states)}.",
        )
    return chosen


def _orbits(request: Request, states: Sequence[Symbol]) -> list[Array]:
    """Each for as long as it exists."""
    until = request.until(DEFAULT_UNTIL)
    runs = (simulate_as_far_as_possible(start, until, _ORBIT_SAMPLES, 1e-8)[0] for start in request.starts())
    return [np.array([run[state.name] for state in states]) for run in runs]


def _without_escape(orbit: Array, others: Sequence[Array]) -> Array:
    """The orbit, or only its beginning if it ends by running far from all else."""
    distances = np.abs(orbit).max(axis=0)
    near = max(np.abs(part).max() for part in (*others, orbit[:, 0])) or 1.0
    escapes = (
        distances[-1] == distances.max() > 30 * near and distances[-1] > 1.5 * distances[len(distances) // 2]
    )
    return orbit[:, distances <= 2 * near] if escapes else orbit


def _limits(model: Model, state: Symbol, window: Range | None, seen: Sequence[Array]) -> Range:
    """The given window, or one that holds all that is `seen`."""
    signed = model.signs[state] != "real"
    if window:
        return past_zero(window) if signed else window
    values = np.concatenate([*seen, []])
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    if low == high:
        size = 2 * (abs(high) if signed else max(abs(high), 1.0)) or 1.0
        return past_zero((0.0, size)) if signed else (-size, size)
    margin = 0.12 if len(values) > _FEW_POINTS else 0.25
    if signed and low >= 0:
        return past_zero((0.0, (1 + margin) * high))
    return low - margin * (high - low), high + margin * (high - low)


def _draw_line(axes: Any, model: Model, points: Sequence[Equilibrium]) -> None:
    """The rate against the state, with arrows along the axis."""
    (state,), (low, high) = model.states, axes.get_xlim()
    low = low if model.signs[state] == "real" else max(low, 0.0)
    values = np.linspace(low, high, SAMPLES)
    (rates,) = evaluate_at(model, model.rates, {state: values})
    axes.axhline(0, color="0.45", linewidth=0.7)
    axes.plot(values, broken_at_poles(rates), color=style.BLUE)
    limit_height(axes, [rates], None)
    axes.set_ylabel(rate_label(state.name))
    stops = np.clip([low, *(float(point.state[state]) for point in points), high], low, high)
    for left, right in itertools.pairwise(stops):
        path = np.array([np.linspace(left, right, 50), np.zeros(50)])
        signs = np.sign(np.interp(path[0, 2:-2], values, rates))
        if abs(signs.sum()) == len(signs):
            add_arrow(axes, path[:, :: int(signs[0])], style.INK)


def _mark(axes: Any, states: Sequence[Symbol], points: Sequence[Equilibrium]) -> None:
    limits = (axes.get_xlim(), axes.get_ylim())
    for kind, look in _MARKERS.items():
        for place in (position(point, states) for point in points if point.type == kind):
            if all(low <= value <= high for value, (low, high) in zip(place, limits, strict=False)):
                label = kind if len(states) == 2 else kind.removesuffix(" node")
                axes.plot(*(*place, 0.0)[:2], label=label, **look)


def position(point: Equilibrium, states: Sequence[Symbol]) -> Array:
    return np.array([float(point.state[state]) for state in states])
