"""Expressions on boxes, in Arb's ball arithmetic. Every result is rigorous, at the working precision."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import flint
import sympy
from sympy import Basic, Expr, Symbol

from symfish.algebra.expressions.floats import COMPARISONS
from symfish.algebra.expressions.function_table import function_of

Ball: TypeAlias = Any
"""A `flint.arb`."""


class Enclosures:
    """The values of expressions while each symbol ranges over its ball.

    >>> near_three: Ball = constant_ball(sympy.pi).union(3)
    >>> box = Enclosures({x: near_three})
    >>> box.signs(sympy.cos(x)), box.truth(sympy.exp(x) > x**2), box.signs(sympy.log(2 - x))
    (frozenset({-1}), True, None)
    """

    def __init__(self, box: Mapping[Symbol, Ball], continuous: bool = False) -> None:
        """With `continuous`, a function that may jump inside the box counts as having no value."""
        self._known: dict[Basic, Ball] = dict(box)
        self._continuous = continuous

    def ball(self, expression: Expr) -> Ball:
        """A ball that holds every value. If it is finite, the expression has a value on the whole box."""
        if expression not in self._known:
            self._known[expression] = self._new_ball(expression)
        return self._known[expression]

    def signs(self, expression: Expr) -> frozenset[int] | None:
        """The signs that the expression may have; None unless it has a value on the whole box."""
        if not (ball := self.ball(expression)).is_finite():
            return None
        ruled_out = {1: ball <= 0, -1: ball >= 0, 0: not ball.contains(0)}
        return frozenset(sign for sign, is_out in ruled_out.items() if not is_out)

    def truth(self, condition: Basic) -> bool | None:
        """True or False if the condition is that on the whole box."""
        if condition.is_Relational:
            signs = self.signs(condition.lhs - condition.rhs)
            if signs is None or not all(self.ball(side).is_finite() for side in condition.args):
                return None
            outcomes = {COMPARISONS[condition.rel_op](sign, 0) for sign in signs}
            return outcomes.pop() if len(outcomes) == 1 else None
        if not condition.args:
            return bool(condition)
        if not isinstance(condition, sympy.And | sympy.Or | sympy.Not):
            return self.truth(condition.to_nnf(simplify=False))
        truths = {self.truth(part) for part in condition.args}
        decisive = not isinstance(condition, sympy.And)
        result = decisive if decisive in truths else None if None in truths else not decisive
        return not result if result is not None and isinstance(condition, sympy.Not) else result

    def _new_ball(self, node: Expr) -> Ball:
        if not node.args or isinstance(node, sympy.CRootOf):
            return constant_ball(node)
        if isinstance(node, sympy.Piecewise):
            return self._of_pieces(node)
        parts = [self.ball(argument) for argument in node.args]
        if not all(part.is_finite() for part in parts):
            return flint.arb.nan()
        if node.is_Add or node.is_Mul:
            return sum(parts) if node.is_Add else math.prod(parts)
        if node.is_Pow:
            return whole_power(parts[0], int(node.exp)) if node.exp.is_Integer else _power(*parts)
        if (entry := function_of(node)) is None:
            return flint.arb.nan()
        if self._continuous and entry.smoothness == "jump":
            edges = (sympy.Eq(e.level, 0, evaluate=False) & e.where for e in entry.edges(*node.args))
            jumping = Enclosures(self._known)  # the edge of floor(x) holds floor(x) itself
            if any(jumping.truth(edge) is not False for edge in edges):
                return flint.arb.nan()
        return entry.ball(*parts)

    def _of_pieces(self, node: sympy.Piecewise) -> Ball:
        hull = None
        for piece, condition in node.args:
            if (truth := self.truth(condition)) is None and self._continuous:
                break
            if truth is not False:
                hull = self.ball(piece) if hull is None else hull.union(self.ball(piece))
            if truth:
                return hull
        return flint.arb.nan()


def constant_ball(number: Expr) -> Ball:
    """A rational, pi, e or a real `CRootOf`; not finite for any other leaf."""
    if number.is_Rational:
        return flint.arb(flint.fmpq(int(number.p), int(number.q)))
    if number in (sympy.pi, sympy.E):
        return flint.arb.pi() if number == sympy.pi else flint.arb.const_e()
    if isinstance(number, sympy.CRootOf) and number.is_real:
        return _real_roots(tuple(map(int, reversed(number.poly.all_coeffs()))), flint.ctx.prec)[number.index]
    return flint.arb.nan()


@lru_cache(maxsize=256)
def _real_roots(coefficients: tuple[int, ...], bits: int) -> tuple[Ball, ...]:
    """In rising order, by Arb's own isolation, since `decide.exact_signs` is a check on `numbers`."""
    with flint.ctx.workprec(bits):
        roots = flint.fmpz_poly(list(coefficients)).complex_roots()
    return tuple(sorted((root.real for root, _ in roots if root.imag == 0), key=lambda root: root.mid()))


def whole_power(base: Ball, power: int) -> Ball:
    """Arb's own power of a ball round zero is not finite."""
    if power < 0:
        return 1 / whole_power(base, -power)
    if not base.contains(0):
        return base**power
    ends = [math.prod([end] * power, start=flint.arb(1)) for end in (base.lower(), base.upper())]
    return (
        ends[0].union(ends[1])
        if power % 2 or not power
        else ends[0].union(ends[1]).union(0).nonnegative_part()
    )


def _power(base: Ball, exponent: Ball) -> Ball:
    if base > 0:
        return base**exponent
    if base >= 0 and exponent > 0:
        return base if base.is_zero() else (base.upper() ** exponent).union(0).nonnegative_part()
    whole = exponent.unique_fmpz() if exponent.is_exact() else None
    return flint.arb.nan() if whole is None else whole_power(base, int(whole))
