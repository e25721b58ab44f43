"""The optimal path of a control problem: the states with and without control, and the controls."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from symfish.analysis.control import optimal_path
from symfish.errors import InputError
from symfish.kernels import evaluate_at
from symfish.report.figures import style
from symfish.report.figures.labels import name_label
from symfish.report.figures.request import Request

_MOST_PANELS = 3


def draw_control(request: Request) -> Figure:
    model, problem = request.model, request.entry.control
    if problem is None:
        raise InputError(
            "a control figure needs a control problem", hint="State one in a [model.control] table."
        )
    horizon = problem.horizon if request.spec.until is None else request.spec.until
    if horizon is None:
        raise InputError(
            "a control figure needs an end time", hint="Give a `horizon`, or for this figure `until`."
        )
    path = optimal_path(replace(problem, model=model).ending_at(horizon))
    shown, times = request.shown(model.states), np.array(path.times)
    formulas = [item.expression for item in shown]
    steered = {problem.time: times} | {name: np.array(row) for name, row in path.values.items()}
    idle = (
        steered
        | {x: np.array(row) for x, row in path.idle.items()}
        | dict.fromkeys(problem.controls, 0 * times)
    )
    width, *heights = request.windows(
        [problem.time.name, *(s.name for s in shown), *(u.name for u in problem.controls)]
    )
    is_apart = len(shown) <= _MOST_PANELS
    figure, panels = style.panels(len(shown) + 1 if is_apart else 2)
    for index, (item, values) in enumerate(zip(shown, evaluate_at(model, formulas, steered), strict=True)):
        axes = panels[index * is_apart]
        axes.plot(
            times,
            values,
            label="with control" if is_apart else item.label,
            **style.line_style(index * (not is_apart)),
        )
        if is_apart and path.idle:
            (values,) = evaluate_at(model, [item.expression], idle)
            axes.plot(times, values, label="without", color=style.GREY, linestyle=style.DASHED)
        axes.set_ylabel(item.axis_label if is_apart else "")
    steps = "steps-post" if path.method == "direct" else "default"
    labels = [name_label(u.name) for u in problem.controls]
    for index, u in enumerate(problem.controls):
        look = style.line_style(index + (1 if is_apart else len(shown))) | (
            {} if index else {"linestyle": "-"}
        )
        panels[-1].plot(
            times, steered[u], drawstyle=steps, label=labels[index] if labels[1:] else None, **look
        )
    for index, height in enumerate(heights):
        if height:
            panels[index * is_apart if index < len(shown) else -1].set_ylim(height)
    panels[-1].set_ylabel(", ".join(labels) if labels[1:] else request.label(problem.controls[0]))
    panels[-1].set(xlim=width or times[[0, -1]], xlabel=name_label(problem.time.name, "time"))
    return figure
