"""The one small edit, if any, that makes a formula hold under some reading.

All the edits of one place are tried at once, as a further axis of its values.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from symfish.audit import Path, formula_slips, node_at, printed_parts, told, with_node
from symfish.effort_limits import MAX_SLIP_NODES
from symfish.language import tree
from symfish.language.tree import Name, Node
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Array, Defined, Floats, NoValueError, Truths
from symfish.manuscript.recognition.names import Statement

Test = Callable[[Floats, Statement], Truths]
"""For each way in which it might hold, along the last axis, whether it does."""

_LOST_NAME = 1.75
_MOST_RENAMINGS = 3000
_OPERATIONS: dict[str, Callable[[Array, Array], Array]] = {
    "*": np.multiply,
    "/": np.divide,
    "+": np.add,
    "-": np.subtract,
}


@dataclass(frozen=True)
class Slip:
    root: int | str
    """The number of the side that it is in, or the name of the definition."""
    path: Path
    new: Node
    cost: float
    way: int
    """In which it then holds."""

    def tree_in(self, statement: Statement) -> Node:
        return (
            statement.sides[self.root]
            if isinstance(self.root, int)
            else statement.definitions[self.root].body
        )

    def applied(self, statement: Statement) -> Statement:
        body = with_node(self.tree_in(statement), self.path, self.new)
        if isinstance(self.root, int):
            return statement.stating(
                *(body if i == self.root else side for i, side in enumerate(statement.sides))
            )
        return replace(statement, definitions=statement.definitions | {self.root: Defined((), body)})

    def summary(self, statement: Statement) -> str:
        return told(self.tree_in(statement), self.path, self.new, self.cost).summary

    def changed_names(self, statement: Statement) -> tuple[set[str], set[str]]:
        """Those that it brings in, and those that it takes out."""
        old, new = (
            [p.name for p in tree.walk(n) if isinstance(p, Name)]
            for n in (node_at(self.tree_in(statement), self.path), self.new)
        )
        return {n for n in new if new.count(n) > old.count(n)}, {
            n for n in old if old.count(n) > new.count(n)
        }


def slips(
    statement: Statement, roots: Sequence[int | str], floats: Floats, names: Sequence[str], test: Test
) -> list[Slip]:
    """The cheapest first. `names` are those that may have been lost, or mistaken for one another."""
    found: list[Slip] = []
    budget = MAX_SLIP_NODES
    columns = np.array([np.broadcast_to(floats.number(Name(name)), floats.points.size) for name in names])
    test(floats, statement)
    for root in roots:
        whole = Slip(root, (), trees.ZERO, 0, 0).tree_in(statement)
        parts = _editable(whole, floats)
        if (budget := budget - len(parts)) < 0:
            break
        users = _users(root, statement) if isinstance(root, str) else set()
        stale = (
            [
                node
                for node, _ in floats.known.values()
                if not users.isdisjoint(trees.names(node) | trees.functions(node))
            ]
            if users
            else []
        )
        if any(_moves_points(node, floats) for node in stale):
            continue
        edits: dict[Path, list[tuple[Node, float]]] = defaultdict(list)
        for path, new, cost in formula_slips(whole, names):
            edits[path].append((new, cost))
        for path, node in parts:
            try:
                own = floats.number(node)
                values = [floats.number(new) for new, _ in edits[path]] + [2 * own]
                trial = np.concatenate(
                    [values, *(operation(own, columns) for operation in _OPERATIONS.values())]
                )
                above = [node_at(whole, path[:depth]) for depth in range(len(path))]
                holds = test(_with_values(floats, [*stale, *above], node, trial), statement)
            except NoValueError:
                continue
            for index, way in np.argwhere(holds) if holds.ndim == 2 else ():
                if node != trees.ONE or index < len(edits[path]):
                    new, cost = _edit(node, edits[path], names, int(index))
                    # A factor that a name lacks is lacking in its formula, if that is still in doubt.
                    cost += 0.2 * isinstance(root, str) + 0.3 * (
                        isinstance(node, Name) and node.name in roots
                    )
                    found.append(Slip(root, path, new, cost, int(way)))
    return sorted(found, key=lambda slip: (slip.cost, slip.way, -len(slip.path)))


def _moves_points(node: Node, floats: Floats) -> bool:
    """Its parts are evaluated at other points, which the trial values do not reach."""
    return isinstance(node, tree.Call) and node.function in ("diff", "rate", "at", *floats.definitions)


def _editable(whole: Node, floats: Floats) -> list[tuple[Path, Node]]:
    parts = list(printed_parts(whole))
    closed = [path for path, node in parts if _moves_points(node, floats)]
    return [
        (path, node)
        for path, node in parts
        if not any(path[:-1][: len(top)] == top != path for top in closed)
    ]


def _users(name: str, statement: Statement) -> set[str]:
    """The name, and the definitions that rest on it."""
    found = {name}
    while more := {n for n, d in statement.definitions.items() if trees.names(d.body) & found} - found:
        found |= more
    return found


def _with_values(floats: Floats, stale: Sequence[Node], edited: Node, values: Array) -> Floats:
    trial = Floats(floats.model, floats.points, floats.definitions)
    trial.known = floats.known | {id(edited): (edited, values)}
    for node in stale:
        trial.known.pop(id(node), None)
    return trial


def _edit(
    node: Node, listed: Sequence[tuple[Node, float]], names: Sequence[str], index: int
) -> tuple[Node, float]:
    if index < len(listed):
        return listed[index]
    factor = tree.Group(node) if tree.is_sum(node) else node
    if index == len(listed):
        return tree.Binary("*", trees.number(2), factor), 1.5
    operation, name = divmod(index - len(listed) - 1, len(names))
    sign = list(_OPERATIONS)[operation]
    return tree.Binary(sign, factor if sign in "*/" else node, Name(names[name])), _LOST_NAME  # type: ignore[arg-type]


def renamings(
    statement: Statement, strangers: Sequence[str], floats: Floats, names: Sequence[str], test: Test
) -> Iterator[tuple[dict[str, str], int]]:
    """Ways to read the strangers as names of the model, each with the way in which the formula then holds."""
    if not strangers or len(names) ** len(strangers) > _MOST_RENAMINGS:
        return
    choices = list(itertools.product(names, repeat=len(strangers)))
    columns = {name: np.broadcast_to(floats.number(Name(name)), floats.points.size) for name in names}
    moved = {
        stranger: np.array([columns[choice[i]] for choice in choices]) for i, stranger in enumerate(strangers)
    }
    holds = test(floats.at(moved), statement)
    for index, way in np.argwhere(holds) if holds.ndim == 2 else ():
        yield dict(zip(strangers, choices[index], strict=True)), int(way)
