"""A formula in SMT-LIB 2, so that any solver can ask whether it has a point.

Nothing is eliminated, scaled or factored, so that the other solver checks those steps too.
"""

import itertools
from collections.abc import Mapping, Sequence

import sympy
from sympy import Expr, Symbol

from symfish.algebra.decide import formula as f
from symfish.algebra.decide.atoms import free_variables
from symfish.algebra.decide.lowering import lower
from symfish.algebra.decide.smt import OPERATORS

_TAKEN = frozenset({"abs", "div", "mod", "exp", "ite", "distinct", "xor"})
_MOST_POINTS = 12
"""In a count. Each is a copy of the counted formula."""


def smt_script(formula: f.Formula, remarks: Sequence[str] = ()) -> str | None:
    """A script whose answer is `unsat` only if the formula has no point; None if there is no such script.

    For an algebraic formula the converse holds too.

    >>> print(smt_script(from_boolean(x**2 + 1 < x)))
    (set-logic QF_NRA)
    (declare-const |x| Real)
    (assert (< (+ 1 (* |x| |x|) (* (- 1) |x|)) 0))
    (check-sat)
    <BLANKLINE>
    """
    if not _is_expressible(formula) or not _is_expressible((lowered := lower(formula)).formula):
        return None
    if lowered.formula == f.FALSE:  # nothing is left for a solver to check
        return None
    remarks = [*remarks, *(f"{_name(v)} stands for {value}." for v, value in lowered.meanings.items())]
    if lowered.is_transcendental:
        remarks.append("Only a few axioms tie the transcendental terms, so the answer `sat` means nothing.")
    lines = [
        *(f"; {' '.join(remark.split())}" for remark in remarks),
        f"(set-logic {'NRA' if f.is_quantified(lowered.formula) else 'QF_NRA'})",
        *(f"(declare-const {_name(v)} Real)" for v in free_variables(lowered.formula)),
        *(f"(assert {_formula(part, {})})" for part in f.conjuncts(lowered.formula)),
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


def _is_expressible(formula: f.Formula) -> bool:
    return not any(
        isinstance(node, f.Unknown) or (isinstance(node, f.AtLeast) and node.number > _MOST_POINTS)
        for node in f.nodes(formula)
    )


def _name(variable: Symbol, copy: str = "") -> str:
    return f"|{variable.name}{'#' * (variable.name in _TAKEN)}{copy}|"


def _applied(operator: str, parts: Sequence[str], empty: str = "") -> str:
    return f"({operator} {' '.join(parts)})" if parts[1:] else parts[0] if parts else empty


def _formula(formula: f.Formula, names: Mapping[Symbol, str]) -> str:
    match formula:
        case f.And(parts):
            return _applied("and", [_formula(part, names) for part in parts], "true")
        case f.Or(parts):
            return _applied("or", [_formula(part, names) for part in parts], "false")
        case f.AtLeast(number, branches, holds):
            choices = itertools.combinations_with_replacement(branches, int(number))
            enough = _applied("or", [_distinct_points(choice, names) for choice in choices])
            return enough if holds else f"(not {enough})"
    assert isinstance(formula, f.Atom)
    if formula.signs not in OPERATORS:
        return "true" if formula.signs else "false"
    # A quotient has the sign of the product. Where it has no value, other atoms decide.
    sides = [_term(side, names) for side in formula.value.as_numer_denom() if side != 1]
    return f"({OPERATORS[formula.signs]} {_applied('*', sides, '1')} 0)"


def _distinct_points(branches: Sequence[f.BoundSet], names: Mapping[Symbol, str]) -> str:
    """There is a point in each of the branches, and those in the same one differ."""
    points = [{v: _name(v, f".{i}") for v in branch.variables} for i, branch in enumerate(branches, 1)]
    parts = [_formula(branch.body, {**names, **own}) for branch, own in zip(branches, points, strict=True)]
    for (branch, first), (other, second) in itertools.combinations(zip(branches, points, strict=True), 2):
        if branch is other:
            parts.append(_applied("or", [f"(distinct {first[v]} {second[v]})" for v in first], "false"))
    bound = " ".join(f"({name} Real)" for own in points for name in own.values())
    return f"(exists ({bound}) {_applied('and', parts)})" if bound else _applied("and", parts)


def _term(value: Expr, names: Mapping[Symbol, str]) -> str:
    if isinstance(value, Symbol):
        return names.get(value) or _name(value)
    if value.is_Rational:
        size = str(abs(value.p)) if value.q == 1 else f"(/ {abs(value.p)} {value.q})"
        return f"(- {size})" if value < 0 else size
    if isinstance(value, sympy.Pow):
        return _applied("*", [_term(value.base, names)] * int(value.exp))
    return _applied("+" if value.is_Add else "*", [_term(part, names) for part in value.args])
