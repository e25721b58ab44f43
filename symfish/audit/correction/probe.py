"""Trees evaluated in floating point at all samples at once, to sift thousands of candidates."""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray
from sympy import Expr, Symbol

from symfish.algebra.decide import formula as f
from symfish.algebra.decide import holds_at
from symfish.algebra.expressions import TABLE, evaluate_floats
from symfish.audit.meaning import has_two_signs
from symfish.audit.question import Question
from symfish.audit.samples import Sample
from symfish.errors import InputError
from symfish.language import tree
from symfish.language.tree import Node

Values = NDArray[np.float64]
Truths = NDArray[np.bool_]
_TOLERANCE = 1e-8
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_FUNCTIONS = {
    entry.name: getattr(np, entry.numpy) for entry in TABLE.values() if entry.numpy and entry.arity == 1
}
_FUNCTIONS |= {"sqrt": np.sqrt, "cbrt": np.cbrt}


def close(left: Values, right: Values) -> Truths:
    return np.asarray(np.abs(left - right) <= _TOLERANCE * (np.abs(left) + np.abs(right)) + _TOLERANCE**1.3)


def arithmetic(node: Node, values: Callable[[Node], Values]) -> Values | None:
    """The values of a sum, a product, a power or a known function, from those of its parts."""
    match node:
        case tree.Group(inner) | tree.Marked(inner) | tree.Unary("+", inner):
            return values(inner)
        case tree.Unary("-", inner):
            return -values(inner)
        case tree.Binary(sign, left, right) if sign in _ARITHMETIC:
            result: Values = _ARITHMETIC[sign](values(left), values(right))
            return result
        case tree.Binary("^", left, right):
            return _real_power(values(left), values(right))
        case tree.Call(name, (argument,), 0) if name in _FUNCTIONS:
            return np.asarray(_FUNCTIONS[name](values(argument)))
        case tree.Call("min" | "max" as name, arguments, 0):
            return reduce(np.minimum if name == "min" else np.maximum, map(values, arguments))
    return None


class Probe:
    """Values and truths at the samples. What is not a plain number there is NaN."""

    def __init__(self, question: Question, samples: Sequence[Sample]) -> None:
        self.question = question
        self.samples = list(samples)
        self._columns = {v: np.array([s.floats[v] for s in samples], float) for v in question.context.order}
        self._values: dict[Node, Values] = {}
        self._by_identity: dict[int, tuple[Node, Values]] = {}
        """Candidates share all but one path of their trees, and a tree's own hash takes long."""
        self._compound: set[Node] = set()
        self._truths: dict[Node, Truths] = {}

    def of(self, value: Expr, arguments: Iterable[tuple[Symbol, Values]] = ()) -> Values:
        try:
            values = evaluate_floats([value], self._columns | dict(arguments), len(self.samples))[:, 0]
        except KeyError:
            values = np.full(len(self.samples), np.nan)
        return np.where(np.isinf(values), np.nan, values)

    def values(self, node: Node) -> Values:
        if id(node) not in self._by_identity:
            self._by_identity[id(node)] = node, self._evaluated(node)
        return self._by_identity[id(node)][1]

    def _evaluated(self, node: Node) -> Values:
        is_own = isinstance(node, tree.Call) and self.question.context.declares(node.function)
        if not is_own and (result := arithmetic(node, self.values)) is not None:
            return result
        match node:
            case tree.Call(name, arguments, 0) if definition := self.question.context.definitions.get(name):
                if isinstance(definition.body, Expr) and len(arguments) == len(definition.arguments):
                    return self.of(
                        definition.body, zip(definition.arguments, map(self.values, arguments), strict=True)
                    )
        if node not in self._values and (counts := self._counts(node)) is not None:
            self._values[node] = counts
        if node not in self._values:
            value = self.symbolic(node)
            if not isinstance(value, Expr) or value.is_Matrix:
                self._compound.add(node)
            self._values[node] = self.of(sympy.nan if node in self._compound else value)
        return self._values[node]

    def _counts(self, node: Node) -> Values | None:
        """Those of a `count`, if each is finite and cheap."""
        if not (isinstance(node, tree.Call) and node.function == "count"):
            return None
        try:
            (branch,) = self.question.counted(node)
        except (InputError, ValueError):
            return None
        counts = np.array([sample.count(branch) for sample in self.samples], float)
        return counts if np.isfinite(counts).all() else None

    def symbolic(self, node: Node) -> Any:
        """The node's exact value; None if it has none, or holds a count or something in doubt."""
        if any(isinstance(part, tree.Call) and part.function == "count" for part in tree.walk(node)):
            return None
        reader = self.question.reader()
        try:
            value = reader.value(node)
        except InputError:
            return None
        is_unsure = any(doubt.where == f.TRUE for doubt in reader.side_conditions.doubts)
        return None if is_unsure else value

    def truths(self, node: Node) -> Truths:
        match node:
            case tree.Group(inner) | tree.Marked(inner):
                return self.truths(inner)
            case tree.Not(inner):
                return ~self.truths(inner)
            case tree.Logic(connective, operands):
                parts = [self.truths(operand) for operand in operands]
                if connective in ("and", "or"):
                    return np.asarray((np.all if connective == "and" else np.any)(parts, axis=0))
                return ~parts[0] | parts[1] if connective == "=>" else np.asarray(parts[0] == parts[1])
            case tree.Compare(operands, operators) if "~" not in operators and not any(
                map(has_two_signs, operands)
            ):
                sides = [self.values(operand) for operand in operands]
                if not any(
                    np.isnan(side).all() and self._is_compound(o)
                    for side, o in zip(sides, operands, strict=True)
                ):
                    return np.asarray(
                        np.all(
                            [compared(*link) for link in zip(sides, operators, sides[1:], strict=False)],
                            axis=0,
                        )
                    )
        if node not in self._truths:
            try:
                formula = self.question.meaning(node)
                is_fine = isinstance(node, tree.Compare) and "~" in node.operators  # finer than the tolerance
                found = [
                    holds_at(formula, s.exact) if is_fine else s.satisfies(formula) for s in self.samples
                ]
                self._truths[node] = np.array(found, dtype=bool)
            except InputError:
                self._truths[node] = np.zeros(len(self.samples), dtype=bool)
        return self._truths[node]

    def _is_compound(self, node: Node) -> bool:
        """Whether the node's NaN comes from a matrix, a count or the like, and not from arithmetic."""
        return any(part in self._compound for part in tree.walk(node))


def _real_power(base: Values, exponent: Values) -> Values:
    if not np.isnan(plain := base**exponent).any():
        return plain
    thirds = np.round(3 * exponent)
    is_cube_root = np.abs(3 * exponent - thirds) < _TOLERANCE
    return np.where((base < 0) & is_cube_root, np.cbrt(base) ** thirds, plain)


def compared(left: Values, sign: str, right: Values) -> Truths:
    same = close(left, right)
    apart = {"<": left < right, ">": left > right, "!": (left < right) | (left > right), "=": same}[sign[0]]
    return (apart | same) if sign in ("=", "<=", ">=") else (apart & ~same)
