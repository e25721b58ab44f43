"""A figure that a derivation file, or the `plot` command, asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Expr

from symfish.errors import Place
from symfish.language.tree import Parsed
from symfish.model import FrozenMap

KINDS = (
    "phase",
    "bifurcation",
    "regions",
    "series",
    "function",
    "yield",
    "responses",
    "sensitivity",
    "control",
)


@dataclass(frozen=True)
class FigureSpec:
    """What to draw. Which fields a kind needs is for the code that draws it to check."""

    id: str
    kind: str
    model: str = "model"
    caption: str = ""
    where: str = ""
    values: Mapping[str, Expr] = field(default_factory=FrozenMap)
    """Parameter and initial values that replace the model's (the key `set`)."""
    vary: Mapping[str, tuple[Expr, Expr]] = field(default_factory=FrozenMap)
    window: Mapping[str, tuple[Expr, Expr]] = field(default_factory=FrozenMap)
    """Limits of the axes."""
    show: tuple[Parsed, ...] = ()
    each: Mapping[str, tuple[Expr, ...]] = field(default_factory=FrozenMap)
    """One curve for each value."""
    starts: tuple[Mapping[str, Expr], ...] = ()
    until: Expr | None = None
    basins: bool = True
    place: Place = field(default_factory=Place)
