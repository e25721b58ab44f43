"""One name for one polynomial: a correction says Δ > 0, and does not spell Δ out."""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Expr, Symbol

from symfish.algebra.expressions import size, symbol
from symfish.algebra.simplify import is_zero, reduced_factors
from symfish.analysis.results import CaseTable
from symfish.errors import InputError
from symfish.language import tree
from symfish.language.evaluation import Evaluator
from symfish.language.source import Source
from symfish.language.tree import Compare, Marked, Name, Node
from symfish.report.derivation_results import ModelResults
from symfish.report.words.decimals import whole

_WORTH_A_NAME = 12
_TURNED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "!=": "!="}


def renamed(node: Node, names: Mapping[Symbol, Expr], *, is_new: bool = False) -> Node:
    """An equivalent statement. Only its marked parts change, since the rest is the author's."""
    is_new |= isinstance(node, Marked)
    if isinstance(node, tree.Call) and node.function in ("count", "some", "every", "at", "diff", "limit"):
        return node  # a name would hide the variables that it binds
    if is_new and isinstance(node, Compare) and len(node.operands) == 2 and node.operators[0] in _TURNED:
        if found := _multiple(tree.Binary("-", *node.operands), names):
            sign = node.operators[0]
            return Compare((found[0], whole(0)), (sign if found[1] > 0 else _TURNED[sign],))
    elif is_new and tree.is_sum(node) and (found := _multiple(node, names)) and abs(found[1]) == 1:
        return found[0] if found[1] > 0 else tree.Unary("-", found[0])
    if tree.is_sum(node) and not any(isinstance(part, Marked) for part in tree.walk(node)):
        return node
    return tree.map_children(node, lambda child: renamed(child, names, is_new=is_new))


def _multiple(node: Node, names: Mapping[Symbol, Expr]) -> tuple[Name, Expr] | None:
    """A name of which the formula is a rational multiple, and that number."""
    if any(isinstance(part, tree.Call) for part in tree.walk(node)):
        return None
    try:
        value = Evaluator(Source(""), {}).formula(node)
    except InputError:  # a matrix, or a formula with two signs
        return None
    for name, meaning in names.items() if size(value) >= _WORTH_A_NAME else ():
        if value.free_symbols == meaning.free_symbols:
            number, factors = reduced_factors(value / meaning)
            if number != 0 and not factors:
                return Name(name.name), number
    return None


def in_own_names(found: ModelResults) -> ModelResults:
    """The table of counts with the author's name for a polynomial, where it has made up another."""
    analysis, defined = found.analysis, found.entry.model.definitions
    if not analysis or not (counts := analysis.counts):
        return found
    own = {defined[name].body: symbol(name) for name in found.entry.defined if not defined[name].arguments}
    names = {
        new: name
        for new, value in counts.abbreviations
        for body, name in own.items()
        if isinstance(body, Expr) and is_zero(body - value)
    }
    cases = tuple(replace(case, condition=case.condition.xreplace(names)) for case in counts.cases)
    renamed = tuple((names.get(name, name), value) for name, value in counts.abbreviations)
    return replace(found, analysis=replace(analysis, counts=CaseTable(cases, renamed)))
