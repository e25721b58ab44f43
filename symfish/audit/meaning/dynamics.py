"""The words that say something of the dynamics: equilibria and their kinds, cycles, solutions, games."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

import sympy
from sympy import Expr, Symbol

from symfish.algebra.decide import atom, compare, defined, free_variables, from_boolean, substitute
from symfish.algebra.decide import formula as f
from symfish.algebra.expressions import derivative
from symfish.algebra.matrices import characteristic_coefficients
from symfish.analysis.criteria import EIGENVALUE_CONDITIONS, fold_condition
from symfish.analysis.cycles import find_dulac
from symfish.audit.meaning import epidemics
from symfish.audit.meaning.at_numbers import points_at_numbers
from symfish.audit.meaning.branch_direction import branch_direction
from symfish.audit.meaning.formula_values import ORBIT
from symfish.audit.meaning.side_conditions import Doubt, SideConditions
from symfish.audit.meaning.spectra import spectrum_is
from symfish.audit.meaning.threshold_values import ThresholdReader
from symfish.errors import InputError
from symfish.language import tree

LINEAR_WORDS = (*EIGENVALUE_CONDITIONS, "fold")
"""The words that speak of the Jacobian at an equilibrium."""


class Reader(ThresholdReader, ABC):
    """What the words need of the statement reader."""

    @abstractmethod
    def statement(self, node: tree.Node) -> f.Formula: ...

    @abstractmethod
    def leaf(self, read: Callable[[], f.Formula]) -> f.Formula: ...

    @abstractmethod
    def branch(
        self, variables: Sequence[Symbol], read: Callable[[], f.Formula], in_domain: bool = True
    ) -> f.BoundSet: ...


def _require_autonomous(reader: Reader, node: tree.Node) -> None:
    if reader.model.time is not None:
        raise reader.source.error(
            "this word needs an autonomous model, and this one depends on time", node.span
        )


def equilibrium(reader: Reader, node: tree.Node) -> f.Formula:
    _require_autonomous(reader, node)
    return reader.leaf(lambda: f.all_of(atom(rate, f.ZERO) for rate in reader.rates()))


def interior(reader: Reader, node: tree.Node) -> f.Formula:
    return f.all_of([*(atom(state, f.POSITIVE) for state in reader.model.states), equilibrium(reader, node)])


def _linearised(word: str, reader: Reader, node: tree.Node) -> f.Formula:
    def read() -> f.Formula:
        return spectrum_is(word, reader.jacobian().tolist(), reader.known, reader.context.fresh)

    return f.both(equilibrium(reader, node), reader.leaf(read))


def _varied(reader: Reader, node: tree.Call) -> Symbol:
    if (parameter := reader.variable(reader.only(node))) not in reader.model.parameters:
        word = node.function
        raise reader.source.error(
            f"{word} needs the parameter that is varied", node.span, f"Write {word}(k)."
        )
    return parameter


def _branching(sign: f.Signs, reader: Reader, node: tree.Call) -> f.Formula:
    parameter = _varied(reader, node)
    return f.both(equilibrium(reader, node), reader.leaf(lambda: branch_direction(reader, parameter, sign)))


def disease_free(reader: Reader, node: tree.Node) -> f.Formula:
    reader.infected(node)
    at_rest = equilibrium(reader, node)
    return reader.leaf(lambda: epidemics.disease_free(reader.in_domain(), at_rest))


def endemic(reader: Reader, node: tree.Node) -> f.Formula:
    infected, at_rest = reader.infected(node), equilibrium(reader, node)
    points = points_at_numbers(reader.known, lambda point: any(point.state[x] > 0 for x in infected))
    return f.both(f.any_of(atom(state, f.POSITIVE) for state in infected), at_rest, points or f.TRUE)


def fold(reader: Reader, node: tree.Call) -> f.Formula:
    parameter, states = _varied(reader, node), reader.model.states

    def read() -> f.Formula:
        rows = reader.jacobian().tolist()
        coefficients = characteristic_coefficients(rows)
        push = [reader.slope(rate, [parameter]) for rate in reader.model.rates]
        slopes = [reader.slope(coefficients[-1], [state], states) for state in states]
        return fold_condition(rows, coefficients, slopes, push, reader.context.fresh)

    return f.both(equilibrium(reader, node), reader.leaf(read))


def conserved(reader: Reader, node: tree.Call) -> f.Formula:
    def changes() -> f.Formula:
        return f.negate(
            reader.leaf(lambda: compare(reader.along_orbits(reader.number(reader.only(node))), f.ZERO))
        )

    moving = [
        *reader.model.states,
        *reader.context.costates,
        *([reader.context.time] if reader.context.time else []),
    ]
    return f.at_least(1, [reader.branch(moving, changes)], holds=False)


def dulac(reader: Reader, node: tree.Call) -> f.Formula:
    if len(reader.model.states) != 2:
        raise reader.source.error("Dulac's criterion needs a model with two states", node.span)
    _require_autonomous(reader, node)
    return _one_signed_divergence(reader, lambda: reader.number(reader.only(node)))


def _one_signed_divergence(reader: Reader, multiplier: Callable[[], Expr]) -> f.Formula:
    """One strict sign in the whole open quadrant. A pole there is a failure: a cycle could go round it."""
    model = reader.model
    inside = [atom(state, f.POSITIVE) for state in model.states if model.signs[state] != "real"]

    def fails(signs: f.Signs) -> f.Formula:
        with reader.apart() as inner:
            holds = compare(reader.divergence(multiplier()), signs)
        return f.all_of(
            [*inside, f.negate(f.all_of([inner.qualify(holds), *(p.allowed for p in inner.poles)]))]
        )

    failures = (
        reader.branch(model.states, partial(fails, s), in_domain=False) for s in (f.NEGATIVE, f.POSITIVE)
    )
    return f.any_of(f.at_least(1, [failure], holds=False) for failure in failures)


def no_cycles(reader: Reader, node: tree.Node) -> f.Formula:
    """Proved by a Dulac multiplier. Failing to find one shows nothing."""
    _require_autonomous(reader, node)
    if len(reader.model.states) == 1:
        return f.TRUE
    found = find_dulac(reader.model)
    proved = _one_signed_divergence(reader, lambda: found.multiplier) if found else f.FALSE
    return f.either(proved, f.Unknown("whether there is a cycle, and no Dulac multiplier rules one out"))


def solves(reader: Reader, node: tree.Call) -> f.Formula:
    time = reader.context.time
    if time is None:
        raise reader.source.error("solves needs t for the time, and t is a name of the model", node.span)
    path = reader.coordinates(node)
    if any(value.has(*reader.model.states) for value in path.values()):
        raise reader.source.error(
            "a solution is a formula in t, not in the states", node.span, "Name its start with `let`."
        )
    with reader.apart() as inner:
        rates = reader.rates()
    slopes = [reader.slope(value, [time]) for value in path.values()]
    moved = [reader.moved(rate, inner, path) for rate in rates]
    return f.all_of(compare(slope - rate, f.ZERO) for slope, rate in zip(slopes, moved, strict=True))


def tends_to(reader: Reader, node: tree.Call) -> f.Formula:
    """Decided on the phase line for one state with a rational rate; otherwise it is not algebra's."""
    model = reader.model
    if limit_condition(reader, node) is not None:
        return _of_orbit(reader, node)
    target = reader.coordinates(node)
    is_rational = model.rates[0].is_rational_function(*model.states) and not model.hidden_guards
    if len(model.states) == 1 and model.time is None and is_rational:
        return _on_phase_line(reader, *next(iter(target.items())))
    return _of_orbit(reader, node)


