"""Each control's law: a clipped formula, or a switching function with its singular arc."""

from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from symfish.algebra.decide import sign_under
from symfish.algebra.expressions import KINKS, derivative, size
from symfish.algebra.signs import evident_sign
from symfish.algebra.simplify import factored, is_zero, reduced_factors, roots_in_closed_form, short_form
from symfish.analysis.control.elimination import Elimination
from symfish.analysis.control.problem import ControlProblem
from symfish.analysis.control.results import Law, SingularArc
from symfish.effort_limits import MAX_ARC_SIZE, MAX_CONCAVITY_SIZE, MAX_SINGULAR_ORDER


def has_corners(value: Expr, *variables: Symbol) -> bool:
    return any(part.has(*variables) for part in value.atoms(*KINKS))


def law_of(problem: ControlProblem, control: Symbol) -> Law:
    slope = derivative(problem.hamiltonian, control)
    law = Law(control, "unknown", short_form(slope), factored(derivative(slope, control)))
    if has_corners(problem.hamiltonian, control):
        return law
    if is_zero(law.curvature):
        return _with_arc(problem, replace(law, kind="linear"))
    sign = evident_sign(law.curvature, problem.inside) or sign_under(law.curvature, problem.inside)
    if sign == problem.sense:
        return replace(law, kind="extreme")
    roots = roots_in_closed_form(slope, control, problem.inside) or []
    roots = [root for root in roots if not _is_below(problem, control, root.value)] or roots
    law = replace(law, stationary=roots[0].value if len(roots) == 1 else None)
    if sign != -problem.sense:
        return law
    # A slope that is not linear may have no root, and then a formula for one does not tell the bound.
    if law.stationary is None or law.curvature.has(control):
        return replace(law, kind="regular")
    low, high = problem.bounds[control]
    formula = sympy.Max(low, law.stationary, evaluate=False) if low.is_finite else law.stationary
    formula = sympy.Min(high, formula, evaluate=False) if high.is_finite else formula
    return replace(law, kind="regular", formula=formula)


def _is_below(problem: ControlProblem, control: Symbol, value: Expr) -> bool:
    low = problem.bounds[control][0]
    return bool(low.is_finite) and evident_sign(factored(value - low), problem.inside) == -1


def _with_arc(problem: ControlProblem, law: Law) -> Law:
    """Differentiates the switching function until the control appears (Kelley's test).

    Each derivative is reduced by those before it, which vanish on the arc, and is `scale` times what is kept.
    """
    control, states, costates = law.control, problem.model.states, tuple(problem.adjoints)
    if has_corners(problem.hamiltonian, *states):
        return law
    known = Elimination((*states, *costates, *problem.controls, problem.time), problem.inside)
    value, scale = law.slope, sympy.S.One
    equations: list[Expr] = []
    for count in range(2 * MAX_SINGULAR_ORDER + 1):
        if size(value := known.at(value)) > MAX_ARC_SIZE or value == 0:
            break
        if value.has(control):
            arc = None if count % 2 else _arc(problem, control, known, equations, value, scale, count // 2)
            return replace(law, singular=arc)
        factors = known.factors(value) or []
        if not factors:
            return replace(law, is_bang_bang=_never_vanishes(problem, known, value * scale))
        # A second equation in the one unknown of an earlier one holds only at special parameter values.
        pinned = [names for e in equations if len(names := e.free_symbols & set(known.variables)) == 1]
        factors = [f for f in factors if f.free_symbols & set(known.variables) not in pinned]
        if len(factors) != 1 or factors[0].has(*problem.controls):
            break
        (kept,) = factors
        if (scale := known.at(scale * value / kept)).has(*problem.controls) or _divides(kept, scale):
            break
        if solved := known.solving(kept, costates) or known.solving(kept, problem.states_to_eliminate):
            known = solved
        else:
            equations.append(kept)
        value = problem.along_paths(kept)
    return law


def _divides(factor: Expr, value: Expr) -> bool:
    return any(base in (factor, -factor) for base, _ in reduced_factors(value)[1])


def _never_vanishes(problem: ControlProblem, known: Elimination, value: Expr) -> bool:
    """It must hold for all parameter values, and with no denominator that may be 0."""
    bottoms = (b for v in known.values.values() for b, power in reduced_factors(v)[1] if power < 0)
    return all(evident_sign(part, problem.inside) for part in (known.at(value), *bottoms))


def _arc(
    problem: ControlProblem,
    control: Symbol,
    known: Elimination,
    equations: list[Expr],
    last: Expr,
    scale: Expr,
    order: int,
) -> SingularArc | None:
    slope = derivative(last, control)
    if not is_zero(derivative(slope, control)):
        return None
    kelley = known.at((-1) ** order * scale * slope)
    equations = [known.at(equation) for equation in equations]
    signed = [value > 0 for x, value in known.values.items() if evident_sign(x, problem.inside)]
    free = (c for c in sympy.And.make_args(problem.inside) if not c.has(*known.values, *problem.controls))
    on_arc = sympy.And(*free, *signed, *(sympy.Eq(equation, 0) for equation in equations))
    sign = evident_sign(kelley, on_arc)
    if not sign and size(kelley) <= MAX_CONCAVITY_SIZE:
        sign = sign_under(kelley, on_arc)
    is_met = sign == -problem.sense if sign else None
    unknowns = {*problem.costates, *problem.adjoints} - known.values.keys()
    is_steady = problem.is_autonomous and len(unknowns) == len(equations) <= 1
    singular = factored(control - last / slope)
    return SingularArc(order, known.values, tuple(equations), singular, kelley, is_met, is_steady)
