"""The names that a text may use, and how a run of letters is divided among them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

from sympy import Symbol

from symfish.language.evaluation import CALLABLE, Definition
from symfish.language.names import printed_alike

FUNCTION_NAMES = {name: name for name in CALLABLE} | {
    "ln": "log",
    "sgn": "sign",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arsinh": "asinh",
    "arcosh": "acosh",
    "artanh": "atanh",
    "arctanh": "atanh",
    "Exp": "exp",
    "Log": "log",
    "Ln": "log",
    "Sqrt": "sqrt",
    "Abs": "abs",
    "Max": "max",
    "Min": "min",
    "Heaviside": "heaviside",
    "det": "det",
    "Det": "det",
    "tr": "trace",
    "Tr": "trace",
    "trace": "trace",
    "Trace": "trace",
}
del FUNCTION_NAMES["diff"]
"""The one name of each function, by its spellings. `diff` is a word, and a LaTeX command of its own."""


class Names(Protocol):
    """What a vocabulary needs to know of a model."""

    @property
    def states(self) -> Sequence[Symbol]: ...
    @property
    def stated_rates(self) -> Mapping[Symbol, Definition]: ...
    @property
    def parameters(self) -> Sequence[Symbol]: ...
    @property
    def definitions(self) -> Mapping[str, Definition]: ...
    @property
    def time(self) -> Symbol | None: ...


@dataclass(frozen=True)
class Vocabulary:
    """What the names in a text may be. Any other name is an error, unless the vocabulary is `open`."""

    names: Collection[str] = ()
    functions: Collection[str] = ()
    """The user's own functions."""
    states: Collection[str] = ()
    """Those of `names` that have a rate, so that N(t) is N and N(t - 1) is a delay."""
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    """The meanings of those names and functions that are defined, where they are known already."""
    rates: Mapping[str, Definition] = field(default_factory=dict)
    """Of the states, where they are known already, so that a definition may speak of rate(n) and J."""
    costates: Mapping[str, str] = field(default_factory=dict)
    """In a control problem, the name that costate(x) is for each state x. It is in `names` and `rates`."""
    horizon: str = ""
    """Its end time. A costate taken there is one name, such as lambda(T), which is among the definitions."""
    open: bool = False
    """An unknown name is a new name, as in a model that declares no parameters."""
    words: bool = True
    """The words of the statement language are understood, and n^* is n."""
    time: str = "t"
    concentrations: bool = False
    """A word in square brackets is one name, as [ATP] is to a chemist."""

    @classmethod
    def of(
        cls, model: Names, names: Iterable[str] = (), definitions: Iterable[Definition] = ()
    ) -> Vocabulary:
        """The names of a model, with further ones of a claim."""
        symbols = (*model.states, *model.parameters, *filter(None, [model.time]))
        return cls(
            names=(*(s.name for s in symbols), *names),
            states=tuple(s.name for s in model.states),
            rates={s.name: rate for s, rate in model.stated_rates.items()},
            time=model.time.name if model.time else "t",
        ).defining([*model.definitions.values(), *definitions])

    def defining(self, definitions: Iterable[Definition]) -> Vocabulary:
        """This vocabulary and some more definitions."""
        added = {definition.name: definition for definition in definitions}
        return replace(
            self,
            names=(*self.names, *(name for name, d in added.items() if not d.arguments)),
            functions=(*self.functions, *(name for name, d in added.items() if d.arguments)),
            definitions={**self.definitions, **added},
        )

    @cached_property
    def known(self) -> frozenset[str]:
        return frozenset((*self.names, *self.functions, *self.states))

    def find(self, spelling: str) -> str | None:
        """The known name with this spelling, or else the only one that is typeset alike."""
        if spelling in self.known:
            return spelling
        alike = self._alike.get(printed_alike(spelling), [])
        return alike[0] if len(alike) == 1 else None

    @cached_property
    def longest(self) -> int:
        return max(map(len, self.known), default=0) + 1

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        groups: dict[str, list[str]] = {}
        for name in self.known:
            groups.setdefault(printed_alike(name), []).append(name)
        return groups
