"""The concavity that proves a solution of Pontryagin's conditions to be optimal."""

from collections.abc import Sequence
from itertools import combinations

import sympy
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish.algebra.decide import proves
from symfish.algebra.expressions import derivative, guards_of, size
from symfish.algebra.matrices import determinant
from symfish.algebra.simplify import compose, factored, is_zero
from symfish.analysis.control.laws import has_corners
from symfish.analysis.control.problem import ControlProblem
from symfish.analysis.control.results import Sufficiency
from symfish.effort_limits import MAX_CONCAVE_VARIABLES, MAX_CONCAVITY_SIZE


def sufficiency(problem: ControlProblem) -> Sufficiency | None:
    """For a problem in current value, among paths whose signed states stay positive."""
    variables, inside = (*problem.model.states, *problem.controls), problem.inside
    if problem.horizon is None and not proves(inside, problem.discount > 0):
        return None
    parts = (problem.hamiltonian, problem.terminal)
    guards = (*(guard for part in parts for guard in guards_of(part)), *problem.model.hidden_guards)
    if any(has_corners(part, *variables) for part in parts) or not all(
        proves(inside, g.condition) for g in guards
    ):
        return None
    if _is_concave(problem.sense * problem.terminal, variables, inside):
        for sign in (0, 1, -1):
            signed = sympy.And(inside, *(sign * costate >= 0 for costate in problem.adjoints))
            if _is_concave(problem.sense * problem.hamiltonian, variables, signed):
                return Sufficiency("Mangasarian", sign)
    return Sufficiency("most rapid approach") if _has_turnpike(problem) else None


def _is_concave(value: Expr, variables: Sequence[Symbol], given: Boolean) -> bool:
    """No principal minor of minus the Hessian is negative, on a convex set."""
    rows = [[factored(-derivative(derivative(value, a), b)) for b in variables] for a in variables]
    curved = [i for i, row in enumerate(rows) if any(row)]
    if len(curved) > MAX_CONCAVE_VARIABLES or any(rows[i][i] == 0 for i in curved):
        return False
    for chosen in (c for count in range(len(curved)) for c in combinations(curved, count + 1)):
        minor = factored(determinant([[rows[i][j] for j in chosen] for i in chosen]))
        if size(minor) > MAX_CONCAVITY_SIZE or not proves(given, minor >= 0):
            return False
    return True


def _has_turnpike(problem: ControlProblem) -> bool:
    """With one state and one linear control, the integrand is profit(x) - price(x) x'.

    By parts, the objective is a constant plus the discounted integral of W(x), where W' = profit' - discount
    price. If W is strictly concave, the nearer x is to its peak the better. A price that does not fall keeps
    the term at infinity from helping a rival path.
    """
    if problem.horizon or not problem.is_autonomous or len(problem.costates) + len(problem.bounds) > 2:
        return False
    ((x, rate),), (u,) = problem.model.equations.items(), problem.controls
    gain = problem.sense * problem.integrand
    push, pay = derivative(rate, u), derivative(gain, u)
    if is_zero(push) or not (is_zero(derivative(push, u)) and is_zero(derivative(pay, u))):
        return False
    price = factored(-pay / push)
    profit = factored(compose(gain + price * rate, {u: sympy.S.Zero}))
    bend = factored(derivative(derivative(profit, x) - problem.discount * price, x))
    needs = (sympy.Ne(push, 0), derivative(price, x) >= 0, bend < 0)
    return size(bend) <= MAX_CONCAVITY_SIZE and all(proves(problem.inside, need) for need in needs)
