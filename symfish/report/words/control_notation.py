"""How the formulas of a control problem are written: with letters for the costates and the Hamiltonian."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

import sympy
from sympy import Expr

from symfish.analysis.control import ControlProblem
from symfish.language.tree import Binary, Group, Name, Node, is_sum
from symfish.report.words.notation import Notation, call


@dataclass(frozen=True)
class ControlNotation(Notation):
    letters: Mapping[str, str] = field(default_factory=dict)
    """For each costate that the file does not name."""

    @staticmethod
    def steering(problem: ControlProblem, write: Notation) -> ControlNotation:
        own = {costate.name for costate in problem.adjoints}
        write = replace(
            write,
            order=tuple(p for p in write.order if p not in problem.bounds),
            states=(*problem.adjoints, *problem.controls, *write.states),
            names=write.names | own,
        )
        letter, states = write.fresh("lambda", "psi", "mu", "eta"), problem.model.states
        is_plain = all(x.name.isalpha() for x in states)
        letters = {
            costate.name: letter + f"_{x.name if is_plain else index}" * (len(states) > 1)
            for index, (x, costate) in enumerate(problem.costates.items(), 1)
            if "(" in costate.name
        }
        write = replace(write, names=write.names | {*letters.values()})
        return ControlNotation(**{f.name: getattr(write, f.name) for f in fields(write)}, letters=letters)

    def dressed(self, node: Node) -> Node:
        node = super().dressed(node)
        return replace(node, name=self.letters.get(node.name, node.name)) if isinstance(node, Name) else node

    @property
    def hamiltonian(self) -> Name:
        return Name(self.fresh("H", "L", "G"))

    def slope(self, control: Expr) -> Node:
        return call("diff", self.hamiltonian, self.tree(control))

    def product(self, first: Expr, second: Expr) -> Node:
        factor = self.tree(second)
        is_bracketed = is_sum(factor) or second.could_extract_minus_sign()
        return _times(self.tree(first), Group(factor) if is_bracketed else factor)


def _times(first: Node, second: Node) -> Node:
    if isinstance(second, Binary) and second.operator == "*":
        return Binary("*", _times(first, second.left), second.right)
    return Binary("*", first, second)


def fading(problem: ControlProblem) -> Expr:
    return sympy.exp(-problem.discount * problem.time)
