"""A model with its numbers, as the vector fields in which cycles are sought."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray
from sympy import Expr, Symbol

from symfish.algebra.expressions import kinks
from symfish.analysis.cycles.collocation import Family
from symfish.analysis.cycles.orbit import Orbit
from symfish.analysis.cycles.results import Cycles
from symfish.analysis.results import BifurcationPoint
from symfish.kernels import Array, ArrayFunction, LinearisedField, known_values, nearest_float
from symfish.model import Model

Families = Callable[[NDArray[Any]], Family]
"""The family in which the states that are 0 in the given one are absent, if they would stay 0."""


@dataclass(frozen=True)
class Question:
    """What is asked, and what is known of the equilibria."""

    model: Model
    blank: Cycles
    """The result before anything is found. Its `values` may lack the parameter's."""
    linked: Mapping[Symbol, Expr]
    """The other parameters, as formulas in the one that varies."""
    catch: Expr | None
    equilibria: Sequence[Mapping[Symbol, Expr]]
    bifurcations: Sequence[BifurcationPoint] | None
    """None if they are not known."""


class Setting:
    """A question in floats. Without a parameter that varies, `value`, `low` and `high` are 0."""

    def __init__(self, question: Question) -> None:
        model, blank = self.model, self.blank = question.model, question.blank
        self.signed = np.array([model.signs[s] != "real" for s in model.states])
        self.equilibria = sorted(map(self._vector, question.equilibria), key=lambda state: state @ state)
        self.hopf_points, self.folds = (
            [(float(p.value), self._vector(p.state)) for p in question.bifurcations or () if p.type == kind]
            for kind in ("hopf", "fold")
        )
        known = known_values(model)
        self.initial = [self._vector(known)] if set(model.states) <= set(known) else []
        seen = [*self.equilibria, *(state for _, state in self.hopf_points), *self.initial]
        self.sizes = _typical_sizes(np.reshape(seen, (-1, len(model.states))))
        self.given = np.array([nearest_float(blank.values.get(p, sympy.S.One)) for p in model.parameters])
        self.has_values = blank.parameter is None or blank.parameter in blank.values
        self.catch = None if question.catch is None else self._function(question.catch)
        self._field = functools.cache(functools.partial(LinearisedField, model))
        assumed = sympy.Piecewise((1, model.assume), (0, True))
        self._assumed = self._function(assumed) if assumed.has(*model.states) else None
        levels = [level for level in kinks(model.rates) if level.has(*model.states)]
        self._switches = self._function(*levels) if levels else None
        if blank.parameter is None or blank.range is None:
            self.value = self.low = self.high = 0.0
            self.family_of = self._families(lambda _: self.given, 1.0)
            return
        self.low, self.high = map(nearest_float, blank.range)
        index, span = model.parameters.index(blank.parameter), (self.high - self.low) / 2
        self.value = float(self.given[index]) if self.has_values else self.low + span
        self.family_of = self.families_in(index, span)
        if any(formula.free_symbols for formula in question.linked.values()):
            formulas = {**question.linked, blank.parameter: blank.parameter}
            entries = [formulas.get(p, sympy.S.One) for p in model.parameters]
            self.family_of = self._families(ArrayFunction([blank.parameter], entries), span)

    def families_in(self, index: int, span: float) -> Families:
        """With that parameter alone varying."""
        chosen = np.arange(len(self.given)) == index
        return self._families(lambda value: np.where(chosen, value, self.given), span)

    def admits(self, family: Family, orbit: Orbit) -> bool:
        """Whether the orbit lies in the model's domain."""
        if (family.field.states(orbit.bounds[0]) < -1e-6 * family.units(orbit))[self.signed].any():
            return False
        parameters = family.parameters(orbit.value)
        return not self._assumed or bool(self._assumed(family.field.states(orbit.points), parameters).all())

    def _families(self, parameters: Callable[[float], Array], span: float) -> Families:
        def family_of(state: Array) -> Family:
            absent = np.flatnonzero((state == 0) & self._field(()).logarithmic)
            return Family(self._field(tuple(absent.tolist())), parameters, span, self.sizes, self._switches)

        return family_of

    def _vector(self, state: Mapping[Symbol, Expr] | Mapping[Symbol, float]) -> Array:
        return np.array([float(state[s]) for s in self.model.states])

    def _function(self, *formulas: Expr) -> Callable[[Array, Array], Array]:
        function = ArrayFunction([*self.model.states, *self.model.parameters], formulas)
        return lambda states, parameters: function(*np.moveaxis(states, -1, 0), *parameters)


def _typical_sizes(states: Array) -> Array:
    """For each state, the median size where it is not 0; else that of the others, or 1."""
    columns = [column[column > 0] for column in np.abs(states).T]
    known = [float(np.median(column)) if len(column) else 0.0 for column in columns]
    return np.array([size or max(known) or 1.0 for size in known])
