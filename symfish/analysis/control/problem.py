"""A control problem with its Hamiltonian, adjoint equations and transversality conditions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish._display import Displayable
from symfish.algebra.expressions import Guard, derivative, differentiate, essential_guards, guards_of
from symfish.algebra.simplify import compose, factored
from symfish.errors import InputError
from symfish.language.evaluation import Definition
from symfish.model import FrozenMap, Model, names_of, parameter_domain, unused_symbol


@dataclass(frozen=True)
class ControlProblem(Displayable):
    """The best integral of `integrand`, discounted, from t = 0 to `horizon`, with the end state free."""

    model: Model
    bounds: Mapping[Symbol, tuple[Expr, Expr]]
    """Of each control. An end may be infinite."""
    maximises: bool
    integrand: Expr
    discount: Expr
    present_value: bool
    """The integrand holds the factor exp(-discount t) itself, and so do the costates."""
    horizon: Expr | None
    terminal: Expr
    """What the end state adds to the objective, in the same convention as the integrand."""
    time: Symbol
    costates: Mapping[Symbol, Symbol]
    """Of each state."""
    hamiltonian: Expr
    adjoints: Mapping[Symbol, Expr]
    """The rate of each costate."""
    transversality: Mapping[Symbol, Expr]
    """Each costate at a finite horizon."""

    @property
    def controls(self) -> tuple[Symbol, ...]:
        return tuple(self.bounds)

    @property
    def sense(self) -> int:
        return 1 if self.maximises else -1

    @property
    def is_autonomous(self) -> bool:
        """Time enters through the discount alone."""
        return not self.in_current_value().hamiltonian.has(self.time)

    @property
    def inside(self) -> Boolean:
        """Parameters are in their domain, signed states are positive, and controls inside their bounds."""
        signed = (x > 0 for x in self.model.states if self.model.signs[x] != "real")
        limits = (
            limit
            for u, (low, high) in self.bounds.items()
            for limit in (u > low, u < high, u > 0 if self.model.signs[u] != "real" else True)
        )
        return sympy.And(parameter_domain(self.model, *self.controls), *signed, *limits)

    @property
    def states_to_eliminate(self) -> list[Symbol]:
        """First those that enter linearly, as an effort does, so that formulas are left in the stock."""
        latest_first = self.model.states[::-1]
        return sorted(latest_first, key=lambda x: self.adjoints[self.costates[x]].has(x))

    def in_current_value(self) -> ControlProblem:
        if not self.present_value:
            return self
        at_start = compose(self.integrand, {self.time: sympy.S.Zero})
        terminal = self.terminal * sympy.exp(self.discount * (self.horizon or 0))
        return _completed(replace(self, integrand=at_start, terminal=terminal, present_value=False))

    def ending_at(self, horizon: Expr) -> ControlProblem:
        return _completed(replace(self, horizon=horizon))

    def along_paths(self, value: Expr) -> Expr:
        """Its rate of change as states and costates follow their equations, with the controls held."""
        rates = {**self.model.equations, **self.adjoints, self.time: sympy.S.One}
        return sympy.Add(*(derivative(value, name) * rate for name, rate in rates.items() if value.has(name)))

    def at_rest(self) -> tuple[Expr, ...]:
        """What vanishes at a steady optimum inside the bounds: rates, adjoints and slopes, in that order."""
        fading = self.discount * int(self.present_value)
        adjoints = (rate + fading * costate for costate, rate in self.adjoints.items())
        return (*self.model.rates, *adjoints, *(derivative(self.hamiltonian, u) for u in self.controls))

    def words(self, guards: tuple[Guard, ...]) -> tuple[list[Definition], dict[Symbol, Definition]]:
        """The words of claims, and the rates of the costates. The integrand has the `guards`."""
        stated = [guard for rate in self.model.stated_rates.values() for guard in rate.guards]
        needed = essential_guards([*guards, *stated, *guards_of(self.hamiltonian)])

        def smooth(*variables: Symbol) -> tuple[Guard, ...]:
            found = (g for v in variables for g in differentiate(self.hamiltonian, [v], variables).guards)
            return essential_guards([*needed, *found])

        words = [
            Definition("hamiltonian", (), self.hamiltonian, needed),
            Definition(
                "extremal", (), sympy.And(*map(self._is_extremal, self.controls)), smooth(*self.controls)
            ),
        ]
        if self.is_autonomous:
            steady = sympy.And(*(sympy.Eq(value, 0) for value in self.at_rest()))
            words.append(Definition("pontryagin", (), steady, smooth(*self.costates, *self.controls)))
        words += [
            Definition(f"{c}({self.horizon})", (), v, guards_of(v)) for c, v in self.transversality.items()
        ]
        rates = {c: Definition(f"{c}'", (), self.adjoints[c], smooth(x)) for x, c in self.costates.items()}
        return words, rates

    def _is_extremal(self, control: Symbol) -> Boolean:
        """The first-order condition for the best Hamiltonian within the bounds."""
        low, high = self.bounds[control]
        gain = self.sense * derivative(self.hamiltonian, control)
        ends = ((end, side) for end, side in ((low, -1), (high, 1)) if end.is_finite)
        held = (sympy.Eq(control, end) & (side * gain > 0) for end, side in ends)
        return sympy.And(control >= low, control <= high, sympy.Or(sympy.Eq(gain, 0), *held))


def make_problem(
    model: Model,
    bounds: Mapping[Symbol, tuple[Expr, Expr]],
    integrand: Expr,
    costates: Mapping[Symbol, Symbol],
    *,
    maximises: bool,
    discount: Expr,
    horizon: Expr | None,
    terminal: Expr,
) -> ControlProblem:
    """An integrand with a factor exp(-delta t) is taken as it stands, so that all is in present value."""
    time = model.time or unused_symbol(["t", "s"], names_of(model))
    fading = factored(-derivative(integrand, time) / integrand) if integrand.has(time) else time
    present_value = not fading.has(time, *model.states, *bounds)
    if present_value and discount != 0:
        raise InputError(
            "this is discounted twice, by its own factor and by `discount`",
            hint="Keep the factor for costates in present value, or `discount` for current value.",
        )
    terminal = compose(terminal, {time: horizon}) if horizon else terminal
    return _completed(
        ControlProblem(
            model,
            FrozenMap(bounds),
            maximises,
            integrand,
            fading if present_value else discount,
            present_value,
            horizon,
            terminal,
            time,
            FrozenMap(costates),
            sympy.nan,
            {},
            {},
        )
    )


def _completed(problem: ControlProblem) -> ControlProblem:
    costates, rates = problem.costates, problem.model.equations
    hamiltonian = problem.integrand + sympy.Add(*(costates[x] * rate for x, rate in rates.items()))
    growth = 0 if problem.present_value else problem.discount
    adjoints = {c: growth * c - derivative(hamiltonian, x) for x, c in costates.items()}
    ends = {c: derivative(problem.terminal, x) for x, c in costates.items() if problem.horizon}
    return replace(
        problem, hamiltonian=hamiltonian, adjoints=FrozenMap(adjoints), transversality=FrozenMap(ends)
    )
