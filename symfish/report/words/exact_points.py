"""A counterexample or a witness, with the values that matter there."""

from dataclasses import replace

from sympy import CRootOf, Expr, Symbol
from sympy.logic.boolalg import Boolean

from symfish.audit import ExactPoint, Side
from symfish.derivation import Claim
from symfish.language import tree
from symfish.language.tree import Name
from symfish.report.document import Text, joined, listed, say
from symfish.report.words.notation import Notation
from symfish.report.words.ordinary import word_of
from symfish.report.words.statements import Speaker

_LONGEST_ROOT = 90
_LONGEST_SIDES = 18


def relevant(point: ExactPoint) -> ExactPoint:
    return replace(point, values=tuple(pair for pair in point.values if pair[0] not in point.idle))


def each_coordinate(point: ExactPoint | None, write: Notation) -> Text:
    return joined((_coordinate((name,), value, write) for name, value in point.values), ", ") if point else ()


def coordinates(point: ExactPoint | None, claim: Claim, write: Notation) -> Text:
    """The same in short: equal values once, and none that the hypotheses spell out."""
    if point is None:
        return ()
    given = _given_numbers(claim)
    groups: dict[Expr, tuple[Symbol, ...]] = {}
    for name, value in point.values:
        if name.name not in given:
            groups[value] = (*groups.get(value, ()), name)
    own = joined((_coordinate(names, value, write) for value, names in groups.items()), ", ")
    if len(point.values) == sum(map(len, groups.values())):
        return own
    return say("{} and the given values", own) if own else say("the given values")


def _given_numbers(claim: Claim) -> set[str]:
    given = claim.given.tree if claim.given else None
    names = set()
    for part in given.operands if isinstance(given, tree.Logic) and given.operator == "and" else (given,):
        match part:
            case tree.Compare((Name(name), tree.Number()), ("=",)):
                names.add(name)
    return names


def _coordinate(names: tuple[Symbol, ...], value: Expr, write: Notation) -> Text:
    *others, last = map(write.tree, names)
    chain = write.number(last, value).tree
    if others and isinstance(chain, tree.Compare):
        chain = tree.Compare((*others, *chain.operands), ("=",) * len(others) + chain.operators)
    match write.tree(value) if isinstance(value, CRootOf) and len(str(value)) < _LONGEST_ROOT else None:
        case tree.Call("rootof", (polynomial, _)):
            return say("{} (a root of {})", write(chain), write(polynomial))
    return (write(chain),)


def point_sentence(
    point: ExactPoint, place: Text, claim: Claim, write: Notation, speak: Speaker | None
) -> Text:
    """With no `speak` it is for a terminal. Long sides are called left and right, and not printed again."""
    # A side that is one of the coordinates would be said twice.
    said = set() if speak is None else {Name(name.name) for name, _ in point.values}
    sides = listed(_side(side, write, speak) for side in point.sides if side.formula not in said)
    statement = claim.statement.tree if claim.statement else None
    match point.sides:
        case Side(left, first), Side(right, second) if first is not None and second is not None:
            whole = isinstance(statement, tree.Compare) and statement.operands == (left, right)
            if whole and len(list(tree.walk(left))) + len(list(tree.walk(right))) > _LONGEST_SIDES:
                sides = say(
                    "the left side is {} and the right side {}", write.amount(first), write.amount(second)
                )
    if not place:
        return say("In fact {}.", sides) if sides else ()
    if isinstance(place[0], str):
        return say("At {}, {}.", place, sides) if sides else say("At {}.", place)
    return say("{}{}.", place, say(", where {}", sides) if sides else ())


def _side(side: Side, write: Notation, speak: Speaker | None) -> Text:
    if speak and word_of(side.formula) == "count" and side.value is not None:
        return speak.clause(tree.Compare((side.formula, write.tree(side.value)), ("=",)))
    formula = speak.formula(side.formula).tree if speak else write.dressed(side.formula)
    if side.value is None:
        return say("{} has no value", write(formula))
    if isinstance(side.value, Boolean) and not isinstance(side.value, Expr):
        return say("{} is {}", write(formula), "true" if side.value else "false")
    if isinstance(formula, tree.Number):
        return ()
    return (write.number(formula, side.value),)
