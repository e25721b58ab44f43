"""What a reader needs beside a verdict: the values at a point, the method, the points left out."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import sympy
from sympy import Expr, Symbol

from symfish.algebra.decide import Crossing, Decision, compare, free_variables, holds_at, is_huge
from symfish.algebra.decide import formula as f
from symfish.algebra.expressions import substituted
from symfish.algebra.polynomials import expression_factors
from symfish.analysis.thresholds import share_advice, shares
from symfish.audit.meaning import LINEAR_WORDS, Eigenvalues, Infinite, has_two_signs
from symfish.audit.question import Question
from symfish.audit.results import Finding, Side
from symfish.audit.samples import holds_by_cells
from symfish.effort_limits import MAX_SHOWN_COUNT, MAX_SHOWN_SIDES
from symfish.language import tree


def coordinates(question: Question, values: Mapping[Symbol, Expr]) -> tuple[tuple[Symbol, Expr], ...]:
    """A value for every state, parameter and variable of the claim, and for the time if that matters."""
    context = question.context
    stated = f.all_of(
        part for part in f.conjuncts(question.sought) if part not in f.conjuncts(context.domain)
    )
    names = [*context.model.states, *context.model.parameters, *context.variables]
    names += [context.time] if context.time in free_variables(stated) else []
    return tuple((v, values.get(v, sympy.S.One)) for v in names)


def idle_variables(question: Question) -> tuple[Symbol, ...]:
    """Those that the claim does not speak of, so that any value in the domain would do."""
    context = question.context
    stated = [
        p
        for p in f.conjuncts(question.sought)
        if not (p in f.conjuncts(context.domain) and len(free_variables(p)) == 1)
    ]
    texts = [parsed.tree for parsed in (question.given, question.statement) if parsed]
    named = {name for text in texts for name in _free_names(text, context.model.states)}
    return tuple(
        v for v in context.order if v not in free_variables(f.all_of(stated)) and v.name not in named
    )


def _free_names(node: tree.Node, states: tuple[Symbol, ...]) -> set[str]:
    """The names in a statement, except where a count, a quantifier or `at` binds them."""
    if isinstance(node, tree.Name):
        return {node.name}
    if isinstance(node, tree.Call) and node.function in ("count", "some", "every") and node.arguments:
        listed = {name for part in node.arguments[1:] for name in _free_names(part, states)}
        return _free_names(node.arguments[0], states) - (listed or {x.name for x in states})
    if isinstance(node, tree.Call) and node.function == "at" and node.arguments:
        pairs = [part.operands for part in node.arguments[1:] if isinstance(part, tree.Compare)]
        bound, values = ({n for pair in pairs for n in _free_names(pair[i], states)} for i in (0, -1))
        return _free_names(node.arguments[0], states) - bound | values
    return {name for child in tree.children(node) for name in _free_names(child, states)}


def sides(question: Question, values: Mapping[Symbol, Expr]) -> tuple[Side, ...]:
    """The values at a point of the parts of the statement that decide it there."""
    point = {v: values.get(v, sympy.S.One) for v in question.context.order}
    return tuple(dict.fromkeys(_sides(question, question.statement.tree, point)))[:MAX_SHOWN_SIDES]


def _sides(question: Question, node: tree.Node, point: dict[Symbol, Expr]) -> Iterator[Side]:
    if isinstance(node, tree.Logic | tree.Not | tree.Group):
        parts = tree.children(node)
        if isinstance(node, tree.Logic) and node.operator == "and" and not question.exists:
            parts = (
                tuple(p for p in parts if not holds_by_cells(question.reader().statement(p), point)) or parts
            )
        for part in parts:
            yield from _sides(question, part, point)
    elif isinstance(node, tree.Compare):
        for operand in node.operands:
            if not has_two_signs(operand) and any(
                isinstance(n, tree.Name | tree.Call) for n in tree.walk(operand)
            ):
                yield from _side(question, operand, point)
    elif isinstance(node, tree.Name | tree.Call):
        word = node.name if isinstance(node, tree.Name) else node.function
        if word in LINEAR_WORDS and not question.context.declares(word) and not has_two_signs(node):
            name = "jacobian" if question.context.declares("J") else "J"
            state = node.arguments if isinstance(node, tree.Call) and word != "fold" else ()
            yield from _side(question, tree.Call(name, state) if state else tree.Name(name), point)
            if not state and not holds_at(question.reader().statement(tree.Name("equilibrium")), point):
                for x in question.context.model.states:
                    yield from _side(question, tree.Call("rate", (tree.Name(x.name),)), point)


def _side(question: Question, node: tree.Node, point: dict[Symbol, Expr]) -> Iterator[Side]:
    reader = question.reader()
    with reader.apart() as side_conditions:
        value = reader.value(node)
    if any(holds_at(doubt.where, point) is not False for doubt in side_conditions.doubts):
        return
    if holds_at(f.all_of(side_conditions.needs), point) is False:
        yield Side(node, None)
    elif isinstance(value, Eigenvalues):
        assert isinstance(node, tree.Call | tree.Group)
        yield from _side(question, tree.children(node)[0], point)
    elif isinstance(value, Infinite):
        yield Side(node, sympy.sign(substituted(value.sign, point)) * sympy.oo)
    else:
        counts = {name: _count(branch, point) for name, branch in side_conditions.counts.items()}
        if None not in counts.values():
            yield Side(node, _tidied(value, point | counts))


def _tidied(value: Any, point: Mapping[Symbol, Any]) -> Any:
    if isinstance(value, sympy.MatrixBase):
        return value.applyfunc(lambda entry: _tidied(entry, point))
    number = substituted(value, point)
    if number.is_Rational or number.has(sympy.CRootOf) or sympy.count_ops(number) > 200:
        return number
    return min(number, sympy.expand(sympy.radsimp(number)), key=sympy.count_ops)


def _count(branch: f.BoundSet, point: dict[Symbol, Expr]) -> Expr | None:
    for number in range(MAX_SHOWN_COUNT):
        more = holds_by_cells(f.at_least(number + 1, [branch]), point)
        if not more:
            return None if more is None else sympy.Integer(number)
        if number == 3 and holds_by_cells(f.at_least(float("inf"), [branch]), point):
            return sympy.oo
    return None


def excluded_denominators(question: Question) -> tuple[Expr, ...]:
    """The factors of the denominators that are not known to be nonzero throughout the domain."""
    factors: dict[Expr, None] = {}
    for denominator in question.denominators:
        if is_huge(denominator):
            factors[denominator] = None
            continue
        try:
            factors |= {factor: None for factor, power in expression_factors(denominator)[1] if power > 0}
        except ZeroDivisionError:
            continue
    domain = question.context.domain
    return tuple(
        d for d in factors if question.decide(f.both(domain, compare(d, f.ZERO)), 1).possible is not False
    )


def share_caveat(question: Question, finding: Finding) -> str:
    """Advice, if the counterexample has a share above 1."""
    model, point = (
        question.context.model,
        dict(finding.counterexample.values) if finding.counterexample else {},
    )
    is_beyond = point and any(substituted(share, point) > 1 for share in shares(model, paired=True))
    return share_advice(model) if is_beyond else ""


def enclosure(question: Question, crossing: Crossing) -> str:
    """A sentence on a witness that is known only to lie in an interval."""
    scale = 10 ** max(0, 5 - math.floor(math.log10(max(-crossing.low, crossing.high))))
    low, high = sympy.floor(crossing.low * scale), sympy.ceiling(crossing.high * scale)
    ends = (f"{Decimal(int(end)) / scale:f}" for end in (low, high))
    idle = idle_variables(question)
    place = "".join(f"{v.name} = {value}, " for v, value in crossing.values.items() if v not in idle)
    point = "witness" if question.exists else "counterexample"
    return (
        f"The {point} is enclosed, not exact: it has {place}{crossing.variable.name} between "
        f"{' and '.join(ends)}. Ball arithmetic shows a change of sign there, and that the rest holds."
    )


def method(question: Question, decision: Decision) -> tuple[str, str]:
    """The name of the dearest method that a proof needed, and a sentence on it."""
    if "theorems" in decision.methods:
        return (
            "theorems of calculus",
            "The mean value, Rolle's or the intermediate value theorem leaves only signs that were proved.",
        )
    if "intervals" in decision.methods:
        return (
            "intervals and slopes",
            "The range was cut into pieces, and ball arithmetic or the sign of a derivative settles each.",
        )
    if "roots" in decision.methods:
        return (
            "named roots",
            "Each real root was given a name, and every arrangement of the roots was examined.",
        )
    if "cells" in decision.methods:
        return (
            "root counts on cells",
            "It was checked exactly in each cell on which the root counts are constant.",
        )
    if "solver" in decision.methods:
        return "solver", "Z3's complete procedure for polynomial inequalities leaves no case open."
    node = question.statement.tree
    is_equation = isinstance(node, tree.Compare) and set(node.operators) == {"="}
    if is_equation and not question.exists and not f.is_quantified(question.conclusion):
        on_set = any(isinstance(p, f.Atom) and p.signs == f.ZERO for p in f.conjuncts(question.hypothesis))
        reason = "Once the equations of the hypotheses are solved and put in, the" if on_set else "The"
        return "identity", f"{reason} difference of the two sides cancels to zero."
    return (
        "factors and signs",
        "After elimination and factoring, each case is settled by signs that are evident.",
    )
