"""Elimination as an author does it: cancel what cannot be 0, and solve what is linear."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish.algebra.expressions import size
from symfish.algebra.signs import evident_sign
from symfish.algebra.simplify import coefficients_in, compose, factored, reduced_factors


@dataclass(frozen=True)
class Elimination:
    """The `values` found so far, in the variables that are left. Denominators are taken to be nonzero."""

    variables: tuple[Symbol, ...]
    given: Boolean
    values: Mapping[Symbol, Expr] = field(default_factory=dict)

    def at(self, value: Expr) -> Expr:
        return factored(compose(value, self.values))

    def factors(self, value: Expr) -> list[Expr] | None:
        """Those that may vanish for generic parameters; None if the value is 0 already."""
        if self.at(value) == 0:
            return None
        signed = (v for name, v in self.values.items() if evident_sign(name, self.given))
        nonzero = {base for v in signed for base, _ in reduced_factors(v)[1]}
        moved = (self.at(base) for base in self._open(value))
        found = (base for part in moved for base in self._open(part))
        return [base for base in dict.fromkeys(found) if not {base, -base} & nonzero]

    def _open(self, value: Expr) -> list[Expr]:
        bases = (base for base, power in reduced_factors(value)[1] if power > 0)
        return [base for base in bases if base.has(*self.variables) and not evident_sign(base, self.given)]

    def solving(self, equation: Expr, choices: Sequence[Symbol]) -> Elimination | None:
        """For a choice in which it is linear: with a slope that has a sign, or else the shortest."""
        lines = [(v, parts) for v in choices if len(parts := coefficients_in(equation, v) or []) == 2]
        if not lines:
            return None
        name, (rest, slope) = min(
            lines, key=lambda line: 0 if evident_sign(line[1][1], self.given) else size(line[1][1])
        )
        step = replace(self, values={name: factored(-rest / slope)})
        return replace(self, values={**{v: step.at(x) for v, x in self.values.items()}, **step.values})
