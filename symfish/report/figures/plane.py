"""What is drawn in the phase plane of a model of two states."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sympy import Symbol

from symfish.analysis.cycles import Flow
from symfish.analysis.results import Equilibrium
from symfish.analysis.stability import basins_of
from symfish.kernels import Array
from symfish.report.figures import style
from symfish.report.figures.labels import rate_label
from symfish.report.figures.lines import add_arrow
from symfish.report.figures.request import Request

_PROBE_GRID, _BASIN_GRID, _STREAM_GRID = 24, 320, 120
_NULLCLINES: Sequence[dict[str, Any]] = (
    {"color": style.BLUE, "linestyle": style.DASHED},
    {"color": style.VERMILION, "linestyle": style.DASH_DOTTED},
)
_CURVES: dict[str, dict[str, Any]] = {
    "separatrix": {"color": style.INK, "linewidth": 1.5, "zorder": 4},
    "unstable manifold": {"color": "0.4", "linewidth": 0.8, "zorder": 4},
}


class Portrait:
    """The manifolds of a model, traced through a first window; `draw` may then use another."""

    def __init__(
        self, request: Request, states: Sequence[Symbol], points: Sequence[Equilibrium], window: Array
    ) -> None:
        self._request = request
        self._model = request.model.replace(equations={s: request.model.stated_rates[s] for s in states})
        self._points = points
        flow = Flow(self._model, window, points)
        self._places = [place for place, _ in flow.equilibria]
        self._attractors = [place for place, point in flow.equilibria if point.stable]
        self._curves = list(flow.invariant_curves())

    @property
    def bounded_curves(self) -> list[Array]:
        """The unstable manifolds that end amid what they have passed."""
        return [path for kind, path in self._curves if kind != "separatrix" and self._stays(path)]

    def _stays(self, path: Array) -> bool:
        size = np.ptp(path, axis=1).max()
        return any(np.abs(path[:, -1] - place).max() < 0.01 * size for place in self._places)

    def draw(self, axes: Any) -> None:
        """Draw within the limits that the axes have."""
        flow = Flow(self._model, np.array([axes.get_xlim(), axes.get_ylim()]), self._points)
        _draw_streams(axes, flow)
        _draw_nullclines(axes, flow)
        for kind, path in self._curves:
            axes.plot(*path, label=kind, **_CURVES[kind])
            add_arrow(axes, path, _CURVES[kind]["color"], _CURVES[kind]["linewidth"])
        if self._request.spec.basins and self._attractors:
            _shade_basins(axes, self._request, flow, self._attractors)


def _draw_nullclines(axes: Any, flow: Flow) -> None:
    looks = dict(zip(flow.model.states, _NULLCLINES, strict=True))
    for state, path in flow.nullclines():
        if state is None:
            axes.plot(*path, label="curve of equilibria", color="0.35", linewidth=3, zorder=3)
        else:
            axes.plot(*path, label=rate_label(state.name, " = 0"), linewidth=1.4, zorder=3, **looks[state])


def _domain_grid(flow: Flow, count: int, offset: float = 0.0) -> list[Array]:
    """Even values over the part of the window in the domain, `offset` of the window away from its edge."""
    lows = np.maximum(flow.corner, flow.least + offset * flow.size)
    return [np.linspace(low, high, count) for low, high in zip(lows, flow.corner + flow.size, strict=True)]


def _draw_streams(axes: Any, flow: Flow) -> None:
    xs, ys = _domain_grid(flow, _STREAM_GRID)
    across, up = flow.values(flow.model.rates, xs[None, :], ys[:, None])
    if xs[0] < xs[-1] and ys[0] < ys[-1]:
        axes.streamplot(
            xs, ys, across, up, density=0.75, color="0.72", linewidth=0.5, arrowsize=0.65, zorder=2
        )


def _shade_basins(axes: Any, request: Request, flow: Flow, attractors: Sequence[Array]) -> None:
    """Nothing is shaded if a coarse look finds that every start has the same fate."""
    if len(attractors) == 1:
        probe = dict(zip(flow.model.states, _domain_grid(flow, _PROBE_GRID, 1e-3), strict=True))
        reached = basins_of(flow.model, attractors, probe).index == 0
        if reached.all() or not reached.any():
            return
    grid = _domain_grid(flow, _BASIN_GRID, 1e-4)
    found = basins_of(
        flow.model, attractors, dict(zip(flow.model.states, grid, strict=True)), request.progress
    )
    for index, attractor in enumerate(attractors):
        if (inside := found.index == index).any():
            colour = style.fill(index, 0.22)
            axes.contourf(*grid, inside.T.astype(float), levels=[0.5, 1.5], colors=[colour], zorder=1)
            place = f"({attractor[0]:.3g}, {attractor[1]:.3g})".replace("-", "−")
            axes.fill([], [], color=colour, label=f"basin of {place}")