def limit_condition(reader: Reader, node: tree.Call) -> f.Formula | None:
    """The one argument of a word, if it is a statement. It speaks of other states, and is false at a pole."""
    if len(node.arguments) != 1 or not _is_statement(reader, node.arguments[0]):
        return None
    with reader.apart() as inner, reader.knowing(reader.known.without(reader.model.states)):
        condition = reader.statement(node.arguments[0])
    reader.refuse_costates(free_variables(condition), node)
    moving = [pole for pole in inner.poles if pole.denominator.has(*reader.model.states)]
    reader.side_conditions.poles += [pole for pole in inner.poles if pole not in moving]
    return f.both(condition, *(pole.allowed for pole in moving))


def _is_statement(reader: Reader, node: tree.Node) -> bool:
    try:
        with reader.apart():
            reader.value(node)
    except InputError:
        return isinstance(node, tree.Compare | tree.Logic | tree.Not | tree.Group | tree.Name | tree.Call)
    return False


def _of_orbit(reader: Reader, _: tree.Node) -> f.Formula:
    """No orbit starts at a pole of the rates."""
    with reader.apart() as inner:
        reader.rates()
    reader.side_conditions.poles += inner.poles
    return f.Unknown(ORBIT)


def invariant(reader: Reader, node: tree.Call) -> f.Formula:
    reader.only(node)
    if limit_condition(reader, node) is None:
        raise reader.source.error("invariant needs a region", node.span, "Write invariant(x + y <= 1).")
    return permanent(reader, node)


