"""Findings kept on disk, keyed on all that they depend on: the claim, its model, and the code."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import sympy

from symfish._cache import recall, remember
from symfish.audit.meaning import ClaimContext
from symfish.audit.results import Finding
from symfish.derivation import Claim
from symfish.language import tree
from symfish.language.evaluation import Definition
from symfish.model import Model

_PURPOSE = "findings"


def load_finding(key: bytes, claim: Claim) -> Finding | None:
    finding = recall(_PURPOSE, key)
    return replace(finding, claim=claim) if isinstance(finding, Finding) else None


def store_finding(key: bytes, finding: Finding) -> None:
    remember(_PURPOSE, key, replace(finding, claim=Claim("", None)))  # a claim carries its whole file


def key_of(claim: Claim, context: ClaimContext) -> bytes:
    """Claims with the same key have the same finding."""
    # Corrections point into the text, so the spans count as well as the trees.
    texts = [
        parsed and _spelt(parsed) for parsed in (claim.given, claim.statement, claim.fix, claim.lyapunov)
    ]
    model = _model_key(context.model, tuple(context.payoffs.items()))
    guess = claim.recognised and (claim.recognised.may_refute, claim.recognised.change)
    further = (
        [*context.definitions.values(), *context.costates.values()] if context.costates else claim.definitions
    )
    steered = context.control and context.control.controls
    return repr(
        [model, texts, claim.exists, claim.keep_left, claim.variables, _exact(further), steered, guess]
    ).encode()


@lru_cache(maxsize=64)
def _model_key(model: Model, payoffs: tuple[object, ...]) -> str:
    content = [
        model.states,
        model.rates,
        model.parameters,
        [*model.signs.values()],
        model.assume,
        model.time,
        model.infected,
        [*model.new_infections.items()],
        payoffs,
    ]
    return str(sympy.srepr(content)) + _exact([*model.stated_rates.values(), *model.definitions.values()])


def _exact(definitions: Sequence[Definition]) -> str:
    content = [(d.name, d.arguments, d.body, [(g.kind, *g.parts) for g in d.guards]) for d in definitions]
    return str(sympy.srepr(content)) + repr([_spelt(d.in_place) for d in definitions if d.in_place])


def _spelt(parsed: tree.Parsed) -> list[object]:
    return [(type(node).__name__, node.span, _own(node)) for node in tree.walk(parsed.tree)]


def _own(node: tree.Node) -> list[object]:
    """What a node holds apart from its subtrees."""
    values = (
        getattr(node, name, None)
        for name in ("name", "text", "operator", "operators", "function", "primes", "starred")
    )
    return [*values, len(tree.children(node))]
