"""An adjoint equation of optimal control: its terms in the costates are the Jacobian's, for any objective."""

from __future__ import annotations

import re

from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import Context, Equation, recognise

COSTATE = re.compile(r"(lambda|psi|Psi)(?:_(\w+?))?(_star)?")
_DISCOUNTS = ("delta", "rho", "r")


def recognise_adjoint(context: Context, chain: Chain, right: Side) -> str | None:
    """As `recognise`, if the left side is the rate of a costate; else None."""
    costate = chain.sides[0].derivative_of
    found = COSTATE.fullmatch(costate)
    if not found or any(costate in system.names for system in context.systems):
        return None
    reasons = []
    for system in context.about(chain, [right])[:2]:
        is_numbered = (found[2] or "1").isdigit()
        labels = [str(i + 1) for i in range(len(system.states))] if is_numbered else system.states
        costates = [f"{found[1]}_{label}{found[3] or ''}" for label in labels] if found[2] else [costate]
        node = context.meanings.tree_of(right, chain, system).tree
        if costate not in costates or len(costates) != len(labels) or trees.names(node).isdisjoint(costates):
            continue
        # Other meanings of these names, such as eigenvalues, must not be put in.
        free = {name: Name(name + "_check" * (name in context.meanings.by_name)) for name in costates}
        node = trees.renamed(node, free)
        column, real = costates.index(costate), [name.name for name in free.values()]
        meant: Node = trees.enclosed(trees.substituted(node, dict.fromkeys(real, trees.ZERO)))
        for discount in [name for name in _DISCOUNTS if name in trees.names(node) - system.names][:1]:
            meant = tree.Binary("+", meant, tree.Binary("*", Name(discount), free[costate]))
        for row, name in enumerate(real):
            meant = tree.Binary("-", meant, tree.Binary("*", Name(name), trees.entry(row, column)))
        phrase = f"the adjoint equation of `{system.states[column]}`, in its terms with a costate"
        equation = Equation(
            chain,
            [meant, node],
            right.place,
            accuse="slip",
            is_identity=True,
            systems=[system],
            readings=lambda own: [own.general],
            real=real,
            kept=[0],
            assumes=False,
            phrase=phrase,
        )
        if not (reason := recognise(context, equation)):
            return ""
        reasons.append(reason)
    return reasons[0] if reasons else None
