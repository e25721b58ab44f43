"""Every branch of equilibria against one parameter, and the branches of cycles that are found."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from sympy import Symbol

from symfish.analysis.bifurcations import diagram
from symfish.analysis.cycles import Cycles
from symfish.analysis.results import BifurcationPoint, Branch, Diagram
from symfish.kernels import Array, evaluate_at, known_values
from symfish.report.figures import style
from symfish.report.figures.cycle_lines import (
    SEARCH_FAILED,
    cycles_to_draw,
    draw_cycle_branches,
    mark_cycle_points,
)
from symfish.report.figures.lines import limit_height, note_search
from symfish.report.figures.request import Range, Request, Shown

_MOST_DEFAULT_PANELS = 3

_BRANCHES: dict[str, dict[str, Any]] = {
    "stable": {"color": style.BLUE, "linewidth": 1.9, "zorder": 4},
    "unstable": {"color": style.VERMILION, "linewidth": 1.3, "linestyle": style.DASHED, "zorder": 3},
    "non-hyperbolic": {"color": style.GREEN, "linewidth": 1.3, "linestyle": style.DASH_DOTTED, "zorder": 2},
    "undetermined": {"color": style.GREY, "linewidth": 1.3, "linestyle": style.DOTTED, "zorder": 2},
}
_POINTS = {
    "fold": style.marker("o", style.INK, 5.5),
    "branch point": style.marker("D", "white", 5),
    "Hopf": style.marker("s", style.GREY, 5.5),
    "Hopf, supercritical": style.marker("s", style.INK, 5.5),
    "Hopf, subcritical": style.marker("s", "white", 5.5),
    "degenerate point": style.marker("X", "white"),
}


def draw_bifurcation(request: Request) -> Figure:
    model = request.model
    ((parameter, low, high),) = request.varied(1, model.parameters)
    found = diagram(model, parameter, low, high)
    own = known_values(model).get(parameter, np.nan)
    inside = model if float(low) <= own <= float(high) else model.with_values({parameter: (low + high) / 2})
    cycles = cycles_to_draw(inside, found.bifurcations, {parameter: (low, high)})
    shown = request.shown(_telling_states(request, found, cycles))
    width, *heights = request.windows([parameter.name, *(item.name for item in shown)])
    figure, panels = style.panels(len(shown))
    panels[-1].set_xlim(width or (float(low), float(high)))
    panels[-1].set_xlabel(request.label(parameter))
    for axes, item, height in zip(panels, shown, heights, strict=True):
        _draw_panel(axes, request, found, cycles, item, height)
    if not found.bifurcations.complete:
        note_search(panels[0])
    elif cycles.branches or SEARCH_FAILED in cycles.notes:
        note_search(panels[0], "cycles ")
    if not found.branches and not cycles.branches:
        panels[0].text(0.5, 0.5, "no isolated equilibria found", ha="center", transform=panels[0].transAxes)
    return figure


def _telling_states(request: Request, found: Diagram, cycles: Cycles) -> list[Symbol]:
    """Those that have a `window`, and then the first that are not the same on every branch."""
    states = request.model.states
    rows = [state for branch in found.branches for state in branch.states]
    rows += [tuple(cycle.max.values()) for branch in cycles.branches for cycle in branch.cycles]
    table = np.reshape(rows, (-1, len(states)))
    moving = [s for s, column in zip(states, table.T, strict=True) if len(set(column)) > 1] or states
    return [s for s in states if s in moving[:_MOST_DEFAULT_PANELS] or s.name in request.spec.window]


def _draw_panel(
    axes: Any, request: Request, found: Diagram, cycles: Cycles, shown: Shown, window: Range | None
) -> None:
    result = found.bifurcations

    def heights(values: Any, states: Any) -> Array:
        given: dict[Symbol, Array] = dict(zip(result.states, np.array(states, dtype=float).T, strict=True))
        given[result.parameter] = np.array(values, dtype=float)
        return np.asarray(evaluate_at(request.model, [shown.expression], given)[0])

    evenly = []
    drawn: list[tuple[Array, Array]] = []
    for branch in sorted(found.branches, key=lambda branch: not branch.stable):
        curve = heights(branch.values, branch.states)
        evenly.append(np.interp(np.linspace(branch.values[0], branch.values[-1], 200), branch.values, curve))
        visible, stability = _uncovered(np.array(branch.values), curve, drawn), _stability(branch)
        axes.plot(branch.values, visible, label=stability, **_BRANCHES[stability])
        drawn.append((np.array(branch.values), curve))
    evenly += draw_cycle_branches(axes, cycles, heights)
    limit_height(axes, evenly, window)
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    axes.set_ylim(bottom, top)
    special = [(_kind(point), point.value, point.state) for point in result.points]
    for kind, value, state in special + [("degenerate point", p.value, p.state) for p in result.degenerate]:
        (height,) = heights([value], [[state[name] for name in result.states]])
        if left <= value <= right and bottom <= height <= top:
            axes.plot(float(value), height, label=kind, **_POINTS[kind])
    mark_cycle_points(axes, cycles, heights)
    axes.set_ylabel(shown.axis_label)


def _uncovered(values: Array, curve: Array, drawn: Sequence[tuple[Array, Array]]) -> Array:
    """The curve without the stretches that lie on earlier ones: dashes upon dashes would look solid."""
    covered = np.zeros(len(values), dtype=bool)
    for other_values, other in drawn:
        beside = np.interp(values, other_values, other, left=np.nan, right=np.nan)
        covered |= np.isclose(curve, beside, rtol=1e-6, atol=0)
    hidden = covered & np.append(covered[1:], True) & np.append(True, covered[:-1])
    return np.where(hidden, np.nan, curve)


def _kind(point: BifurcationPoint) -> str:
    if point.type == "hopf":
        return f"Hopf, {point.criticality}critical" if point.criticality else "Hopf"
    return "fold" if point.type == "fold" else "branch point"


def _stability(branch: Branch) -> str:
    if branch.stable is None:
        return "undetermined"
    return "stable" if branch.stable else "unstable" if branch.unstable_dimension else "non-hyperbolic"
