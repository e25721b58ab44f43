"""What a derivation file or a marked manuscript states: models, claims and figures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from sympy import Expr, Symbol, true
from sympy.logic.boolalg import Boolean

from symfish._display import Displayable
from symfish.analysis.control import ControlProblem
from symfish.analysis.economics import Fishery, Game
from symfish.analysis.reductions import Reduction
from symfish.derivation.claim import Claim
from symfish.derivation.contents import Contents
from symfish.derivation.figure import FigureSpec
from symfish.errors import InputError, Place
from symfish.language.evaluation import Definition
from symfish.model import FrozenMap, Model

MAIN = "model"
"""The name of the main model."""


@dataclass(frozen=True)
class Steering:
    """What a control problem adds to the names of claims."""

    definitions: tuple[Definition, ...] = ()
    """Its words, and the file's definitions that use them or a costate."""
    rates: Mapping[Symbol, Definition] = field(default_factory=FrozenMap)
    """Of the costates."""
    domain: Boolean = true
    """Where the roots and logarithms of the Hamiltonian have values."""


@dataclass(frozen=True)
class Entry:
    """A model of a derivation, with how it was made and the economics stated on it."""

    name: str
    model: Model
    title: str = ""
    parent: str | None = None
    """The entry that it was made `from`."""
    origin: tuple[Reduction, ...] = ()
    """The reductions that made it from its parent, in order."""
    substitutions: Mapping[Symbol, Expr] = field(default_factory=FrozenMap)
    """What its `set` replaced."""
    fishery: Fishery | None = None
    game: Game | None = None
    defined: tuple[str, ...] = ()
    """The names in its own `define`."""
    analyse: bool = True
    """Whether reports of the whole derivation analyse it, or only state it."""
    inferred: bool = False
    """Its parameters were not declared but inferred from the equations."""
    place: Place = field(default_factory=Place)
    control: ControlProblem | None = None
    steering: Steering = field(default_factory=Steering)


@dataclass(frozen=True)
class Derivation(Displayable):
    """The models of one paper, parents before the models made from them, and the claims about them."""

    title: str
    path: Path
    entries: Mapping[str, Entry]
    claims: tuple[Claim, ...] = ()
    figures: tuple[FigureSpec, ...] = ()
    authors: str = ""
    source: str = ""
    """Where the paper appeared."""
    note: str = ""
    extraction: bool = False
    """The claims were taken from a text extraction of the paper."""
    files: tuple[Path, ...] = ()
    """Every file that was read."""
    warnings: tuple[str, ...] = ()
    contents: Contents = field(default_factory=Contents)
    """What its reports hold."""

    @property
    def model(self) -> Model:
        """The main model."""
        return self.entries[MAIN].model

    @property
    def models(self) -> Mapping[str, Model]:
        """Every model by name; the main one is "model"."""
        return FrozenMap({name: entry.model for name, entry in self.entries.items()})

    def entry(self, name: str | None = None) -> Entry:
        """The entry called `name`, by default the main one."""
        if (name or MAIN) not in self.entries:
            raise InputError(
                f"there is no model called {name}",
                Place(str(self.path)),
                f"There are: {', '.join(self.entries)}.",
            )
        return self.entries[name or MAIN]

    def with_entry(self, entry: Entry) -> Derivation:
        """A copy in which `entry` replaces the one of its name."""
        return replace(self, entries=FrozenMap({**self.entries, entry.name: entry}))