def permanent(reader: Reader, _: tree.Node) -> f.Formula:
    """It does not speak of the point, so only the poles in the parameters are left out."""
    with reader.apart() as inner:
        reader.rates()
    reader.side_conditions.poles += [p for p in inner.poles if not p.denominator.has(*reader.model.states)]
    return f.Unknown(ORBIT)


def _on_phase_line(reader: Reader, state: Symbol, target: Expr) -> f.Formula:
    """The target is an equilibrium, and the rate points to it all the way there."""
    (rate,), on_the_way = reader.rates(), reader.context.fresh("y")
    ahead = target - on_the_way
    between = f.both(atom(ahead * (on_the_way - state), f.NONNEGATIVE), atom(ahead, f.NONZERO))
    stalls = f.negate(compare(rate.xreplace({state: on_the_way}) * ahead, f.POSITIVE))
    at_target = rate.xreplace({state: target})
    reader.side_conditions.doubts.append(
        Doubt(f.negate(defined(at_target)), "an orbit that runs into a pole")
    )
    return f.both(
        atom(at_target, f.ZERO), f.at_least(1, [f.BoundSet((on_the_way,), f.both(between, stalls))], False)
    )


def best(reader: Reader, node: tree.Call) -> f.Formula:
    return _maximises(reader, reader.payoff(reader.only(node)), [reader.variable(reader.only(node))])


def nash(reader: Reader, node: tree.Node) -> f.Formula:
    payoffs = reader.payoffs(node)
    return reader.leaf(
        lambda: f.all_of([_maximises(reader, payoff, [effort]) for effort, payoff in payoffs.items()])
    )


def cooperative(reader: Reader, node: tree.Node) -> f.Formula:
    payoffs = reader.payoffs(node)
    return reader.leaf(lambda: _maximises(reader, sympy.Add(*payoffs.values()), list(payoffs)))


def _maximises(reader: Reader, payoff: Expr, efforts: list[Symbol]) -> f.Formula:
    """No other efforts pay more. The first-order conditions follow from that, and are added to help."""
    reader.side_conditions.add_value(payoff)
    level = reader.context.fresh("level")

    def pays_more() -> f.Formula:
        side_conditions = SideConditions()
        side_conditions.add_value(payoff)
        reader.side_conditions.poles += side_conditions.poles
        return compare(payoff - level, f.POSITIVE)

    better = substitute(f.at_least(1, [reader.branch(efforts, pays_more)]), {level: payoff})
    bounded = free_variables(from_boolean(reader.model.assume))
    conditions = [atom(effort, f.NONNEGATIVE) for effort in efforts]
    for effort in efforts:
        if payoff.is_rational_function(effort) and effort not in bounded:
            slope = derivative(payoff, effort)
            conditions.append(
                f.either(atom(slope, f.ZERO), f.both(atom(effort, f.ZERO), atom(slope, f.NEGATIVE)))
            )
    general = f.all_of([*conditions, f.negate(better)])
    if (known := reader.context.optimal.get(tuple(efforts))) is None:
        return general
    inside = from_boolean(reader.model.domain)
    return f.either(f.both(inside, from_boolean(known)), f.both(f.negate(inside), general))


BARE: dict[str, Callable[[Reader, tree.Node], f.Formula]] = {
    "equilibrium": equilibrium,
    "interior": interior,
    **{word: partial(_linearised, word) for word in EIGENVALUE_CONDITIONS},
    "disease_free": disease_free,
    "endemic": endemic,
    "no_cycles": no_cycles,
    "has_cycle": lambda reader, node: f.negate(no_cycles(reader, node)),
    "bounded": _of_orbit,
    "permanent": permanent,
    "nash": nash,
    "cooperative": cooperative,
}
CALLED: dict[str, Callable[[Reader, tree.Call], f.Formula]] = {
    **{word.__name__: word for word in (fold, conserved, dulac, solves, tends_to, invariant, best)},
    "forward": partial(_branching, f.NEGATIVE),
    "backward": partial(_branching, f.POSITIVE),
}
