"""A figure's caption: the user's own or else what is drawn, and then at which values."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

from sympy import Expr, Symbol

from symfish.derivation import Derivation, FigureSpec
from symfish.language.printing import plain
from symfish.model import Model
from symfish.report.figures.shown import as_given, shown_formulas


def describe_figure(derivation: Derivation, spec: FigureSpec) -> str:
    """Plain text with the formulas in backticks."""
    entry = derivation.entry(spec.model)
    model = entry.model.with_values(spec.values)
    free = {*spec.vary, *spec.each, *re.findall(r"(\w+) = ", spec.caption)}
    if spec.kind == "yield" and entry.fishery:
        free.add(entry.fishery.effort.name)
    if spec.kind == "responses" and entry.game:
        free |= {effort.name for effort in entry.game.payoffs}
    formulas = shown_formulas(model, spec)
    drawn = [value for _, value in formulas]
    if spec.kind == "control" and (problem := entry.control):
        free |= {control.name for control in problem.controls}
        drawn += [problem.integrand, problem.discount, problem.terminal, *chain(*problem.bounds.values())]
    used = _relevant(model, spec, drawn)
    values = _assignments(model, (s for s in used if s.name not in free))
    key = _KEYS.get(spec.kind, "")
    if own := spec.caption.strip():
        given = ", with ".join(filter(None, [values, _start(model, spec)]))
        return own + "." * (own[-1] not in ".?!") + f" Here {given}." * bool(given) + key
    subject = _subject(model, spec, [plain(written) for written, _ in formulas])
    return subject + (f", for {values}." if values else ".") + key


_KEYS = {
    "bifurcation": " Stable branches are solid and unstable ones dashed.",
    "regions": " A label gives the number of equilibria, and in brackets that of the stable ones.",
}


def _relevant(model: Model, spec: FigureSpec, shown: Sequence[Expr]) -> Sequence[Symbol]:
    """The names whose values bear on the figure."""
    if spec.kind in ("yield", "responses"):
        return model.parameters
    if spec.kind == "function":
        return [s for s in (*model.states, *model.parameters) if any(value.has(s) for value in shown)]
    return [s for s in model.parameters if any(value.has(s) for value in (*model.rates, *shown))]


def _subject(model: Model, spec: FigureSpec, shown: Sequence[str]) -> str:
    states = [state.name for state in model.states]
    varied = _listed(list(spec.vary))
    match spec.kind:
        case "phase" if len(states) > 2:
            return f"Orbits and equilibria, projected on {_listed(shown or states[:2])}"
        case "phase":
            return "The phase line" if len(states) == 1 else "The phase plane"
        case "bifurcation":
            return f"The equilibria as {varied} varies"
        case "regions":
            return f"The equilibria over the plane of {varied}"
        case "series":
            start = _start(model, spec)
            return f"The course of {_listed(shown or states)}" + f", with {start}" * bool(start)
        case "function":
            return f"The graph{'s' * (len(shown) > 1)} of {_listed(shown)} against {varied}"
        case "yield":
            return "The sustained yield against the effort"
        case "control":
            return f"The optimal path, found numerically, with {_start(model, spec)}"
        case "sensitivity":
            return "The sensitivity indices of the reproduction number"
    return "Each player's best response to the other's effort, found numerically"


def _start(model: Model, spec: FigureSpec) -> str:
    """The initial values of a series, unless its legend has them."""
    if spec.kind not in ("series", "control") or len(spec.starts) > 1:
        return ""
    started = model.with_values(spec.starts[0]) if spec.starts else model
    values = _assignments(started, (state for state in model.states if state.name not in spec.each))
    return f"{values} at the start" if values else ""


def _assignments(model: Model, names: Iterable[Symbol]) -> str:
    values = {**model.values, **model.initial}
    return _listed([f"{name.name} = {plain(as_given(values[name]))}" for name in names if name in values])


def _listed(formulas: Sequence[str]) -> str:
    quoted = [f"`{formula}`" for formula in formulas]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))
