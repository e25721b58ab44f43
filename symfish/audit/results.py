"""What an audit finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from sympy import Expr, Symbol

from symfish._display import Displayable
from symfish.derivation import Claim, Entry, Replacement, Verdict
from symfish.language.tree import Node
from symfish.model import FrozenMap


@dataclass(frozen=True)
class Side:
    """A part of a statement and its value at a point: a number, a matrix, or None if it has none."""

    formula: Node
    value: Expr | None


@dataclass(frozen=True)
class ExactPoint:
    """An exact counterexample or witness. An irrational coordinate is a radical or a `CRootOf`."""

    values: tuple[tuple[Symbol, Expr], ...]
    sides: tuple[Side, ...] = ()
    """The values that make the statement fail (or, for a witness, hold)."""
    idle: tuple[Symbol, ...] = ()
    """The variables that the claim does not speak of; a reader need not be shown their values."""


@dataclass(frozen=True)
class Correction:
    """A statement that is verified under the hypotheses of the claim that it replaces."""

    kind: Literal["edit", "value", "hypothesis", "author"]
    """A small edit, a derived value, a missing hypothesis, or the file's own `fix`."""
    statement: str
    """Plain text that symfish reads back."""
    tree: Node
    """The statement, with `Marked` round what changed."""
    summary: str
    """Such as "(1 + theta) should be (1 - theta)" or "true if also c < A*q*k"."""


@dataclass(frozen=True)
class Finding(Displayable):
    """The verdict on one claim, with its explanation."""

    claim: Claim
    verdict: Verdict
    method: str
    """A short name for how the verdict was reached."""
    reason: str = ""
    """A sentence in plain text: the short proof, or why the claim is undecided."""
    certificate: Node | None = None
    """A statement that makes the verdict evident, such as a side rewritten as a sum of positive terms."""
    counterexample: ExactPoint | None = None
    witness: ExactPoint | None = None
    correction: Correction | None = None
    fix_verdict: Verdict | None = None
    """The verdict on the file's own `fix`, if it has one."""
    excluded: tuple[Expr, ...] = ()
    """Denominators that may vanish in the domain. Points where one does were left out."""
    evidence: str = ""
    """Numerical evidence on an undecided claim. It is no proof."""
    replacements: tuple[Replacement, ...] = ()
    """For a manuscript: its own lines with the correction put in."""
    caveat: str = ""
    """Says so if the verdict turns on a non-hyperbolic equilibrium, where linearisation does not decide."""

    @property
    def accepted(self) -> bool:
        """Whether the verdict is the expected one, or with no expectation a good one, and any `fix` holds."""
        good = ("verified", "unchecked", *["undecided"] * bool(self.claim.recognised))
        wanted = (self.claim.expect,) if self.claim.expect else good
        return self.verdict in wanted and self.fix_verdict in (None, "verified")


@dataclass(frozen=True)
class Audit(Displayable):
    """The findings on a derivation's claims, in the file's order."""

    title: str
    findings: tuple[Finding, ...]
    models: Mapping[str, Entry] = field(default_factory=FrozenMap, compare=False, repr=False)
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """On what could not be read."""

    @property
    def accepted(self) -> bool:
        return all(finding.accepted for finding in self.findings)

    def count(self, verdict: Verdict) -> int:
        return sum(finding.verdict == verdict for finding in self.findings)

    @property
    def tally(self) -> tuple[tuple[Verdict, int], ...]:
        """The verdicts that occur, each with its count."""
        return tuple((verdict, self.count(verdict)) for verdict in get_args(Verdict) if self.count(verdict))
