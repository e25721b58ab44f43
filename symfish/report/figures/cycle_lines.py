"""Limit cycles in a phase portrait, and their least and greatest values in a bifurcation diagram."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from symfish.analysis.cycles import Cycle, Cycles, cycles_beside
from symfish.analysis.results import Bifurcations, Equilibria
from symfish.errors import AnalysisError
from symfish.kernels import Array
from symfish.model import Model
from symfish.report.figures import style
from symfish.report.figures.lines import add_arrow
from symfish.report.words import POINT_NAMES
from symfish.time_limits import FIGURE_CYCLES_TIMEOUT

Heights = Callable[[Array, Array], Array]
"""What a panel shows, from values of the parameter and a row of states for each."""

SEARCH_FAILED = "The search for cycles failed."
_LABELS = {True: "stable cycle", False: "unstable cycle", None: "undetermined cycle"}
_POINTS = {
    "fold": style.marker("o", style.PURPLE, 5),
    "period-doubling": style.marker("v", style.PURPLE, 5.5),
    "torus": style.marker("p", style.PURPLE, 6),
    "branch": style.marker("D", style.PURPLE, 4.5),
    "homoclinic": style.marker("*", style.PURPLE, 9),
}


def cycles_to_draw(model: Model, known: Equilibria | Bifurcations, vary: Any = None) -> Cycles:
    """If the search fails, the rest of the figure is still worth having."""
    try:
        return cycles_beside(model, known, vary, timeout=FIGURE_CYCLES_TIMEOUT)
    except AnalysisError:
        return Cycles(model.states, {}, notes=(SEARCH_FAILED,))


def draw_cycle(axes: Any, path: Array, stable: bool | None) -> None:
    """The limits must be set."""
    dashes = "solid" if stable else style.DOTTED
    axes.plot(*path, label=_LABELS[stable], color=style.PURPLE, linewidth=2.1, linestyle=dashes, zorder=4.5)
    add_arrow(axes, path, style.PURPLE, 2.1)


def draw_cycle_branches(axes: Any, found: Cycles, heights: Heights) -> list[Array]:
    """Solid where the cycles are stable, else dashed. Gives the curves."""
    curves: list[Array] = []
    for branch in found.branches:
        values, extremes = np.array(branch.values), _extremes(branch.values, branch.cycles, heights)
        if any(old.shape == extremes.shape and np.allclose(old, extremes, 1e-3) for old in curves):
            continue  # a mirror image, whose dashes would fill the gaps
        curves.append(extremes)
        first = 0
        for stable, stretch in itertools.groupby(
            itertools.starmap(_is_stable, itertools.pairwise(branch.cycles))
        ):
            part = slice(first, (first := first + len(list(stretch))) + 1)
            look = {"linewidth": 1.6} if stable else {"linewidth": 1.1, "linestyle": style.DASHED}
            for curve in extremes:
                axes.plot(
                    values[part], curve[part], label=_LABELS[stable], color=style.PURPLE, zorder=3.5, **look
                )
    return [curve for extremes in curves for curve in extremes]


def mark_cycle_points(axes: Any, found: Cycles, heights: Heights) -> None:
    """On both curves of their branch. The limits must be set."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    for point in found.points:
        for height in _extremes([point.value], [point.cycle], heights).ravel():
            if left <= point.value <= right and bottom <= height <= top:
                axes.plot(point.value, height, label=POINT_NAMES[point.type], **_POINTS[point.type])


def _extremes(values: Sequence[float], cycles: Sequence[Cycle], heights: Heights) -> Array:
    counts = [len(cycle.times) for cycle in cycles]
    shown = heights(np.repeat(values, counts), np.concatenate([cycle.path.T for cycle in cycles]))
    return np.array([pick.reduceat(shown, np.cumsum([0, *counts[:-1]])) for pick in (np.minimum, np.maximum)])


def _is_stable(first: Cycle, second: Cycle) -> bool:
    """Between two neighbours, of which one may be a bifurcation point."""
    return abs(first.multipliers[1]) + abs(second.multipliers[1]) < 2
