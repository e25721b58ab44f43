"""Drawing sampled curves: poles, limits and arrows."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from symfish.kernels import Array

SAMPLES = 1201


def broken_at_poles(values: Array) -> Array:
    """The values with a gap wherever they leap between the signs against the trend on both sides."""
    steps = np.diff(values)
    against = (np.sign(steps[1:-1]) == -np.sign(steps[:-2])) & (np.sign(steps[1:-1]) == -np.sign(steps[2:]))
    leaps = against & (np.sign(values[1:-2]) == -np.sign(values[2:-1])) & (steps[1:-1] != 0)
    broken = values.copy()
    broken[2:-1][leaps] = np.nan
    return broken


def limit_height(axes: Any, curves: Iterable[Array], window: tuple[float, float] | None) -> None:
    """Use the `window`; without one, keep a pole from flattening the rest of the curves."""
    if window:
        axes.set_ylim(window)
        return
    finite = [values for curve in curves if len(values := curve[np.isfinite(curve)])]
    if not finite:
        return
    low, high = min(np.quantile(v, 0.03) for v in finite), max(np.quantile(v, 0.97) for v in finite)
    least, most, span = min(v.min() for v in finite), max(v.max() for v in finite), high - low
    if span > 0 and most - least > 8 * span:
        low, high = max(least, low - span / 2), min(most, high + span / 2)
        axes.set_ylim(low - 0.04 * span, high + 0.04 * span)


def past_zero(limits: tuple[float, float]) -> tuple[float, float]:
    """Limits that reach a little past 0 if they start there, so that the axis hides nothing."""
    low, high = limits
    return (low or -0.025 * high), high


def add_arrow(axes: Any, path: Array, colour: str, width: float = 1.0) -> None:
    """An arrowhead along the visible part of a path of shape (2, n). The limits must be set."""
    limits = np.array([axes.get_xlim(), axes.get_ylim()])
    unit = (path - limits[:, :1]) / np.diff(limits)
    visible = ((unit >= 0) & (unit <= 1)).all(axis=0)
    lengths = np.cumsum(np.hypot(*np.diff(unit)) * (visible[1:] & visible[:-1]))
    if not len(lengths) or lengths[-1] < 0.06:
        return
    index = int(np.searchsorted(lengths, min(lengths[-1] / 2, 0.4)))
    style = {
        "arrowstyle": "-|>",
        "color": colour,
        "lw": 0,
        "mutation_scale": 9 + 3.5 * width,
        "shrinkA": 0,
        "shrinkB": 0,
    }
    tip = path[:, index + 1]
    tail = tip - (tip - path[:, index]) * 1e-3 / max(np.hypot(*(unit[:, index + 1] - unit[:, index])), 1e-9)
    axes.annotate("", tuple(tip), tuple(tail), arrowprops=style, zorder=5)


def add_zero_line(axes: Any) -> None:
    low, high = axes.get_ylim()
    if low < -0.06 * (high - low) and high > 0:
        axes.axhline(0, color="0.6", linewidth=0.6, zorder=1)


def note_search(axes: Any, what: str = "") -> None:
    """Say on the figure itself that it rests on a search that may have missed something."""
    axes.set_title(
        f"{what}found by numerical search; may be incomplete", loc="right", size=8.5, color="0.35", pad=3
    )
