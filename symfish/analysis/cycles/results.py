"""What the search for limit cycles returns. All of it is numerical, and in floats."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from sympy import Expr, Symbol

from symfish._display import Displayable

if TYPE_CHECKING:
    from symfish.kernels import Array

CyclePointType = Literal["fold", "period-doubling", "torus", "branch", "homoclinic"]
BranchEnd = Literal[
    "range", "hopf", "homoclinic", "period-doubling", "branch", "closed", "domain", "not isolated", "lost"
]


@dataclass(frozen=True)
class Cycle:
    """One isolated closed orbit."""

    period: float
    min: Mapping[Symbol, float]
    max: Mapping[Symbol, float]
    mean: Mapping[Symbol, float]
    """Over time."""
    multipliers: tuple[complex, ...]
    """Floquet's: the trivial 1, and then the others by falling modulus. A real one is a float.

    There are none if the rates jump on the cycle.
    """
    stable: bool | None
    """None if a multiplier is too near the unit circle to tell, and none is outside it."""
    mean_catch: float | None
    times: Array = field(compare=False, repr=False)
    """From 0 to the period, closer where the orbit is fast."""
    path: Array = field(compare=False, repr=False)
    """`path[i, j]` is state i at `times[j]`."""


@dataclass(frozen=True)
class CyclePoint:
    """A bifurcation of cycles."""

    type: CyclePointType
    value: float
    branch: int
    """The index of a branch that it lies on."""
    cycle: Cycle
    """The cycle there; at a homoclinic end, the last that was computed."""
    equilibria: tuple[Mapping[Symbol, float], ...] = ()
    """Those that the orbit joins at a homoclinic end."""
    note: str = ""


@dataclass(frozen=True)
class CycleBranch:
    """A curve of cycles, in the order in which they follow each other."""

    values: tuple[float, ...]
    cycles: tuple[Cycle, ...] = field(repr=False)
    """Their extremes are taken from the `path`, and so are good to about three digits."""
    ends: tuple[BranchEnd, BranchEnd]


@dataclass(frozen=True)
class Cycles(Displayable):
    """The cycles that were found at the values, by period, and what becomes of cycles over a range."""

    states: tuple[Symbol, ...]
    values: Mapping[Symbol, Expr]
    cycles: tuple[Cycle, ...] = ()
    parameter: Symbol | None = None
    range: tuple[Expr, Expr] | None = None
    points: tuple[CyclePoint, ...] = ()
    branches: tuple[CycleBranch, ...] = ()
    complete: bool = False
    """True only for a model of one state, which has no cycle."""
    notes: tuple[str, ...] = ()
