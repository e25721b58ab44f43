"""What the analysis of a control problem returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish._display import Displayable
from symfish.algebra.expressions import size
from symfish.analysis.control.problem import ControlProblem
from symfish.effort_limits import MAX_PRINTED_CONTROL_SIZE


@dataclass(frozen=True)
class SingularArc:
    """Where the switching function stays 0, so that `values` hold and each of `equations` is 0."""

    order: int
    """The control first appears in the switching function's derivative of twice this order."""
    values: Mapping[Symbol, Expr]
    equations: tuple[Expr, ...]
    control: Expr
    legendre_clebsch: Expr
    """On the arc, (-1)^order times that derivative's slope in the control. At a maximum it is <= 0."""
    is_met: bool | None
    """Whether it has that sign, strictly, on the whole arc, or the other. None if neither was proved."""
    is_steady: bool
    """It fixes every state and costate, and so is a steady solution."""


@dataclass(frozen=True)
class Law:
    """What the principle says of one control, in the problem's own convention."""

    control: Symbol
    kind: Literal["linear", "regular", "extreme", "unknown"]
    """`regular`: H is strictly concave in it for a maximum, convex for a minimum. `extreme`: the reverse."""
    slope: Expr
    """Of the Hamiltonian. For a linear control it is the switching function."""
    curvature: Expr
    stationary: Expr | None = None
    """Where the slope is 0, if it ever is."""
    formula: Expr | None = None
    """That clipped to the bounds, if it is the best control for all states and costates."""
    singular: SingularArc | None = None
    is_bang_bang: bool = False
    """It is proved that there is no singular arc with positive states."""


@dataclass(frozen=True)
class GoldenRule:
    """profit'(stock) = discount * price, which a steady optimum meets."""

    stock: Symbol
    profit: Expr
    """The integrand at the control that holds the stock."""
    price: Expr
    """The stock's costate."""
    growth: Expr | None
    """profit/price, if that is the stock's own growth."""
    patient: Expr | None
    """The stock that meets the rule with no discount."""
    is_best: bool
    """The profit is proved to be best there."""
    impatient: Expr | None
    """The stock at which the price is 0, as the rule demands once the discount grows without bound."""
    is_open_access: bool
    """The profit is 0 there."""


@dataclass(frozen=True)
class SteadyFamily:
    """The `values`, in current value, at each solution of `equations` = 0 for the `unknowns`."""

    values: Mapping[Symbol, Expr]
    unknowns: tuple[Symbol, ...]
    equations: tuple[Expr, ...]
    roots: tuple[Expr, ...] = ()
    """For one unknown, every root that may be in the domain, if they have closed forms."""
    condition: Boolean | None = None
    """Where it holds one root has positive states and controls inside their bounds, and elsewhere none."""
    golden_rule: GoldenRule | None = None
    outline: SteadyFamily | None = None
    """If the formulas are long, an earlier stage of the elimination, with more unknowns."""

    @property
    def is_short(self) -> bool:
        return all(size(v) <= 2 * MAX_PRINTED_CONTROL_SIZE for v in (*self.values.values(), *self.equations))


@dataclass(frozen=True)
class SteadyPoint:
    values: Mapping[Symbol, Expr]
    """States, controls and current-value costates: exact if that is short, else Floats."""
    payoff: Expr
    """The integrand there, before discounting."""
    outside: tuple[Symbol, ...]
    """The controls that are not inside their bounds."""
    is_excluded: bool = False
    """It fails the Legendre-Clebsch condition."""
    is_optimal: bool = False
    """Concavity proves that it is best to stay there."""


@dataclass(frozen=True)
class SteadyPoints:
    """The steady solutions with positive states, at the model's `values`."""

    points: tuple[SteadyPoint, ...]
    complete: bool
    unvalued: tuple[Symbol, ...] = ()
    """The names in the bounds that have no value, so that those bounds were not checked."""


@dataclass(frozen=True)
class Sufficiency:
    """The concavity that makes the necessary conditions sufficient."""

    theorem: Literal["Mangasarian", "most rapid approach"]
    costate_sign: int = 0
    """If it is not 0, the Hamiltonian is concave only where no costate has the opposite sign."""


@dataclass(frozen=True)
class Phase:
    control: Symbol
    at: Literal["lower", "upper", "between"]
    until: float


@dataclass(frozen=True)
class OptimalPath:
    """A local optimum in floating point. Nothing about it is proved."""

    method: Literal["collocation", "direct"]
    """`direct`: each control is constant from one of the times to the next."""
    objective: float
    times: tuple[float, ...]
    values: Mapping[Symbol, tuple[float, ...]]
    """Of states, controls and costates, at those times."""
    phases: tuple[Phase, ...]
    idle_objective: float | None
    """With every control at 0, if the bounds allow that."""
    idle: Mapping[Symbol, tuple[float, ...]]


@dataclass(frozen=True)
class ControlAnalysis(Displayable):
    """A part that is None does not apply, or `notes` or `unfinished` says why it is missing."""

    problem: ControlProblem
    laws: tuple[Law, ...] = ()
    sufficiency: Sufficiency | None = None
    steady: tuple[SteadyFamily, ...] | None = None
    """Every steady solution with positive states at which no denominator vanishes, for generic parameters."""
    at_values: SteadyPoints | None = None
    path: OptimalPath | None = None
    notes: tuple[str, ...] = ()
    unfinished: tuple[str, ...] = ()
