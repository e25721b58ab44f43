"""The first link of a chain, by what its left side names: an eigenvalue, R0, an entry, or something new."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial

from symfish.audit import bare
from symfish.language import tree
from symfish.language.tree import Name
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.names import alias_of
from symfish.manuscript.recognition.statements import spectra, thresholds
from symfish.manuscript.recognition.statements.adjoints import recognise_adjoint
from symfish.manuscript.recognition.statements.model_equations import (
    BIFURCATION_WORDS,
    recognise_model_equation,
)
from symfish.manuscript.recognition.text import Chain, Side
from symfish.manuscript.recognition.trying import Context, Equation, Target, recognise
from symfish.readers import names_in

DEFINITION = "It defines a name, so there is nothing to check."
_GENERATIONS = re.compile(r"F\W*V\W*\^\s*\{\s*-\s*1|next.generation")
_INVARIANT_WORDS = re.compile(
    r"trace|determinant|coefficient|Routh|Hurwitz|characteristic|traza|caracter", re.I
)
_INVARIANT_NAMES = ("T", "D", "tr", "det", "Tr", "Delta", "tau")


def is_models_name(context: Context, chain: Chain, name: str) -> bool:
    is_own = any(name in system.names or alias_of(name, system) for system in context.owners(chain))
    return is_own or thresholds.is_number_name(context, chain, name)


def recognise_first_link(
    context: Context, chain: Chain, left: Side, right: Side, accuse: bool = True
) -> str | None:
    """As `recognise`; None if it states nothing."""
    if left.derivative_of:
        found = recognise_adjoint(context, chain, right)
        return recognise_model_equation(context, chain, left, right, accuse) if found is None else found
    if not left.name and thresholds.is_number_name(context, chain, right.name):
        left, right = right, left
    name = left.name or (left.named[0] if left.named and chain in context.meanings.of_chain else "")
    match None if name else context.tree_of(chain, left):
        case tree.Binary("^", base, tree.Number(2)) if isinstance(squared := bare(base), Name):
            name = squared.name * thresholds.is_number_name(context, chain, squared.name)
    if name and spectra.is_eigenvalue_name(context, chain):
        return _eigenvalues(context, chain, left, right)
    if thresholds.is_number_name(context, chain, name):
        return _number(context, chain, left, right, name)
    if name and not is_models_name(context, chain, name):
        return _new_name(context, chain, left, right, name)
    return recognise_model_equation(context, chain, left, right, accuse)


def _eigenvalues(context: Context, chain: Chain, left: Side, right: Side) -> str:
    if right.coordinates:
        reasons = [spectra.eigenvalue(context, chain, each) for each in right.coordinates]
        return next(filter(None, reasons), "")
    is_long = trees.leaves(context.tree_of(chain, right) or trees.ZERO) > 2
    if is_long and _GENERATIONS.search(context.quoted(chain.formula.sentence)):
        return thresholds.reproduction_number(context, chain, "R_0", right)
    reason = "It does not seem to be an eigenvalue at any equilibrium."
    return spectra.eigenvalue(context, chain, right) and _again(context, chain, left, right, reason)


def _number(context: Context, chain: Chain, left: Side, right: Side, name: str) -> str | None:
    if not names_in(right.tokens) or right.name:
        return None
    if context.tree_of(chain, right) is None or re.match(r"\\rho\s*(?:\\left)?[({]", right.text):
        right = chain.sides[-1]
    if not (reason := thresholds.reproduction_number(context, chain, name, right)):
        return ""
    return _again(context, chain, left, right, reason if thresholds.is_whole_number(name) else DEFINITION)


def _again(context: Context, chain: Chain, left: Side, right: Side, reason: str) -> str:
    """A name that has a formula already may be given another form of it."""
    meaning = context.meanings.of_chain.get(chain)
    earlier = meaning and context.meanings.lookup(meaning.name, chain)
    if not earlier or earlier.is_matrix or _spelt(earlier.chain.sides[1]) == _spelt(right):
        return reason
    return recognise(context, Equation(chain, [left, right], right.place)) and reason


def _spelt(side: Side) -> list[tuple[str, str]]:
    return [(token.text, token.subscript) for token in side.tokens]


def _new_name(context: Context, chain: Chain, left: Side, right: Side, name: str) -> str | None:
    """Its formula may be something that the model has."""
    node = context.tree_of(chain, right)
    if node is None:
        return None if right.coordinates else DEFINITION
    formula = Equation(chain, [right], right.place)
    if re.fullmatch(r"[A-Za-z]+_\d_?\d(_\w+)?", name) and _is_entry(context, formula, name):
        return None
    if (parameter := thresholds.critical_parameter(context, name)) and trees.names(node):
        is_sure = context.words_near(chain, BIFURCATION_WORDS, 2) and trees.leaves(node) > 4
        critical = formula.as_target(
            Target(Name(parameter), f"the value of `{parameter}`"), "slip" if is_sure else "never"
        )
        if not recognise(context, replace(critical, readings=partial(thresholds.bifurcations, context))):
            return ""
    is_announced = context.words_near(chain, _INVARIANT_WORDS, 3) or name.split("_")[0] in _INVARIANT_NAMES
    is_formula = trees.leaves(node) > 1 + bool(trees.functions(node) & {"det", "trace"})
    invariant = replace(formula, targets=partial(spectra.invariant_targets, context, chain))
    if is_announced and is_formula and not recognise(context, invariant):
        return ""
    return _again(context, chain, left, right, DEFINITION)


def _is_entry(context: Context, formula: Equation, name: str) -> bool:
    meaning = context.meanings.of_chain.get(formula.chain)
    if meaning and meaning.is_wrong:
        return True
    is_in_matrix = any(name in names_in(s.tokens) for c in context.chains for s in c.sides if s.has_matrix)
    entry = replace(
        formula, targets=partial(spectra.entry_targets, name), accuse="slip" if is_in_matrix else "never"
    )
    return not recognise(context, entry)
