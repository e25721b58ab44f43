"""Z3's complete procedure for polynomial formulas without quantifiers.

Effort is bounded by Z3's step counter, not by the clock, so that an answer does not depend on the load.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import flint
import z3

from symfish.algebra.decide import formula as f
from symfish.algebra.decide.coordinates import Coordinate, Sample, coordinate
from symfish.algebra.decide.integer_ring import Poly, polynomials
from symfish.algebra.numbers import real_roots

OPERATORS = {f.ZERO: "=", f.NONZERO: "distinct", **{s: r for r, s in f.RELATIONS.items() if r[0] in "<>"}}
_VARIABLE_ORDERS: tuple[dict[str, Any], ...] = (
    {},
    {"variable_ordering_strategy": 1},
    {"variable_ordering_strategy": 2},
)
_STEPS_A_MILLISECOND = 40
"""Far fewer than usual. The clock stops only a run whose steps are huge, as with long algebraic numbers."""


@dataclass(frozen=True)
class Answer:
    possible: bool | None
    values: Sample


def solve(formula: f.Formula, steps: int, variant: int = 0) -> Answer:
    """Each `variant` tries the variables in another order, on which the cost depends greatly."""
    if formula in (f.TRUE, f.FALSE):
        return Answer(formula == f.TRUE, {})
    variables = sorted({i for poly in polynomials(formula) for i in poly.degrees})
    return _solved(_text(formula), tuple(variables), steps, variant)


@lru_cache(maxsize=1024)
def _solved(text: str, variables: tuple[int, ...], steps: int, variant: int) -> Answer:
    context = z3.Context()  # a shared one would make answers depend on earlier questions
    options = (
        _VARIABLE_ORDERS[variant]
        if variant < len(_VARIABLE_ORDERS)
        else {"shuffle_vars": True, "seed": variant}
    )
    solver = z3.With(z3.Tactic("qfnra-nlsat", context), **options, ctx=context).solver()
    solver.set("rlimit", steps, "timeout", steps // _STEPS_A_MILLISECOND)
    solver.from_string("".join(f"(declare-const v{i} Real)" for i in variables) + f"(assert {text})")
    result = solver.check()
    if result != z3.sat:
        return Answer(False if result == z3.unsat else None, {})
    model = solver.model()
    return Answer(
        True,
        {i: _coordinate(model.eval(z3.Real(f"v{i}", context), model_completion=True)) for i in variables},
    )


def _coordinate(number: Any) -> Coordinate:
    if z3.is_rational_value(number):
        return flint.fmpq(number.as_string())
    roots = real_roots([[_coordinate(c) for c in number.poly()]])
    digits = 8
    while len(roots) > 1:
        middle, radius = _coordinate(number.approx(digits)), flint.fmpq(1, 10 ** (digits - 1))
        roots = [root for root in roots if root.side_of(middle - radius) > 0 > root.side_of(middle + radius)]
        digits *= 2
    return coordinate(roots[0])


def _text(formula: f.Formula) -> str:
    if isinstance(formula, f.Atom):
        return f"({OPERATORS[formula.signs]} (* 1.0 {' '.join(map(_polynomial, formula.value))}) 0.0)"
    assert isinstance(formula, f.And | f.Or)
    start = "and true" if isinstance(formula, f.And) else "or false"
    return f"({start} {' '.join(map(_text, formula.parts))})"


def _polynomial(poly: Poly) -> str:
    """The polynomial in SMT-LIB, with variable i called vi."""
    terms = []
    for coefficient, monomial in poly.terms:
        digits = f"{poly.raw.context().constant(abs(coefficient))}.0"  # Python refuses very long integers
        factors = "".join(f" v{variable}" * power for variable, power in monomial)
        terms.append(f"(* {digits if coefficient > 0 else f'(- {digits})'} 1.0{factors})")
    return f"(+ 0.0 0.0 {' '.join(terms)})"
