"""What the names and words of one claim refer to."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish.algebra.decide import atom, from_boolean
from symfish.algebra.decide import formula as f
from symfish.algebra.expressions import symbol
from symfish.analysis.control import ControlProblem
from symfish.derivation import Claim, Derivation, Steering
from symfish.language import tree
from symfish.language.evaluation import Definition
from symfish.model import Model

_domain = lru_cache(maxsize=64)(lambda model: from_boolean(model.domain))


@dataclass(frozen=True)
class ClaimContext:
    model: Model
    definitions: Mapping[str, Definition]
    variables: tuple[Symbol, ...] = ()
    """The claim's further real variables."""
    payoffs: Mapping[Symbol, Expr] = field(default_factory=dict)
    optimal: Mapping[tuple[Symbol, ...], Boolean] = field(default_factory=dict)
    """For some sets of efforts, a condition proved to hold in the domain exactly when they are optimal."""
    costates: Mapping[Symbol, Definition] = field(default_factory=dict)
    """Their rates, if the claim speaks of a control problem. They are among its `variables`."""
    control: ControlProblem | None = None

    @staticmethod
    def of(derivation: Derivation, claim: Claim) -> ClaimContext:
        entry = derivation.entries[claim.model]
        used = _control_names(claim, entry.steering)
        steering, control = (entry.steering, entry.control) if used else (Steering(), None)
        model = entry.model
        if control:
            model = _steered(model, control, steering.domain, reaches_bounds="extremal" in used)
        definitions = {
            **entry.model.definitions,
            **{d.name: d for d in (*steering.definitions, *claim.definitions)},
        }
        game = (dict(entry.game.payoffs), dict(entry.game.optimal)) if entry.game else ({}, {})
        variables = (*map(symbol, claim.variables), *steering.rates)
        return ClaimContext(model, definitions, variables, *game, dict(steering.rates), control)

    @cached_property
    def time(self) -> Symbol | None:
        """The time variable, unless the model or the claim has another use for the name t."""
        taken = (*self.model.signs, *self.variables, *map(symbol, self.definitions))
        return self.model.time or (None if symbol("t") in taken else symbol("t"))

    @cached_property
    def order(self) -> tuple[Symbol, ...]:
        """All variables, with last those that are best expressed by the others."""
        return (
            *self.model.parameters,
            *([self.time] if self.time else []),
            *self.variables,
            *self.model.states,
        )

    @cached_property
    def domain(self) -> f.Formula:
        """The signs and `assume`. Time is not negative."""
        return f.both(_domain(self.model), atom(self.time, f.NONNEGATIVE) if self.time else f.TRUE)

    def declares(self, name: str) -> bool:
        return name in self.definitions or symbol(name) in self.order

    def fresh(self, name: str) -> Symbol:
        """A variable that occurs nowhere else, and that no text can name."""
        return symbol(f"{name}#{next(self._numbers)}")

    @cached_property
    def _numbers(self) -> itertools.count[int]:
        return itertools.count()


def _control_names(claim: Claim, steering: Steering) -> set[str]:
    """Those of a control problem that the claim uses, even through definitions."""
    names = {each.name for each in (*steering.definitions, *steering.rates)}
    if not names:
        return names
    texts = [parsed.tree for parsed in (claim.given, claim.statement, claim.fix, claim.lyapunov) if parsed]
    written = {d.name: d.written for d in (*steering.definitions, *claim.definitions)}
    used = set()
    while texts:
        for node in tree.walk(texts.pop()):
            name = getattr(node, "name", None) or getattr(node, "function", "")
            used.add(name)
            texts += filter(None, [written.pop(name, None)])
    return names & used


def _steered(model: Model, problem: ControlProblem, domain: Boolean, *, reaches_bounds: bool) -> Model:
    """The model where its problem is posed. A control that may lie at its bounds may be 0."""
    freed = problem.controls if reaches_bounds else ()
    signs = {
        s: "nonnegative" if s in freed and sign == "positive" else sign for s, sign in model.signs.items()
    }
    nonnegative = [s for s, sign in signs.items() if sign == "nonnegative"]
    return model.replace(assume=model.assume & domain, nonnegative=nonnegative)
