"""A model as trees: all that the second opinion knows of it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from symfish.language.tree import Node


@dataclass(frozen=True)
class Text:
    """A rate, a definition or the assumptions."""

    body: Node
    arguments: tuple[str, ...] = ()
    trusted: Node | None = None
    """None for an author's text. One that was composed from an expression counts only where this holds."""


@dataclass(frozen=True)
class Texts:
    signs: Mapping[str, int]
    """The least sign, -1, 0 or 1, of each variable."""
    states: tuple[str, ...]
    time: str | None
    defined: Collection[str]
    text_of: Callable[[str], Text]
    """Of a `defined` name, of x' for a state x, and of `ASSUMPTIONS`. It may raise `CannotTellError`."""
    costates: tuple[str, ...] = ()
    """Further variables that have a rate."""


ASSUMPTIONS = "the assumptions"
