"""A paper's formulas in floating point, at many points at once. This finds readings, and proves none."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from symfish.algebra.expressions import derivative, evaluate_floats
from symfish.analysis.thresholds import infection_of
from symfish.audit import arithmetic, compared
from symfish.errors import SymfishError
from symfish.language import tree
from symfish.language.tree import Node
from symfish.manuscript.recognition import trees
from symfish.model import Model

Array = NDArray[np.float64]
Truths = NDArray[np.bool_]
_STEP = 2e-3
_STENCIL = {-3: -1 / 60, -2: 3 / 20, -1: -3 / 4, 1: 3 / 4, 2: -3 / 20, 3: 1 / 60}
_TOLERANCE = 2e-8


class NoValueError(Exception):
    """The formula has no meaning that can be tried; the message says why."""


@dataclass(frozen=True)
class Defined:
    arguments: tuple[str, ...]
    body: Node


class Points(dict[str, Array]):
    """A column of values for each name. A name that has none gets random ones, the same in every run."""

    def __init__(self, columns: Mapping[str, Array], size: int) -> None:
        super().__init__(columns)
        self.size = size
        self.jacobian: Array | None = None
        """That of the one model whose points they are, once it has been worked out."""

    def __missing__(self, name: str) -> Array:
        self[name] = np.exp(np.random.default_rng(zlib.crc32(name.encode())).normal(-0.2, 0.5, self.size))
        return self[name]

    def moved(self, columns: Mapping[str, Array]) -> Points:
        return Points({**self, **columns}, self.size)

    def at(self, rows: Any) -> Points:
        return Points({name: column[rows] for name, column in self.items()}, len(np.arange(self.size)[rows]))

    @staticmethod
    def stacked(parts: Sequence[Points]) -> Points:
        names = {name for part in parts for name in part}
        columns = {name: np.concatenate([part[name] for part in parts]) for name in names}
        return Points(columns, sum(part.size for part in parts))


@dataclass(frozen=True)
class Matrix:
    entries: Array
    """The last two axes are its rows and columns."""


def model_floats(model: Model, formulas: Sequence[sympy.Basic], points: Points) -> Array:
    """The last axis runs through the formulas."""
    symbols = [*model.signs, *filter(None, [model.time])]
    columns = np.broadcast_arrays(*(points[symbol.name] for symbol in symbols))
    flat = {symbol: column.ravel() for symbol, column in zip(symbols, columns, strict=True)}
    values: Array = evaluate_floats(formulas, flat, columns[0].size)
    return values.reshape(*columns[0].shape, len(formulas))


def agree(left: Array, right: Array) -> Truths:
    return np.asarray(np.abs(left - right) < _TOLERANCE * (np.abs(left) + np.abs(right) + 0.05))


def eigenvalues(square: Array) -> NDArray[np.complex128]:
    """NaN where the matrix has no value."""
    is_finite = np.asarray(np.isfinite(square).all(axis=(-2, -1)))
    found = np.linalg.eigvals(np.where(is_finite[..., None, None], square, 0)).astype(complex)
    return np.where(is_finite[..., None], found, np.nan)


class Floats:
    """The values of trees at `points`. Those `fixed` for some nodes, by id, may have a further axis."""

    def __init__(self, model: Model, points: Points, definitions: Mapping[str, Defined]) -> None:
        self.model, self.points, self.definitions = model, points, definitions
        self.known: dict[int, tuple[Node, Any]] = {}
        self.pending: set[str] = set()

    def number(self, node: Node) -> Array:
        value = self.value(node)
        if isinstance(value, Matrix):
            raise NoValueError("a number is needed where a matrix stands")
        return np.asarray(value)

    def matrix(self, node: Node, square: bool = True) -> Array:
        value = self.value(node)
        if not isinstance(value, Matrix) or (square and value.entries.shape[-1] != value.entries.shape[-2]):
            raise NoValueError("the matrix that it speaks of is not known")
        return value.entries

    def value(self, node: Node) -> Any:
        if id(node) not in self.known:
            for step in tree.chain(node)[1][:-1]:  # a long sum is too deep for recursion
                self.value(step)
            self.known[id(node)] = node, self._evaluated(node)
        return self.known[id(node)][1]

    def truths(self, node: Node) -> Truths:
        match node:
            case tree.Group(inner):
                return self.truths(inner)
            case tree.Logic("and" | "or" as connective, operands):
                parts = np.broadcast_arrays(*map(self.truths, operands))
                return np.asarray((np.all if connective == "and" else np.any)(parts, axis=0))
            case tree.Compare(operands, relations) if "~" not in relations:
                sides = list(map(self.number, operands))
                return np.asarray(
                    np.all(
                        [compared(*link) for link in zip(sides, relations, sides[1:], strict=False)], axis=0
                    )
                )
        raise NoValueError("it is no comparison")

    def at(self, columns: Mapping[str, Array]) -> Floats:
        definitions = {name: d for name, d in self.definitions.items() if name not in columns}
        return Floats(self.model, self.points.moved(columns), definitions)

    def rates(self) -> dict[str, Array]:
        values = model_floats(self.model, self.model.rates, self.points)
        return {state.name: values[..., index] for index, state in enumerate(self.model.states)}

    def jacobian(self) -> Array:
        if self.points.jacobian is None:
            values, size = (
                model_floats(self.model, list(self.model.jacobian), self.points),
                len(self.model.states),
            )
            self.points.jacobian = values.reshape(*values.shape[:-1], size, size)
        return self.points.jacobian

    def slope(self, node: Node, direction: Mapping[str, Array]) -> Array:
        """The derivative along a direction, by differences of the sixth order."""
        speeds = [
            np.abs(speed) / np.maximum(np.abs(self.points[name]), 0.05) for name, speed in direction.items()
        ]
        step = _STEP / np.maximum(np.max(np.broadcast_arrays(*speeds), axis=0), 1e-3)
        moved = (
            weight
            * self.at(
                {name: self.points[name] + k * step * speed for name, speed in direction.items()}
            ).number(node)
            for k, weight in _STENCIL.items()
        )
        return np.asarray(sum(moved) / step)

    def _evaluated(self, node: Node) -> Any:
        match node:
            case tree.Number(value):
                return np.full(self.points.size, float(value) if abs(value) < 1e300 else np.nan)
            case tree.Name(name):
                return self._named(name)
            case tree.Group(inner) | tree.Marked(inner) | tree.Unary("+", inner):
                return self.value(inner)
            case tree.Unary("-", inner) if isinstance(self.value(inner), Matrix):
                return Matrix(-self.value(inner).entries)
            case tree.Binary(sign, left, right) if any(
                isinstance(self.value(s), Matrix) for s in (left, right)
            ):
                return _combined(sign, self.value(left), self.value(right))
            case tree.Listing(items):
                rows = trees.rows_of(node) or [[item] for item in items]
                cells = np.broadcast_arrays(*(self.number(cell) for row in rows for cell in row))
                return Matrix(np.stack(cells, axis=-1).reshape(*cells[0].shape, len(rows), -1))
            case tree.Index(base, (tree.Number(row), tree.Number(column))):
                entries = self.matrix(base, square=False)
                if 0 < row <= entries.shape[-2] and 0 < column <= entries.shape[-1]:
                    return entries[..., int(row) - 1, int(column) - 1]
            case tree.Call(name) if name in self.definitions:
                return self._called(node)
            case tree.Call(name, arguments) if word := self._words().get(name):
                return word(*arguments)
        if (result := arithmetic(node, self.number)) is None:
            raise NoValueError(
                f"`{node.function}` is not evaluated" if isinstance(node, tree.Call) else "it is no formula"
            )
        return result

    def _named(self, name: str) -> Any:
        if name in self.definitions:
            if name in self.pending:
                raise NoValueError(f"`{name}` is defined in terms of itself")
            self.pending.add(name)
            try:
                return self.value(self.definitions[name].body)
            finally:
                self.pending.remove(name)
        if name == trees.JACOBIAN.name:
            return Matrix(self.jacobian())
        if name == trees.R0.name:
            return self._reproduction_number()
        if name == "infinity":
            raise NoValueError("it speaks of infinity")
        is_constant = name == "pi" and all(symbol.name != name for symbol in self.model.signs)
        return np.full(self.points.size, np.pi) if is_constant else self.points[name]

    def _called(self, node: tree.Call) -> Any:
        defined = self.definitions[node.function]
        if len(defined.arguments) != len(node.arguments) or (node.primes and len(node.arguments) != 1):
            raise NoValueError(f"`{node.function}` is defined with other arguments")
        body = defined.body
        for _ in range(node.primes):
            body = trees.call("diff", body, tree.Name(defined.arguments[0]))
        return self.at(dict(zip(defined.arguments, map(self.number, node.arguments), strict=True))).value(
            body
        )

    def _words(self) -> dict[str, Callable[..., Any]]:
        return {
            "rate": self._rate,
            "diff": self._diff,
            "at": self._at,
            "det": lambda node: (
                np.linalg.det(np.nan_to_num(self.matrix(node))) + 0 * self.matrix(node).sum((-2, -1))
            ),
            "trace": lambda node: np.trace(self.matrix(node), axis1=-2, axis2=-1),
            "spectral_radius": lambda node: np.abs(eigenvalues(self.matrix(node))).max(axis=-1),
            "root": lambda base, degree: self.number(base) ** (1 / self.number(degree)),
        }

    def _rate(self, node: Node) -> Array:
        rates = self.rates()
        if isinstance(node, tree.Name) and node.name in rates:
            return rates[node.name]
        is_timed = all(symbol.name != "t" for symbol in self.model.signs)
        return self.slope(node, rates | ({"t": np.ones(1)} if is_timed else {}))

    def _diff(self, node: Node, variable: Node, order: Node = trees.ONE) -> Array:
        if (
            not isinstance(variable, tree.Name)
            or variable.name in self.definitions
            or order not in map(trees.number, (1, 2))
        ):
            raise NoValueError("its derivative is by something that is no variable")
        inner = node if order == trees.ONE else trees.call("diff", node, variable)
        return self.slope(inner, {variable.name: np.ones(1)})

    def _at(self, node: Node, *settings: Node) -> Any:
        pairs = [s.operands for s in settings if isinstance(s, tree.Compare) and s.operators == ("=",)]
        columns = {name.name: self.number(value) for name, value in pairs if isinstance(name, tree.Name)}
        if len(columns) != len(settings) or not self.definitions.keys().isdisjoint(columns):
            raise NoValueError("the point at which it is taken is not known")
        return self.at(columns).value(node)

    def _reproduction_number(self) -> Array:
        """That of the point, where it is free of disease."""
        try:
            infection = infection_of(self.model)
        except SymfishError as error:
            raise NoValueError(error.message) from None
        sick, size = [self.model.states.index(x) for x in infection.infected], len(infection.infected)
        new = model_floats(self.model, _new_slopes(self.model), self.points)
        new = new.reshape(*new.shape[:-1], size, size)
        radius = np.abs(eigenvalues(new @ _inverse(new - self.jacobian()[..., sick, :][..., sick]))).max(
            axis=-1
        )
        return np.where(sum(self.points[x.name] for x in infection.infected) == 0, radius, np.nan)


@lru_cache(maxsize=32)
def _new_slopes(model: Model) -> list[sympy.Expr]:
    infection = infection_of(model)
    return [derivative(infection.new[x], y) for x in infection.infected for y in infection.infected]


def _inverse(square: Array) -> Array:
    if square.shape[-1] != square.shape[-2]:
        raise NoValueError("the sizes of its matrices do not fit")
    is_regular = np.abs(np.linalg.det(np.nan_to_num(square))) > 1e-14
    safe = np.where(is_regular[..., None, None], square, np.eye(square.shape[-1]))
    return np.where(is_regular[..., None, None], np.linalg.inv(safe), np.nan)


def _combined(sign: str, left: Any, right: Any) -> Matrix:
    first, second = (
        side.entries if isinstance(side, Matrix) else side[..., None, None] for side in (left, right)
    )
    are_matrices = isinstance(left, Matrix), isinstance(right, Matrix)
    if all(are_matrices) and sign in "+-" and first.shape[-2:] == second.shape[-2:]:
        return Matrix(first + second if sign == "+" else first - second)
    if all(are_matrices) and sign == "*" and first.shape[-1] == second.shape[-2]:
        return Matrix(first @ second)
    if (sign == "*" and not all(are_matrices)) or (sign == "/" and not are_matrices[1]):
        return Matrix(first * second if sign == "*" else first / second)
    is_power = sign == "^" and not are_matrices[1] and first.shape[-1] == first.shape[-2]
    if is_power and (second == -1).all():
        return Matrix(_inverse(first))
    raise NoValueError("the sizes of its matrices do not fit")
