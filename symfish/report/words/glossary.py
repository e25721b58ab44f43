"""What the words of the statement language mean, for a reader who has only the report."""

from collections.abc import Collection, Iterable

from symfish.language.tree import Call, Compare, Name, Node, walk
from symfish.report.document import Block, Bullets, Code, paragraph, say

_MEANINGS = {
    "equilibrium": "every rate is zero",
    "interior": "an equilibrium with every state positive",
    "stable": "an equilibrium whose eigenvalues all have negative real part",
    "unstable": "an equilibrium with an eigenvalue of positive real part",
    "saddle": "a hyperbolic equilibrium with eigenvalues on both sides of the imaginary axis",
    "hyperbolic": "an equilibrium with no eigenvalue on the imaginary axis",
    "hopf": "an equilibrium with one simple imaginary pair, and no other eigenvalue on the imaginary axis",
    "fold": "a saddle-node as the named parameter varies, with both of Sotomayor's conditions",
    "no_cycles": "no closed orbit lies where every state is positive",
    "has_cycle": "a closed orbit lies where every state is positive",
    "invariant": "no orbit that starts where the condition holds ever leaves that region",
    "bounded": "the orbit from the point exists for all later times and is bounded",
    "limsup": "the upper limit along the orbit from the point",
    "liminf": "the lower limit along the orbit from the point",
    "permanent": "every positive orbit ends up between the same two positive bounds",
    "count": "how many distinct states, or values of the names that follow it, meet the condition",
    "some": "the condition holds for some state, or for some values of the names that follow it",
    "every": "the condition holds for every state, or for all values of the names that follow it",
    "at": "the first argument, evaluated as the others say",
    "trajectory": "the quantity at the given time, along the orbit that starts at the point",
    "tends_to": "the orbit from the point converges to the given state, or to one that meets the condition",
    "solves": "the formula solves the model's differential equation",
    "conserved": "the quantity is constant along every orbit",
    "dulac": "the function is a Dulac multiplier",
    "payoff": "a player's pay-off at the equilibrium stock",
    "best": "the player's effort is a best response",
    "nash": "the efforts are a Nash equilibrium",
    "cooperative": "the efforts maximise the sum of the pay-offs",
    "hamiltonian": "the integrand plus the sum of each costate times the rate of its state",
    "pontryagin": "states and costates rest, and the Hamiltonian is stationary in each control",
    "extremal": "no control can better the Hamiltonian to first order within its bounds",
    "resultant": "the resultant of two polynomials in the last argument",
    "discriminant": "the discriminant of a polynomial in the last argument",
}
MADE_NAMES = {
    "attracting": "every eigenvalue of the fast subsystem has negative real part",
    "sustained_stock": "the equilibrium stock at a constant effort",
    "sustained_yield": "the catch at the equilibrium stock",
    "sustained_profit": "the profit at the equilibrium stock",
    "msy": "the maximum sustainable yield",
    "msy_effort": "the effort that gives the maximum sustainable yield",
    "mey": "the greatest sustained profit",
    "mey_effort": "the effort that gives the greatest sustained profit",
    "open_access_effort": "the effort at which the sustained profit turns negative",
    "total_effort": "the sum of the players' efforts",
    "total_catch": "the players' joint catch at the equilibrium stock",
    "wasted_effort": "by how much the total effort exceeds the least that gives the same catch",
}
"""What a reduction, a fishery or a game defines."""
_METHODS = {
    "identity": "the two sides cancel once the hypotheses are substituted",
    "sum of positive terms": "a rewritten form shows the sign",
    "factors and signs": "elimination and factoring leave only evident signs",
    "solver": "Z3's decision procedure for polynomial inequalities",
    "root counts on cells": "exact root counts on each cell of a cylindrical decomposition",
    "named roots": "each real root of a polynomial is made a variable",
    "intervals and slopes": "ball arithmetic and the signs of derivatives, on pieces of the range",
    "theorems of calculus": "the mean value theorem, that of Rolle, or a change of sign",
    "witness": "an exact point",
    "sign change": "a witness that is enclosed in a short interval",
}
THEOREMS = {
    "invariant region": "the field points out of no face of the region",
    "weighted total": "a differential inequality for a weighted total of the states",
    "comparison": "a differential inequality on the limit set",
    "limit set": "the equations that hold on the limit set leave one point",
    "Lyapunov function": "a function that never rises, with LaSalle's principle",
    "monotone system": "comparison with multiples of the equilibrium",
    "monotone totals": "enough bounded totals never turn",
    "linear system": "the eigenvalues of a linear system",
    "Poincaré-Bendixson": "the theorem on limit sets in the plane",
    "Dulac's criterion": "a multiplier that gives the divergence one sign",
    "index": "a closed orbit goes round an equilibrium that is no saddle",
    "persistence": "each face of the orthant repels",
    "average Lyapunov function": "a product of powers of the states grows on average in the boundary",
}
"""The methods whose findings hold a proof in words."""
_OF_A_POINT = frozenset({"equilibrium", "interior", "stable", "unstable", "saddle", "hyperbolic", "hopf"})


def methods_sentence(methods: Collection[str]) -> str:
    known = "; ".join(
        f"“{method}”, {text}" for method, text in (_METHODS | THEOREMS).items() if method in methods
    )
    return f"Each claim names the method of its proof{': ' * bool(known)}{known}."


def glossary_blocks(statements: Iterable[Node], declared: frozenset[str]) -> list[Block]:
    """The words that the statements use, less those that the author has `declared` as names."""
    nodes = [node for statement in statements for node in walk(statement)]
    used = {n.name if isinstance(n, Name) else n.function for n in nodes if isinstance(n, Name | Call)}
    used -= declared
    items = [
        say("{}: {}.", Code(word), text) for word, text in (_MEANINGS | MADE_NAMES).items() if word in used
    ]
    placed = any(isinstance(node, Call) and node.function in used & _OF_A_POINT for node in nodes)
    rounded = any(isinstance(node, Compare) and "~" in node.operators for node in nodes)
    blocks = paragraph(
        "A claim speaks of every state and parameter value that the model and its own hypotheses allow, "
        "unless it says “at some point”.",
        "An approximate equality means that the printed digits are the value, rounded or cut off." * rounded,
        "A word that is followed by coordinates speaks of that point." * placed,
        "The words in the claims mean the following." * bool(items),
    )
    return [*blocks, Bullets(tuple(items))] if items else blocks
