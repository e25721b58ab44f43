"""A statement about a model, as a derivation file or a manuscript puts it."""

from dataclasses import dataclass, field
from typing import Literal

from symfish.errors import Place
from symfish.language.evaluation import Definition
from symfish.language.tree import Parsed

Verdict = Literal["verified", "refuted", "vacuous", "undecided", "unchecked"]
Impact = Literal["harmless", "conclusion"]


@dataclass(frozen=True)
class Recognised:
    """How a claim was read in a manuscript that has no marks."""

    file: str
    """From the main file's folder."""
    printed: str
    """The formula or the sentence, as the paper has it."""
    reading: str
    may_refute: bool = False
    """The reading is certain, or a small edit makes the claim hold. Else only a proof counts."""
    change: str = ""
    """That edit, which gives the claim's `fix`."""


@dataclass(frozen=True)
class Claim:
    """`statement` holds at every point that meets `given`, or with `exists` at some such point."""

    id: str
    statement: Parsed | None
    """None for a claim that is only a note."""
    exists: bool = False
    given: Parsed | None = None
    model: str = "model"
    variables: tuple[str, ...] = ()
    """Further real variables (the key `let`), quantified as the states and parameters are."""
    definitions: tuple[Definition, ...] = ()
    """Abbreviations for this claim alone (the key `define`)."""
    fix: Parsed | None = None
    expect: Verdict | None = None
    where: str = ""
    note: str = ""
    extraction: bool = False
    """The slip may be that of a text extraction, not the author's."""
    impact: Impact | None = None
    """If the claim is wrong: whether that is harmless or changes a conclusion."""
    place: Place = field(default_factory=Place)
    keep_left: bool = False
    """A step of a chain: its left side belongs to the step before, so a correction must leave it alone."""
    lyapunov: Parsed | None = None
    """The author's Lyapunov function, which is tried first."""
    recognised: Recognised | None = None


@dataclass(frozen=True)
class Replacement:
    """Lines of a manuscript as they should read, from `first` to `last`, counted from 1."""

    file: str
    first: int
    last: int
    text: str
