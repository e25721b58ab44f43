"""The values of formulas in claims: numbers, matrices, and the words that have a value."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import sympy
from sympy import Expr, Symbol

from symfish import input_limits
from symfish.algebra.decide import atom
from symfish.algebra.decide import formula as f
from symfish.algebra.expressions import Guard, derivative, substituted
from symfish.algebra.matrices import Rows, determinant
from symfish.algebra.polynomials import discriminant, resultant
from symfish.algebra.simplify import is_zero
from symfish.analysis.criteria import spectral_radius
from symfish.audit.meaning.context import ClaimContext
from symfish.audit.meaning.known import Known
from symfish.audit.meaning.limits import limit
from symfish.audit.meaning.matrix_values import NO_RADIUS, Identity, inverse, radius_at_numbers
from symfish.audit.meaning.side_conditions import Doubt, Eigenvalues, Infinite, SideConditions
from symfish.language import tree
from symfish.language.evaluation import Evaluator
from symfish.language.source import Source
from symfish.language.words import BARE_WORDS

ORBIT = "the course of a trajectory, which algebra does not give"
_JACOBIAN = ("J", "jacobian")
_HIGHEST_MATRIX_POWER = 8


class FormulaReader(Evaluator):
    """Evaluates formulas, and keeps in `side_conditions` the conditions that their values rest on."""

    def __init__(self, source: Source, context: ClaimContext, given: f.Formula = f.TRUE) -> None:
        """Its formulas are right in the domain, where `given` holds."""
        super().__init__(source, context.definitions)
        self.known = Known(context.model).also(context.domain).also(given)
        self.context = context
        self.model = context.model
        self.side_conditions = SideConditions()
        self.upper_sign: bool | None = None
        """Which of the two readings of ± is meant."""
        self._arguments: tuple[tree.Node, ...] = ()

    @contextmanager
    def apart(self) -> Iterator[SideConditions]:
        """Gathers the conditions of the block apart from the others."""
        outer = self.side_conditions, self.guards
        self.side_conditions, self.guards = SideConditions(), []
        try:
            yield self.side_conditions
            self.side_conditions.add_guards(self.guards)
        finally:
            self.side_conditions, self.guards = outer

    @contextmanager
    def knowing(self, known: Known) -> Iterator[None]:
        outer, self.known = self.known, known
        try:
            yield
        finally:
            self.known = outer

    def moving(self, values: Mapping[Symbol, Expr]) -> AbstractContextManager[None]:
        """For a part in which the values are then put in. What is known of the others stays so."""
        moved = [name for name, value in values.items() if value != name]
        fixed = (atom(name - values[name], f.ZERO) for name in moved if not values[name].has(*moved))
        return self.knowing(self.known.without(moved).also(f.all_of(fixed)))

    @contextmanager
    def text_of(self, name: str) -> Iterator[tree.Node]:
        """That of a definition that is read in place. Errors point into it."""
        parsed = self.definitions[name].in_place
        assert parsed is not None
        outer, self.source = self.source, parsed.source
        try:
            yield parsed.tree
        finally:
            self.source = outer

    def is_text(self, node: tree.Node) -> bool:
        """Whether it names such a definition."""
        return isinstance(node, tree.Name) and bool(
            getattr(self.definitions.get(node.name), "in_place", None)
        )

    def value(self, node: tree.Node) -> Any:
        """A number, a matrix, an `Identity`, an `Eigenvalues` or an `Infinite`."""
        match node:
            case tree.Name(name) if self.is_text(node):
                with self.text_of(name) as text:
                    return self.value(text)
            case tree.Name("I") if not self.context.declares("I"):
                return Identity()
            case tree.Group(inner) | tree.Marked(inner) | tree.Unary("+", inner):
                return self.value(inner)
            case tree.Unary("±" | "∓") | tree.Binary("±" | "∓"):
                if self.upper_sign is None:
                    raise self.source.error("± has a meaning only inside a comparison", node.span)
                return self.value(
                    replace(node, operator="+" if self.upper_sign == (node.operator == "±") else "-")
                )
            case tree.Unary("-", operand):
                inner = self.value(operand)
                if isinstance(inner, Identity):
                    return Identity(-inner.factor)
                return Infinite(-inner.sign) if isinstance(inner, Infinite) else -self._finite(inner, operand)
            case tree.Listing():
                return self._listing(node)
            case tree.Index():
                return self._entry(node)
            case tree.Name(name) if not self.context.declares(name) and name not in BARE_WORDS - set(
                _JACOBIAN
            ):
                return self._constant(node)
            case tree.Call(name) if name not in self.definitions and (word := self._words().get(name)):
                return word(node)
        result = super().formula(node)
        if not isinstance(result, Expr | Identity) or (
            isinstance(node, tree.Name) and not self.context.declares(node.name)
        ):
            raise self.source.error("this is a statement, and a formula is needed here", node.span)
        return result

    def formula(self, node: tree.Node) -> Expr:
        value = self._finite(self.value(node), node)
        if isinstance(value, sympy.MatrixBase | Identity) and any(
            node is argument for argument in self._arguments
        ):
            raise self.source.error("this function takes a number, not a matrix", node.span)
        return value

    def _finite(self, value: Any, node: tree.Node) -> Any:
        if isinstance(value, Infinite | Eigenvalues):
            raise self.source.error("this can only be one side of a comparison", node.span)
        return value

    def number(self, node: tree.Node) -> Expr:
        if isinstance(value := self.formula(node), sympy.MatrixBase | Identity):
            raise self.source.error("a number is needed here, not a matrix", node.span, "J[1,2] is an entry.")
        return value

    def variable(self, node: tree.Node) -> Symbol:
        if (
            not isinstance(node, tree.Name)
            or not (value := self.number(node)).is_Symbol
            or value.name != node.name
        ):
            raise self.source.error("a state, a parameter or a `let` variable is needed here", node.span)
        return value

    def combine(self, node: tree.Binary, left: Any, right: Any) -> Any:
        if isinstance(left, Identity) or isinstance(right, Identity):
            return self._with_identity(node, left, right)
        matrices = [isinstance(side, sympy.MatrixBase) for side in (left, right)]
        if not any(matrices):
            return super().combine(node, left, right)
        if node.operator in "+-":
            fits = all(matrices) and left.shape == right.shape
        elif node.operator == "*":
            fits = not all(matrices) or left.cols == right.rows
        else:
            powers = range(-_HIGHEST_MATRIX_POWER, _HIGHEST_MATRIX_POWER + 1)
            is_small_power = not matrices[1] and right in powers and left.is_square
            fits = not matrices[1] and (node.operator == "/" or is_small_power)
        if not fits:
            raise self.source.error(f"the sizes of the two sides of {node.operator} do not fit", node.span)
        if node.operator == "^":
            return left**right if right >= 0 else self._inverse(left) ** -right
        return super().combine(node, left, right)

    def _with_identity(self, node: tree.Binary, left: Any, right: Any) -> Any:
        if isinstance(right, sympy.MatrixBase):
            return self.combine(node, left.beside(right, on_left=True), right)
        if isinstance(left, sympy.MatrixBase):
            return self.combine(node, left, right.beside(left, on_left=False))
        are_matrices = [isinstance(side, Identity) for side in (left, right)]
        if not (all(are_matrices) if node.operator in "+-" else node.operator == "*" or not are_matrices[1]):
            raise self.source.error(f"the sizes of the two sides of {node.operator} do not fit", node.span)
        return Identity(
            super().combine(node, *(s.factor if isinstance(s, Identity) else s for s in (left, right)))
        )

    def _inverse(self, matrix: sympy.MatrixBase) -> sympy.ImmutableMatrix:
        found, divisors = inverse(matrix)
        self.guards += [Guard("nonzero", divisor) for divisor in divisors]
        return found

    def radius(self, rows: Rows) -> Expr:
        """The spectral radius."""
        value = spectral_radius(rows, self.known.signs)
        return self.or_doubt(radius_at_numbers(rows, self.known) if value is None else value, NO_RADIUS)

    def or_doubt(self, value: Expr | None, reason: str) -> Expr:
        if value is None:
            self.side_conditions.doubts.append(Doubt(f.TRUE, reason))
        return sympy.S.One if value is None else value

    def _checked(self, node: tree.Binary, left: Any, right: Any) -> Any:
        if any(isinstance(side, sympy.MatrixBase | Identity) for side in (left, right)):
            return self.combine(node, left, right)
        return super()._checked(node, left, right)

    def call(self, node: tree.Call) -> Expr:
        outer, self._arguments = self._arguments, node.arguments
        result = super().call(node)
        self._arguments = outer
        return result

    def _piecewise(self, node: tree.Call) -> Expr:
        """Guards know their branch. What `at` and the like add to them does not: it is a doubt."""
        outer, self.side_conditions = self.side_conditions, SideConditions()
        try:
            value = super()._piecewise(node)
        finally:
            inner, self.side_conditions = self.side_conditions, outer
        conditions = (*inner.needs, *(pole.allowed for pole in inner.poles))
        doubts = [
            Doubt(f.negate(c), "a value that may be missing in one case of a `piecewise`") for c in conditions
        ]
        outer.add(SideConditions(doubts=[*inner.doubts, *doubts], counts=inner.counts))
        return value

    def _constant(self, node: tree.Name) -> Any:
        if node.name in _JACOBIAN:
            return self.jacobian()
        return (
            Infinite(sympy.S.One)
            if node.name == "infinity"
            else sympy.pi
            if node.name == "pi"
            else self.name(node)
        )

    def _listing(self, node: tree.Listing) -> sympy.ImmutableMatrix:
        rows = [item.items if isinstance(item, tree.Listing) else (item,) for item in node.items]
        if len({len(row) for row in rows}) != 1:
            raise self.source.error("the rows of this matrix differ in length", node.span)
        return sympy.ImmutableMatrix([[self.number(entry) for entry in row] for row in rows])

    def _entry(self, node: tree.Index) -> Expr:
        matrix = self.matrix(node.base, square=False)
        indices = [self.number(index) for index in node.indices]
        sizes = (len(matrix),) if len(indices) == 1 and 1 in matrix.shape else matrix.shape
        if len(indices) != len(sizes) or any(
            i not in range(1, n + 1) for i, n in zip(indices, sizes, strict=True)
        ):
            message = f"there is no such entry in a {matrix.rows} x {matrix.cols} matrix"
            raise self.source.error(message, node.span, "Rows and columns count from 1, as in J[1,2].")
        return matrix[indices[0] - 1] if len(indices) == 1 else matrix[indices[0] - 1, indices[1] - 1]

    def matrix(self, node: tree.Node, square: bool = True) -> sympy.ImmutableMatrix:
        value = self.formula(node)
        if not isinstance(value, sympy.MatrixBase) or (square and not value.is_square):
            hint = "J is a name in this model; write `jacobian`." if node == tree.Name("J") else ""
            raise self.source.error(f"a {'square ' * square}matrix is needed here", node.span, hint)
        return value

    def rates(self) -> tuple[Expr, ...]:
        return tuple(map(self.rate, self.model.stated_rates.values()))

    def jacobian(self) -> sympy.ImmutableMatrix:
        return self.jacobian_of(self.model.stated_rates)

    def along_orbits(self, value: Expr) -> Expr:
        """Beside costates a control varies in time. Only the Hamiltonian's rate does not feel how."""
        if (problem := self.context.control) and not is_zero(value - problem.hamiltonian):
            pushes = (derivative(value, u) for u in problem.controls if value.has(u))
            self.side_conditions.doubts += [
                Doubt(atom(push, f.NONZERO), "the rate of a control") for push in pushes if not is_zero(push)
            ]
        return self.change_of(value, {**self.model.stated_rates, **self.context.costates}, self.context.time)

    def divergence(self, multiplier: Expr) -> Expr:
        pairs = zip(self.rates(), self.model.states, strict=True)
        return sympy.Add(
            *(self.slope(multiplier * rate, [state], self.model.states) for rate, state in pairs)
        )

    def slope(self, value: Expr, variables: Sequence[Symbol], along: Collection[Symbol] = ()) -> Expr:
        if value.free_symbols & self.side_conditions.counts.keys():
            self.side_conditions.doubts.append(Doubt(f.TRUE, "the derivative of a count"))
        return super().slope(value, variables, along)

    def binding(self, node: tree.Call) -> dict[Symbol, Expr]:
        """The substitutions of at(X, x = a, y = b)."""
        found = {}
        for argument in node.arguments[1:] or (node,):
            if not isinstance(argument, tree.Compare) or argument.operators != ("=",):
                raise self.source.error("at needs substitutions", argument.span, "Write at(f, x = 1, y = 2).")
            found[self.variable(argument.operands[0])] = self.number(argument.operands[1])
        return found

    def coordinates(self, node: tree.Call) -> dict[Symbol, Expr]:
        """The state named by the arguments of a word, as in stable(k, 0)."""
        self.expect_arguments(node, len(self.model.states))
        return dict(zip(self.model.states, map(self.number, node.arguments), strict=True))

    def moved(self, value: Any, conditions: SideConditions, binding: dict[Symbol, Expr]) -> Any:
        """A value and its conditions, with a substitution made in both."""
        self.side_conditions.add(conditions.substituted(binding))
        if isinstance(value, Eigenvalues):
            return Eigenvalues(self.moved(value.matrix, SideConditions(), binding))
        if isinstance(value, Infinite):
            return Infinite(substituted(value.sign, binding))
        if isinstance(value, sympy.MatrixBase):
            return value.applyfunc(lambda entry: substituted(entry, binding))
        return substituted(value, binding)

    def _words(self) -> dict[str, Callable[[tree.Call], Any]]:
        return {
            **dict.fromkeys(_JACOBIAN, self._jacobian_at),
            "at": self._at,
            "diff": self._diff,
            "limit": self._limit,
            "trajectory": self._trajectory,
            **dict.fromkeys(("limsup", "liminf"), self._in_the_end),
            "payoff": lambda node: self.payoff(self.only(node)),
            "rate": lambda node: self.along_orbits(self.off_point(self.only(node))),
            "divergence": lambda node: self.divergence(self.off_point(self.only(node))),
            "trace": lambda node: sympy.Add(*self.matrix(self.only(node)).diagonal()),
            "det": lambda node: determinant(self.matrix(self.only(node)).tolist()),
            "eigenvalues": lambda node: Eigenvalues(self.matrix(self.only(node))),
            "inverse": lambda node: self._inverse(self.matrix(self.only(node))),
            "spectral_radius": lambda node: self.radius(self.matrix(self.only(node)).tolist()),
            "sensitivity": self._sensitivity,
            "resultant": partial(self._eliminant, resultant, 3),
            "discriminant": partial(self._eliminant, discriminant, 2),
        }

    def off_point(self, node: tree.Node) -> Expr:
        """A formula that is right at other states too."""
        with self.knowing(self.known.without([*self.model.states, *self.context.costates])):
            return self.number(node)

    def only(self, node: tree.Call) -> tree.Node:
        self.expect_arguments(node, 1)
        return node.arguments[0]

    def _jacobian_at(self, node: tree.Call) -> Any:
        with self.apart() as inner:
            matrix = self.jacobian()
        return self.moved(matrix, inner, self.coordinates(node))

    def _at(self, node: tree.Call) -> Any:
        binding = self.binding(node)
        with self.apart() as inner, self.knowing(self.known.without(binding)):
            value = self.value(node.arguments[0])
        return self.moved(value, inner, binding)

    def formula_around(self, node: tree.Node, variables: Collection[Symbol]) -> Expr:
        with self.knowing(self.known.near(variables)):
            return super().formula_around(node, variables)

    def _sensitivity(self, node: tree.Call) -> Expr:
        self.expect_arguments(node, 2)
        slope = self._diff(node)
        return (
            self.variable(node.arguments[1])
            * slope
            * self.power(self.number(node.arguments[0]), sympy.S.NegativeOne)
        )

    def _diff(self, node: tree.Call) -> Any:
        order = self.number(node.arguments[2]) if len(node.arguments) == 3 else 1
        if len(node.arguments) not in (2, 3) or order not in range(input_limits.DERIVATIVES + 1):
            hint = f"Write diff(f, x) or diff(f, x, 2), with an order up to {input_limits.DERIVATIVES}."
            raise self.source.error("diff needs a formula and a variable", node.span, hint)
        variables = [self.variable(node.arguments[1])] * int(order)
        value = self.formula_around(node.arguments[0], variables)
        names = [n for n in tree.walk(node.arguments[0]) if isinstance(n, tree.Name)]
        if set(variables) & set(self.model.parameters) and (
            value in self.model.states or any(n.starred for n in names)
        ):
            hint = "diff holds the states fixed. Differentiate the equilibrium's formula instead."
            raise self.source.error(
                "how an equilibrium moves with a parameter cannot be written so", node.span, hint
            )
        if variables[:1] == [self.context.time] and value.has(*self.model.states, *self.context.costates):
            hint = (
                "rate(f) is the change along an orbit; for a formula in t alone, name its start with `let`."
            )
            raise self.source.error("it is not clear whether the states move with t here", node.span, hint)
        if isinstance(value, sympy.MatrixBase):
            return value.applyfunc(lambda entry: self.slope(entry, variables))
        return self.slope(value, variables)

    def _eliminant(self, operation: Callable[..., Expr], arguments: int, node: tree.Call) -> Expr:
        self.expect_arguments(node, arguments)
        variable = self.variable(node.arguments[-1])
        try:
            return operation(*map(self.number, node.arguments[:-1]), variable)
        except ValueError:
            hint = "Multiply by the denominator first."
            raise self.source.error(
                f"{node.function} needs polynomials in {variable}", node.span, hint
            ) from None

    def _limit(self, node: tree.Call) -> Expr | Infinite:
        self.expect_arguments(node, 3)
        variable, target = self.variable(node.arguments[1]), self.value(node.arguments[2])
        if not isinstance(target, Infinite):
            target = self.number(node.arguments[2])
        with self.apart() as inner, self.knowing(self.known.without([variable])):
            value = self.number(node.arguments[0])
        result, conditions = limit(value, inner, variable, target, self.context)
        self.side_conditions.add(conditions)
        return result

    def refuse_costates(self, variables: Collection[Symbol], node: tree.Call) -> None:
        if not self.context.costates.keys().isdisjoint(variables):
            message = f"{node.function} follows the model with its controls held, and knows no costate"
            raise self.source.error(message, node.span)

    def _trajectory(self, node: tree.Call) -> Expr:
        self.expect_arguments(node, 2)
        with self.apart():
            value = self.off_point(node.arguments[0])
        self.refuse_costates(value.free_symbols, node)
        self.number(node.arguments[1])
        self.side_conditions.doubts.append(Doubt(f.TRUE, ORBIT))
        return value

    def _in_the_end(self, node: tree.Call) -> Expr:
        with self.apart():
            value = self.off_point(self.only(node))
        self.refuse_costates(value.free_symbols, node)
        with self.apart() as inner:
            self.rates()
        self.side_conditions.poles += inner.poles
        self.side_conditions.doubts.append(Doubt(f.TRUE, ORBIT))
        return value

    def payoff(self, node: tree.Node) -> Expr:
        effort = self.variable(node)
        if effort not in self.payoffs(node):
            raise self.source.error(f"{effort} is no player's effort", node.span)
        self.side_conditions.add_value(self.context.payoffs[effort])
        return self.context.payoffs[effort]

    def payoffs(self, node: tree.Node) -> dict[Symbol, Expr]:
        if not self.context.payoffs:
            raise self.source.error("this model has no game", node.span, "State one in a [model.game] table.")
        return dict(self.context.payoffs)
