"""A claim as the question that decides it: is there a counterexample?"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction

from sympy import Expr

from symfish.algebra.decide import (
    Crossing,
    Decision,
    by_isolated_roots,
    decide,
    find_crossing,
    pruned,
    pruner,
)
from symfish.algebra.decide import formula as f
from symfish.audit.meaning import ClaimContext, SideConditions, StatementReader, read_statement
from symfish.derivation import Verdict
from symfish.language import tree

_ONE = tree.Number(Fraction(1), "1")


@dataclass(frozen=True)
class Settlement:
    verdict: Verdict
    decision: Decision
    """The one that settled it: a point, or a proof that there is none."""
    crossing: Crossing | None = None
    """A witness or a counterexample that is enclosed, where the decision found no exact one."""


@dataclass(frozen=True)
class Question:
    """`conclusion` holds at every point of `hypothesis`, or with `exists` at some point."""

    context: ClaimContext
    given: tree.Parsed | None
    statement: tree.Parsed
    exists: bool
    hypothesis: f.Formula
    """The domain and `given`, without the points where a denominator of either statement vanishes."""
    conclusion: f.Formula
    denominators: tuple[Expr, ...]
    _readings: dict[tree.Node, tuple[f.Formula, SideConditions]] = field(compare=False, repr=False)
    """Shared by the questions `about` other statements. A count that is read twice gets other variables, and
    nothing that is known of it would be found again."""

    @staticmethod
    def pose(
        context: ClaimContext, given: tree.Parsed | None, statement: tree.Parsed, exists: bool = False
    ) -> Question:
        return Question(context, given, statement, exists, f.TRUE, f.TRUE, (), {}).about(
            statement.tree, exists
        )

    def about(self, statement: tree.Node, exists: bool = False) -> Question:
        """Another statement under the same hypotheses."""
        parsed, domain = replace(self.statement, tree=statement), self.context.domain
        premise, before = self.read(self.given) if self.given else (f.TRUE, SideConditions())
        conclusion, side_conditions = self.read(parsed)
        poles = [*before.poles, *side_conditions.poles]
        return replace(
            self,
            statement=parsed,
            exists=exists,
            hypothesis=pruned(f.all_of([domain, premise, *(pole.allowed for pole in poles)])),
            conclusion=pruner(domain)(conclusion),
            denominators=tuple(dict.fromkeys(pole.denominator for pole in poles)),
        )

    def read(self, parsed: tree.Parsed) -> tuple[f.Formula, SideConditions]:
        if parsed.tree not in self._readings:
            is_given = self.given is None or parsed.tree == self.given.tree
            self._readings[parsed.tree] = read_statement(
                parsed, self.context, f.TRUE if is_given else self._premise
            )
        return self._readings[parsed.tree]

    @property
    def _premise(self) -> f.Formula:
        return self.read(self.given)[0] if self.given else f.TRUE

    def reader(self) -> StatementReader:
        return StatementReader(self.statement.source, self.context, self._premise)

    def meaning(self, statement: tree.Node) -> f.Formula:
        """The formula of another statement, valid in the domain where `given` holds."""
        return pruner(self.context.domain)(self.read(replace(self.statement, tree=statement))[0])

    def counted(self, count: tree.Call) -> tuple[f.BoundSet, ...]:
        """The set that a `count` counts, if that is plain."""
        some = self.read(replace(self.statement, tree=tree.Compare((count, _ONE), (">=",))))[0]
        return some.branches if isinstance(some, f.AtLeast) else ()

    @property
    def sought(self) -> f.Formula:
        """The counterexamples, or with `exists` the witnesses."""
        return f.both(self.hypothesis, self.conclusion if self.exists else f.negate(self.conclusion))

    def decide(self, formula: f.Formula, rounds: int, tidy: bool = False) -> Decision:
        return decide(formula, self.context.order, rounds, tidy)

    def _searched(
        self, formula: f.Formula, rounds: int, tidy: bool = False
    ) -> tuple[Decision, Crossing | None]:
        """Transcendental roots have no exact point to find, so they are isolated before the dearer rounds."""
        if rounds > 1 and (isolated := by_isolated_roots(formula)) is not True:
            if (quick := self.decide(formula, 1, tidy)).possible is not None:
                return quick, None
            return (
                (quick, isolated) if isolated else (Decision(False, methods=frozenset({"intervals"})), None)
            )
        return self.decide(formula, rounds, tidy), None

    def settle(self, rounds: int, tidy: bool = True) -> Settlement:
        """The verdict that so many rounds of effort reach."""
        found, crossing = self._searched(self.sought, rounds, tidy)
        if found.possible or crossing:
            return Settlement("verified" if self.exists else "refuted", found, crossing)
        if self.exists and found.possible is None and (crossing := find_crossing(self.sought)):
            return Settlement("verified", found, crossing)
        met, crossing = self._searched(self.hypothesis, rounds if found.possible is False else 1)
        if met.possible is False:
            return Settlement("vacuous", met)
        if found.possible is None:
            return Settlement("undecided", found)
        if self.exists:
            return Settlement("refuted", found)
        if met.possible or crossing or find_crossing(self.hypothesis):
            return Settlement("verified", found)
        reason = "there is no counterexample, but no point was found that meets the hypotheses"
        return Settlement("undecided", Decision(None, reason=reason, is_final=met.is_final))
