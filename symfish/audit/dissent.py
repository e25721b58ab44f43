"""Puts a verdict to the second opinion, which gets the model and the point as trees."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import sympy
from sympy import Expr, Symbol

from symfish.audit.meaning import ClaimContext, epidemic_definitions
from symfish.audit.question import Question, Settlement
from symfish.audit.second_opinion import (
    ASSUMPTIONS,
    CannotTellError,
    Text,
    Texts,
    Trial,
    trials,
    try_at_constants,
)
from symfish.errors import AnalysisError
from symfish.language import tree
from symfish.language.evaluation import Definition
from symfish.language.printing import plain, to_tree

FAULT = "This is a fault in symfish"
_LEAST_SIGN = {"positive": 1, "nonnegative": 0, "real": -1}
_GUARDED = {"nonzero": "!=", "regular": "!=", "nonnegative": ">=", "positive": ">", "power": ">"}


def dissent(question: Question, settlement: Settlement, subject: str = "the claim") -> str:
    """A sentence on how the text at some point contradicts the verdict; empty if it does at none tried."""
    verdict = settlement.verdict
    if verdict == "undecided" or settlement.crossing:  # an enclosed witness gives no point to try
        return ""
    if not settlement.decision.possible:
        return dissent_from_proof(question, question.statement.tree, subject, verdict)
    point = {v: settlement.decision.point.get(v, sympy.S.One) for v in question.context.order}
    trial = _trial_at(question, point)
    if trial.is_met is not False and trial.holds is not (not question.exists):
        return ""
    role = f"a witness for {subject}" if question.exists else f"a counterexample to {subject}"
    found = "the hypotheses fail" if trial.is_met is False else f"it is {str(trial.holds).lower()}"
    place = _place({v.name: plain(to_tree(value)) for v, value in point.items()})
    return f"{FAULT}: it took {place} for {role}, but evaluating the text shows that {found} there."


def dissent_from_proof(
    question: Question, statement: tree.Node, subject: str, verdict: str = "verified"
) -> str:
    """The same for a verdict that rests on a proof, on a statement under the question's hypotheses."""
    given = question.given.tree if question.given else None
    for trial in trials(texts_of(question.context, given, statement), given, statement, question.exists):
        if trial.is_met and (verdict == "vacuous" or trial.holds is question.exists):
            found = "the hypotheses hold" if verdict == "vacuous" else f"it is {str(trial.holds).lower()}"
            return (
                f"{FAULT}: its proof would make {subject} {verdict}, "
                f"but evaluating the text shows that {found} at {_place(trial.point)}."
            )
    return ""


def _place(point: Mapping[str, Any]) -> str:
    return f"`{', '.join(f'{name} = {value}' for name, value in point.items())}`"


def _trial_at(question: Question, point: Mapping[Symbol, Expr]) -> Trial:
    try:
        values = {v.name: to_tree(value) for v, value in point.items()}
    except AnalysisError:
        return Trial({}, None)
    given = question.given.tree if question.given else None
    return try_at_constants(
        texts_of(question.context, given, question.statement.tree), given, question.statement.tree, values
    )


def texts_of(context: ClaimContext, *statements: tree.Node | None) -> Texts:
    model = context.model
    texts = [
        *filter(None, statements),
        *(d.in_place.tree for d in context.definitions.values() if d.in_place),
    ]
    asked = {node.name for text in texts for node in tree.walk(text) if isinstance(node, tree.Name)}
    signs = {v.name: _LEAST_SIGN[model.signs.get(v, "real")] for v in context.order}
    signs |= {context.time.name: 0} if context.time else {}
    words = epidemic_definitions(model, [name for name in asked if not context.declares(name)])
    stated = {
        **words,
        **context.definitions,
        **{rate.name: rate for rate in (*model.stated_rates.values(), *context.costates.values())},
        **{f"payoff({effort})": Definition("", (), payoff) for effort, payoff in context.payoffs.items()},
        ASSUMPTIONS: Definition("", (), model.assume),
    }

    @cache
    def text_of(name: str) -> Text:
        definition = stated[name]
        arguments = tuple(argument.name for argument in definition.arguments)
        if any(a.is_Dummy or a.name in context.definitions for a in definition.arguments):
            raise CannotTellError  # one name with two meanings
        if definition.written:
            return Text(definition.written, arguments)
        guards = [_guard_tree(guard, context) for guard in definition.guards]
        return Text(_composed(definition.body, context), arguments, tree.Logic("and", tuple(guards)))

    states = tuple(state.name for state in model.states)
    time, costates = context.time and context.time.name, tuple(costate.name for costate in context.costates)
    return Texts(signs, states, time, {*context.definitions, *words}, text_of, costates)


def _guard_tree(guard: Any, context: ClaimContext) -> tree.Node:
    """Enough for the guard to be met."""
    value, zero, where, unless = (
        _composed(part, context) for part in (guard.expression, sympy.S.Zero, guard.where, guard.unless)
    )
    met = tree.Compare((value, zero), (_GUARDED[guard.kind],))
    return tree.Logic("or", (met, tree.Not(where), unless)) if guard.is_conditional else met


def _composed(value: sympy.Basic, context: ClaimContext) -> tree.Node:
    """The tree of an expression, unless its notation would mean something else."""
    for part in sympy.preorder_traversal(value):
        is_odd_root = part.is_Pow and part.exp.is_Rational and part.exp.q > 1 and part.exp.q % 2
        if (
            (is_odd_root and not part.base.is_Rational)  # SymPy's is not real
            or isinstance(part, sympy.Heaviside)  # SymPy's is 1/2 at 0
            or (part is sympy.pi and context.declares("pi"))
        ):
            raise CannotTellError
    try:
        return to_tree(value)
    except AnalysisError:
        raise CannotTellError from None
