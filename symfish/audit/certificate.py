"""A short proof of an inequality that a reader can follow: its two sides differ by terms of one sign."""

import sympy
from sympy import Expr, Symbol

from symfish.algebra.decide import Attempt, closed_forms, compare
from symfish.algebra.decide import formula as f
from symfish.algebra.expressions import size, substituted
from symfish.algebra.polynomials import factor_expression
from symfish.audit.meaning import Infinite, StatementReader, has_two_signs
from symfish.audit.question import Question
from symfish.effort_limits import MAX_SIGNED_FORM_SIZE, MAX_SIGNED_FORMS
from symfish.language import tree
from symfish.language.printing import to_tree


class _InteriorReader(StatementReader):
    """Reads J as authors write it at an interior equilibrium: -r n/k for r - 2 r n/k - q E."""

    def jacobian(self) -> sympy.ImmutableMatrix:
        equations = self.model.equations.items()
        lost = [
            rate / state if substituted(rate, {state: sympy.S.Zero}) == 0 else 0 for state, rate in equations
        ]
        return super().jacobian() - sympy.diag(*lost)


def signed_form(question: Question) -> tree.Node | None:
    """For a verified inequality, the proved equation "difference = terms of one sign", if one is found."""
    node, model = question.statement.tree, question.context.model
    if (
        question.exists
        or not isinstance(node, tree.Compare)
        or [sign[0] for sign in node.operators] not in (["<"], [">"])
    ):
        return None
    left, right = node.operands
    side = left if isinstance(right, tree.Number) and not right.value else tree.Binary("-", left, right)
    reader = question.reader()
    if has_two_signs(side) or any(isinstance(reader.value(operand), Infinite) for operand in node.operands):
        return None
    difference = reader.number(side)
    if reader.side_conditions.counts or reader.side_conditions.doubts or not difference.free_symbols:
        return None
    starts = [difference, _InteriorReader(question.statement.source, question.context).number(side)]
    signs = f.all_of(
        p for p in f.conjuncts(question.hypothesis) if isinstance(p, f.Atom) and p.signs != f.ZERO
    )
    for form in _one_signed_forms(question, starts)[:MAX_SIGNED_FORMS]:
        claims = (
            (signs, compare(form, f.RELATIONS[node.operators[0]])),
            (question.hypothesis, compare(difference - form, f.ZERO)),
        )
        if all(
            Attempt(f.assume_unknown(f.both(given, f.negate(claim)), True), question.context.order).is_empty
            for given, claim in claims
        ):
            written = to_tree(form, (*model.parameters, *model.states), model.states)
            return None if written == side else tree.Compare((side, written), ("=",))
    return None


def solutions(question: Question) -> list[dict[Symbol, Expr]]:
    """Values that may follow from the equations of the hypotheses, starting with none."""
    order = question.context.order
    return [{}, *closed_forms(question.hypothesis, order), *closed_forms(question.hypothesis, order[::-1])]


def _one_signed_forms(question: Question, starts: list[Expr]) -> list[Expr]:
    solved = solutions(question)
    values = dict.fromkeys(
        substituted(start, solution) for start in dict.fromkeys(starts) for solution in solved
    )
    forms = dict.fromkeys(
        factor_expression(v)
        for v in values
        if size(v) < 10 * MAX_SIGNED_FORM_SIZE and not v.has(sympy.nan, sympy.zoo)
    )
    stated = {part.value for part in f.conjuncts(question.context.domain) if isinstance(part, f.Atom)}

    def is_plain(total: Expr) -> bool:
        return len({term.could_extract_minus_sign() for term in total.args}) == 1 or bool(
            stated & {total, -total}
        )

    return sorted(
        (x for x in forms if size(x) <= MAX_SIGNED_FORM_SIZE and all(map(is_plain, x.atoms(sympy.Add)))),
        key=size,
    )
