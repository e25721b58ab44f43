"""The value of a formula at a point: a number, a matrix, a `EigenvaluesOf`, or None if it has none."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from typing import Any, Self

from symfish.audit.second_opinion import small_matrices
from symfish.audit.second_opinion.functions import FUNCTIONS, PI, WITH_POLES, power
from symfish.audit.second_opinion.numbers import ONE, ZERO, CannotTellError, Dual, PoleError, reciprocal
from symfish.audit.second_opinion.texts import Texts
from symfish.language import tree

_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_MOST_STEPS = 200_000
_MOST_BITS = 20_000


@dataclass
class Work:
    """What the evaluations for one claim share."""

    steps: int = 0
    derivatives: int = 0
    may_hide_pole: bool = False
    """A part was given up, so the point may be one that is left out."""
    two_signs: dict[int, tuple[tree.Node, bool]] = field(default_factory=dict)
    """Which nodes hold a ±, by their identity: hashing a tree takes as long as evaluating it."""


@dataclass(frozen=True)
class EigenvaluesOf:
    matrix: small_matrices.Matrix


class Values(ABC):
    """The text is taken to be well formed: the prover has read it, and has refused what has no meaning."""

    def __init__(self, texts: Texts, point: Mapping[str, Any], work: Work, upper: bool = True) -> None:
        self.texts, self.point, self.work = texts, point, work
        self.upper = upper
        """Whether ± is +."""
        self._known: dict[str, Any] = {}

    @abstractmethod
    def truth(self, node: tree.Node) -> bool | None: ...

    def moved(self, changes: Mapping[str, Any]) -> Self:
        return type(self)(self.texts, {**self.point, **changes}, self.work, self.upper)

    def value(self, node: Any) -> Any:
        self.work.steps += 1
        kind = type(node)
        if kind is tree.Name:
            return self.point[node.name] if node.name in self.point else self._name(node.name)
        if kind is tree.Number:
            return node.value
        if self.work.steps > _MOST_STEPS:
            raise CannotTellError
        if kind is tree.Binary:
            first, steps = tree.chain(node)
            result = self.value(first)
            for step in steps:
                result = self._combined(step.operator, result, self.value(step.right))
            if type(result) is Fraction and max(map(int.bit_length, result.as_integer_ratio())) > _MOST_BITS:
                raise CannotTellError
            return result
        if kind is tree.Group or kind is tree.Marked:
            return self.value(node.inner)
        if kind is tree.Call:
            return self._call(node)
        if kind is tree.Unary:
            is_minus = self._chosen(node.operator) == "-"
            return self._combined("*", -ONE if is_minus else ONE, self.value(node.operand))
        if kind is tree.Listing:
            rows = [item.items if isinstance(item, tree.Listing) else (item,) for item in node.items]
            entries = [[self.value(entry) for entry in row] for row in rows]
            return None if any(entry is None for row in entries for entry in row) else entries
        if kind is tree.Index:
            matrix, indices = self.value(node.base), [self.whole(index) - 1 for index in node.indices]
            if matrix is None:
                return None
            row = matrix[indices[0]] if len(indices) == 2 else [entry for row in matrix for entry in row]
            return row[indices[-1]]
        raise CannotTellError

    def whole(self, node: tree.Node) -> int:
        if type(number := self.value(node)) is not Fraction:
            raise CannotTellError
        return int(number)

    def _chosen(self, sign: str) -> str:
        return sign if sign not in "±∓" else "+" if self.upper == (sign == "±") else "-"

    def _combined(self, sign: str, left: Any, right: Any) -> Any:
        self.work.steps += 1
        if type(left) is type(right) is Fraction and sign in _ARITHMETIC:  # most are
            return _ARITHMETIC[sign](left, right)
        sign = self._chosen(sign)
        if sign == "/":
            if right is None:
                raise CannotTellError  # a factor of it may be zero all the same
            sign, right = "*", reciprocal(right)
        if left is None or right is None:
            if sign == "^" and not (type(right) is Fraction and right >= 0):
                raise CannotTellError
            return None
        if type(left) is EigenvaluesOf or type(right) is EigenvaluesOf:
            raise CannotTellError
        if type(left) is not list and type(right) is not list:
            return power(left, right) if sign == "^" else _ARITHMETIC[sign](left, right)
        if sign == "^":
            result = small_matrices.diagonal([ONE] * len(left))
            factor = small_matrices.inverse(left) if right < 0 else left
            for _ in range(abs(int(right))):
                result = small_matrices.product(result, factor)
            return result
        if sign != "*":
            if type(left) is not type(right) or (len(left), len(left[0])) != (len(right), len(right[0])):
                raise CannotTellError
            return [list(map(_ARITHMETIC[sign], *rows)) for rows in zip(left, right, strict=True)]
        if type(left) is type(right):
            return small_matrices.product(left, right)
        matrix, factor = (left, right) if type(left) is list else (right, left)
        return [[factor * entry for entry in row] for row in matrix]

    def _name(self, name: str) -> Any:
        if name in self.texts.defined:
            return self.named(name)
        if name in ("J", "jacobian"):
            return self.jacobian()
        if name == "pi":
            return PI
        raise CannotTellError

    def named(self, name: str) -> Any:
        if name not in self._known:
            self._known[name] = self.read(name, self.value)
        return self._known[name]

    def read(self, name: str, evaluate: Callable[[tree.Node], Any]) -> Any:
        """The value or truth of a text. One that was composed does not show why it has none."""
        text = self.texts.text_of(name)
        if text.trusted is None:
            return evaluate(text.body)
        try:
            found = evaluate(text.body) if self.truth(text.trusted) else None
        except PoleError:
            found = None
        if found is None:
            raise CannotTellError
        return found

    def rates(self) -> list[Any]:
        return [self.named(f"{state}'") for state in self.texts.states]

    def jacobian(self) -> small_matrices.Matrix:
        if "the Jacobian" not in self._known:
            columns = [self.slope(lambda at: [at.rates()], {x: ONE})[0] for x in self.texts.states]
            self._known["the Jacobian"] = [list(row) for row in zip(*columns, strict=True)]
        return list(self._known["the Jacobian"])

    def slope(self, evaluate: Callable[[Self], Any], direction: Mapping[str, Any]) -> Any:
        """The derivative of a number or matrix as the variables move at these speeds."""
        if not direction.keys() <= self.point.keys():
            raise CannotTellError
        self.work.derivatives += 1
        order = self.work.derivatives

        def part(found: Any) -> Any:
            if found is None:
                raise CannotTellError  # the derivative's formula may have a pole there
            if type(found) is list:
                return list(map(part, found))
            return found.slope if type(found) is Dual and found.order == order else ZERO

        return part(evaluate(self.moved({x: Dual(order, self.point[x], v) for x, v in direction.items()})))

    def _derivative(self, evaluate: Callable[[Self], Any], variable: str, times: int) -> Any:
        if times == 0:
            return evaluate(self)
        return self.slope(lambda at: at._derivative(evaluate, variable, times - 1), {variable: ONE})

    def along_orbits(self, node: tree.Node) -> Any:
        if isinstance(node, tree.Name) and node.name in self.texts.states:
            return self.named(f"{node.name}'")
        try:  # a rate counts only if the formula depends on its state, which the text does not show
            speeds = dict(zip(self.texts.states, self.rates(), strict=True))
            speeds |= {costate: self.named(f"{costate}'") for costate in self.texts.costates}
        except PoleError:
            raise CannotTellError from None
        if any(speed is None for speed in speeds.values()):
            raise CannotTellError
        return self.slope(
            lambda at: at.value(node), speeds | ({self.texts.time: ONE} if self.texts.time else {})
        )

    def entered(self, node: tree.Call) -> Self:
        """The point inside a defined function, `at` or a word with a state."""
        if node.function in self.texts.defined:
            pairs = list(zip(self.texts.text_of(node.function).arguments, node.arguments, strict=True))
        else:
            pairs = bindings(node, self.texts)
        changes = {name: self.value(value) for name, value in pairs}
        if any(value is None for value in changes.values()):
            raise CannotTellError  # the inside may have a pole all the same
        return self.moved(changes)

    def _call(self, node: tree.Call) -> Any:
        name, arguments = node.function, node.arguments
        if name in self.texts.defined:
            inner, first = self.entered(node), self.texts.text_of(name).arguments[0]
            return inner._derivative(lambda at: at.named(name), first, node.primes)
        if name in FUNCTIONS:
            values = [self.value(argument) for argument in arguments]
            if all(value is not None for value in values):
                return FUNCTIONS[name](*values)
            if name in WITH_POLES:
                raise CannotTellError
            return None
        match name, arguments:
            case "piecewise", _:
                return self._piecewise(arguments)
            case "at", (inside, *_):
                return self.entered(node).value(inside)
            case "J" | "jacobian", _:
                return self.entered(node).jacobian()
            case "rate", (inside,):
                return self.along_orbits(inside)
            case "diff", (inside, tree.Name(variable), *order):
                times = self.whole(order[0]) if order else 1
                return self._derivative(lambda at: at.value(inside), variable, times)
            case "divergence", (multiplier,):
                fluxes = {x: tree.Binary("*", multiplier, rate_of(x)) for x in self.texts.states}
                return sum(self.value(tree.Call("diff", (flux, tree.Name(x)))) for x, flux in fluxes.items())
            case "sensitivity", (inside, tree.Name() as variable):
                slope = tree.Binary("*", variable, tree.Call("diff", arguments))
                return self.value(tree.Binary("/", slope, inside))
            case "trace" | "det" | "inverse" | "eigenvalues", (inside,):
                of_matrix = {
                    "trace": small_matrices.trace,
                    "det": small_matrices.determinant,
                    "inverse": small_matrices.inverse,
                    "eigenvalues": EigenvaluesOf,
                }
                return None if (matrix := self.value(inside)) is None else of_matrix[name](matrix)
            case "payoff", (tree.Name(effort),):
                return self.named(f"payoff({effort})")
            case "rootof", (polynomial, index):
                ascending = _coefficients(polynomial)
                roots, place = small_matrices.real_roots(tuple(ascending[::-1])), self.whole(index)
                if place <= len(roots):
                    return roots[place - 1]
        raise CannotTellError

    def _piecewise(self, arguments: tuple[tree.Node, ...]) -> Any:
        for piece, condition in zip_longest(arguments[::2], arguments[1::2]):
            if (holds := condition is None or self.truth(condition)) is None:
                raise CannotTellError
            if holds:
                return self.value(piece)
        return None


def rate_of(state: str) -> tree.Node:
    return tree.Call("rate", (tree.Name(state),))


def bindings(node: tree.Call, texts: Texts) -> list[tuple[str, tree.Node]]:
    """The names and formulas of at(f, x = a), or of a word with a state, as in stable(k, 0)."""
    if node.function != "at":
        return list(zip(texts.states, node.arguments, strict=True))
    sides = (tree.children(argument) for argument in node.arguments[1:])
    return [(name.name, value) for name, value in sides if isinstance(name, tree.Name)]


def _coefficients(node: tree.Node) -> list[Fraction]:
    """Of a polynomial in one variable that is written term by term, from the constant up."""
    match node:
        case tree.Number(value):
            return [value]
        case tree.Name():
            return [ZERO, ONE]
        case tree.Unary("-", inner):
            return [-c for c in _coefficients(inner)]
        case tree.Binary("^", tree.Name(), tree.Number(degree)):
            return [*[ZERO] * int(degree), ONE]
        case tree.Binary("*", tree.Number(factor), inner) if factor:
            return [factor * c for c in _coefficients(inner)]
        case tree.Binary("*", tree.Unary("-", first), inner):
            return [-c for c in _coefficients(tree.Binary("*", first, inner))]
        case tree.Binary("+" | "-" as sign, left, right):
            pairs = zip_longest(_coefficients(left), _coefficients(right), fillvalue=ZERO)
            if (total := [_ARITHMETIC[sign](a, b) for a, b in pairs])[-1]:
                return total
    raise CannotTellError
