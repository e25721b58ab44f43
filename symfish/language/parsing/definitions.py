"""Abbreviations and functions, given in any order, and single formulas that may use them."""

import graphlib
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy
from sympy import Basic, Expr
from sympy.logic.boolalg import Boolean

from symfish import input_limits
from symfish.algebra.expressions import essential_guards, has_no_value, hidden_guards, symbol
from symfish.algebra.matrices import determinant
from symfish.language import tree
from symfish.language.evaluation import Definition, Evaluator, condition, excess
from symfish.language.parsing.parse import name_tokens, parse_formula, parse_statement, starred_apart
from symfish.language.parsing.splitting import spelling
from symfish.language.scanning import Token, looks_like_latex, scan, with_attached
from symfish.language.source import Source, Span, Text, as_source, blaming
from symfish.language.tree import Parsed
from symfish.language.vocabulary import Vocabulary
from symfish.language.words import REPRODUCTION_NUMBER

_CLAIM_WORDS = (*REPRODUCTION_NUMBER, "sensitivity", "inverse", "spectral_radius")


@dataclass(frozen=True)
class Signature:
    """The left side of a definition. That of the rate of x has the name x'."""

    name: str
    arguments: tuple[str, ...]
    source: Source
    span: Span


def signature_of(tokens: Sequence[Token], source: Source) -> Signature | None:
    """`psi` or `C(n, E)`, if the tokens are that and no more."""
    kinds = [token.kind for token in tokens]
    called = ["NAME", "OPEN", *["NAME", "COMMA"] * (len(tokens) // 2 - 2), "NAME", "CLOSE"]
    if kinds not in (["NAME"], called) or any("dot" in token.marks for token in tokens):
        return None
    name, *arguments = (spelling(token) for token in tokens if token.kind == "NAME")
    return Signature(name, tuple(arguments), source, (tokens[0].start, tokens[-1].end))


def read_signature(text: Text) -> Signature:
    source = as_source(text)
    signature = signature_of(name_tokens(source), source)
    if signature is None:
        hint = 'Write a name, as in psi, or a function, as in "C(n)".'
        raise source.error(f"{source.text!r} cannot be defined", (0, len(source.text)), hint)
    return signature


def signature_for(head: Text, body: Text, states: Collection[str], time: str) -> Signature:
    """N(t) = S(t) + I(t) defines no function of t: it abbreviates S + I."""
    signature, source = read_signature(head), as_source(body)
    indexed = re.fullmatch(r"(\w+)\[([A-Za-z]\w*)\]", signature.source.text.strip())
    if not indexed and (signature.arguments != (time,) or time in states):
        return signature
    latex = looks_like_latex(source.text)
    with blaming(source):
        tokens = scan(source.text, latex)
    if indexed and not signature.arguments:
        # f[x] = x^2 is a function, and N[h] = S[h] + I[h] is not.
        kept = with_attached(tokens, lambda found: found.kind == "square", latex)
        is_function = any(token.is_bare(indexed[2]) for token in kept)
        return replace(signature, name=indexed[1], arguments=(indexed[2],)) if is_function else signature
    tokens = with_attached(tokens, lambda found: spelling(found.joined()).endswith(tuple(states)), latex)
    owners = [i for i, t in enumerate(tokens) if t.kind == "NAME" and spelling(t).endswith(tuple(states))]
    marks = {i + 2 for i in owners if [token.text for token in tokens[i + 1 : i + 4]] == ["(", time, ")"]}
    timed = {
        i
        for i, token in enumerate(tokens)
        if token.kind == "NAME" and (token.is_bare(time) or (not token.whole and time in token.text))
    }
    return replace(signature, arguments=()) if owners and timed <= marks else signature


def with_signatures(vocabulary: Vocabulary, signatures: Iterable[Signature]) -> Vocabulary:
    """The vocabulary with names that are about to be defined, none of which may be in use."""
    names, functions, taken = list(vocabulary.names), list(vocabulary.functions), set(vocabulary.known)
    for signature in signatures:
        if signature.name in taken:
            message = f"{signature.name} already has a meaning, so it cannot be defined"
            raise signature.source.error(message, signature.span, "Give one of the two another name.")
        if len(set(signature.arguments)) < len(signature.arguments):
            raise signature.source.error("the arguments need different names", signature.span)
        taken.add(signature.name)
        (functions if signature.arguments else names).append(signature.name)
    return replace(vocabulary, names=tuple(names), functions=tuple(functions))


def inside(vocabulary: Vocabulary, signature: Signature) -> Vocabulary:
    """The vocabulary of a definition's body, where its arguments hide other names."""
    if not signature.arguments:
        return vocabulary
    return replace(
        vocabulary,
        names=(*vocabulary.names, *signature.arguments),
        functions=tuple(f for f in vocabulary.functions if f not in signature.arguments),
    )


def read_definitions(
    define: Mapping[Text, Text] | Iterable[tuple[Text, Text]],
    vocabulary: Vocabulary,
    latex: bool | None = None,
) -> dict[str, Definition]:
    """Definitions such as {"C(n)": "psi n", "psi": "2 r"}, in the order given."""
    pairs = define.items() if isinstance(define, Mapping) else define
    bodies = [(signature_for(head, body, vocabulary.states, vocabulary.time), body) for head, body in pairs]
    extended = with_signatures(vocabulary, (signature for signature, _ in bodies))
    written = [(s, parse_statement(body, inside(extended, s), latex)) for s, body in bodies]
    return evaluate_definitions(written, extended)


def read_formula(text: Text, vocabulary: Vocabulary, latex: bool | None = None) -> Expr:
    """The value of a formula, with the vocabulary's definitions written out."""
    return evaluate_formula(parse_formula(text, vocabulary, latex), vocabulary)


def evaluate_formula(parsed: Parsed, vocabulary: Vocabulary) -> Expr:
    value = ModelEvaluator(parsed.source, _meanings(vocabulary), vocabulary).formula(parsed.tree)
    _require_sound(value, parsed)
    return value


def read_condition(text: Text, vocabulary: Vocabulary, latex: bool | None = None) -> Boolean:
    """The value of a statement made of comparisons alone."""
    return evaluate_condition(parse_statement(text, vocabulary, latex), vocabulary)


def evaluate_condition(parsed: Parsed, vocabulary: Vocabulary) -> Boolean:
    """The points at which the statement holds, less those at which a denominator in it is zero."""
    evaluator = ModelEvaluator(parsed.source, _meanings(vocabulary), vocabulary)
    holds = condition(evaluator, parsed.tree)
    comparisons = sympy.Tuple(*(part for part in sympy.And.make_args(holds) if part.is_Relational))
    return sympy.And(holds, *(guard.condition for guard in hidden_guards(comparisons, evaluator.guards)))


def evaluate_definitions(
    written: Sequence[tuple[Signature, Parsed]], vocabulary: Vocabulary
) -> dict[str, Definition]:
    """Evaluates each after those that it uses. A circle among them is refused."""
    by_name = {signature.name: (signature, parsed) for signature, parsed in written}
    uses = {name: list(_uses(*pair, by_name, vocabulary)) for name, pair in by_name.items()}
    try:
        order = list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        signature = by_name[circle[0]][0]
        message = f"{circle[0]} is defined in terms of itself: {' uses '.join(circle)}"
        raise signature.source.error(message, signature.span) from None
    done = _meanings(vocabulary)
    for name in order:
        done[name] = _definition(*by_name[name], done, vocabulary)
    return {name: done[name] for name in by_name}


def _meanings(vocabulary: Vocabulary) -> dict[str, Definition]:
    rates = {f"{state}'": rate for state, rate in vocabulary.rates.items()}
    return {**rates, **vocabulary.definitions}


def _uses(
    signature: Signature, parsed: Parsed, defined: Collection[str], vocabulary: Vocabulary
) -> Iterator[str]:
    for node in tree.walk(parsed.tree):
        name = (
            node.name if isinstance(node, tree.Name) else node.function if isinstance(node, tree.Call) else ""
        )
        if name in defined and name not in signature.arguments:
            yield name
        elif name == "rate" and isinstance(node, tree.Call) and (state := _state_of(node, vocabulary)):
            yield from {f"{state}'"} & set(defined)
        elif name == "rate" and isinstance(node, tree.Call) and _is_parameter(node.arguments[0], defined):
            continue
        elif name in ("rate", "J", "jacobian") and name not in vocabulary.known:
            yield from (f"{state}'" for state in vocabulary.states if f"{state}'" in defined)


def _is_parameter(subject: tree.Node, defined: Collection[str]) -> bool:
    return isinstance(subject, tree.Name) and subject.name not in defined


def _state_of(rate: tree.Call, vocabulary: Vocabulary) -> str:
    subject = rate.arguments[0]
    return subject.name if isinstance(subject, tree.Name) and subject.name in vocabulary.states else ""


def _definition(
    signature: Signature, parsed: Parsed, done: Mapping[str, Definition], vocabulary: Vocabulary
) -> Definition:
    names = [node for node in tree.walk(parsed.tree) if isinstance(node, tree.Name)]
    unstarred = {node.name for node in names if not node.starred} & set(vocabulary.states)
    if mixed := next((node for node in names if node.starred and node.name in unstarred), None):
        with blaming(parsed.source):
            raise starred_apart(mixed)
    if (
        not signature.arguments
        and not signature.name.endswith("'")
        and _needs_claim(parsed, done, vocabulary)
    ):
        return Definition(signature.name, (), sympy.nan, written=parsed.tree, in_place=parsed)
    hidden = any(argument in done for argument in signature.arguments)
    visible = {name: d for name, d in done.items() if name not in signature.arguments} if hidden else done
    evaluator = ModelEvaluator(parsed.source, visible, inside(vocabulary, signature))
    node = parsed.tree
    while isinstance(node, tree.Group):
        node = node.inner
    is_condition = isinstance(node, tree.Compare | tree.Logic | tree.Not) and not signature.name.endswith("'")
    body = condition(evaluator, node) if is_condition else evaluator.formula(node)
    _require_sound(body, parsed)
    return Definition(
        signature.name,
        tuple(map(symbol, signature.arguments)),
        body,
        essential_guards(evaluator.guards),
        parsed.tree,
    )


def _needs_claim(parsed: Parsed, done: Mapping[str, Definition], vocabulary: Vocabulary) -> bool:
    """Whether the text holds a matrix, or a word that `ModelEvaluator` leaves to claims."""
    nodes = list(tree.walk(parsed.tree))
    reduced = [node.base for node in nodes if isinstance(node, tree.Index)]
    reduced += [
        a for n in nodes if isinstance(n, tree.Call) and n.function in ("trace", "det") for a in n.arguments
    ]
    for node in nodes:
        name = node.function if isinstance(node, tree.Call) else getattr(node, "name", "")
        is_reduced = isinstance(node, tree.Name) and any(node is part for part in reduced)
        is_word = name in _CLAIM_WORDS or (name in ("J", "jacobian") and not is_reduced)
        if (name in done and done[name].in_place) or (is_word and name not in vocabulary.known):
            return True
    return any(isinstance(node, tree.Listing) for node in nodes)


def _require_sound(value: Basic, parsed: Parsed) -> None:
    if reason := excess(value):
        raise parsed.source.error(reason, parsed.tree.span)
    if value.has(sympy.zoo, sympy.nan, sympy.I) and has_no_value(value):
        hint = "Look for a division by zero, or a root or logarithm of a negative number."
        raise parsed.source.error("this formula has no real value", parsed.tree.span, hint)


class ModelEvaluator(Evaluator):
    """Knows the words whose value is a formula: pi, rate, at, and the entries, trace and det of J."""

    def __init__(self, source: Source, definitions: Mapping[str, Definition], vocabulary: Vocabulary) -> None:
        super().__init__(source, definitions)
        self.vocabulary = vocabulary

    def formula(self, node: tree.Node) -> Expr:
        value = self._entry(node) if isinstance(node, tree.Index) else super().formula(node)
        if not isinstance(value, Expr):
            raise self.source.error("a condition cannot be part of a formula", node.span)
        return value

    def _entry(self, node: tree.Index) -> Expr:
        matrix = self._jacobian(node.base)
        indices = [self.formula(index) for index in node.indices]
        if len(indices) != 2 or any(index not in range(1, matrix.rows + 1) for index in indices):
            raise self.source.error(f"J takes a row and a column from 1 to {matrix.rows}", node.span)
        return matrix[indices[0] - 1, indices[1] - 1]

    def combine(self, node: tree.Binary, left: Expr, right: Expr) -> Expr:
        if node.operator == "/" and right == 0:
            raise self.source.error("this divides by zero", node.right.span)
        return super().combine(node, left, right)

    def name(self, node: tree.Name) -> Expr:
        if node.name in self.vocabulary.known or node.name in self.definitions:
            return super().name(node)
        if node.name in ("pi", "infinity"):
            return sympy.pi if node.name == "pi" else sympy.oo
        if self.vocabulary.open:
            return super().name(node)
        raise self.source.error(
            f"{node.name} has no meaning in a formula", node.span, "It belongs in a claim."
        )

    def call(self, node: tree.Call) -> Expr:
        if node.function == "diff" and "diff" not in self.definitions:
            self._require_formula(node)
        if node.function in self.definitions or node.function not in ("rate", "trace", "det", "at"):
            return super().call(node)
        if node.function == "at":
            return self._at(node)
        self.expect_arguments(node, 1)
        if node.function == "rate":
            return self._rate(node)
        matrix = self._jacobian(node.arguments[0])
        if node.function == "det" and matrix.rows > input_limits.DETERMINANT:
            raise self.source.error(
                f"det(J) can be defined for at most {input_limits.DETERMINANT} states", node.span
            )
        return matrix.trace() if node.function == "trace" else determinant(matrix.tolist())

    def _require_formula(self, derivative: tree.Call) -> None:
        """The derivative of a mere name is 0, which is never what its author means."""
        subject = derivative.arguments[0]
        if isinstance(subject, tree.Name) and subject.name not in self.definitions:
            if subject.name in self.vocabulary.states:
                raise self.source.error("partial differential equations are not modelled", derivative.span)
            message = f"{subject.name} is differentiated, but has no formula"
            raise self.source.error(message, derivative.span, f"Define {subject.name}.")

    def _rates(self) -> dict[sympy.Symbol, Definition]:
        known = (state for state in self.vocabulary.states if f"{state}'" in self.definitions)
        return {symbol(state): self.definitions[f"{state}'"] for state in known}

    def _rate(self, node: tree.Call) -> Expr:
        """The derivative along solutions, by the chain rule."""
        value, costates = self.formula(node.arguments[0]), self.vocabulary.costates.values()
        rates = self._rates() | {symbol(name): self.vocabulary.rates[name] for name in costates}
        needed = [s for s in map(symbol, (*self.vocabulary.states, *costates)) if value.has(s)]
        time = symbol(self.vocabulary.time)
        if not (needed or value.has(time)) or any(state not in rates for state in needed):
            hint = "Each state needs an equation of its own; noise is not modelled."
            raise self.source.error(
                "this is the derivative of something that has no equation", node.span, hint
            )
        return self.change_of(value, rates, time)

    def _jacobian(self, node: tree.Node) -> sympy.ImmutableMatrix:
        rates = self._rates()
        spellings = [tree.Name(name) for name in ("J", "jacobian") if name not in self.vocabulary.known]
        if not rates or node not in spellings:
            raise self.source.error("outside a claim, the only matrix is the Jacobian J", node.span)
        return self.jacobian_of(rates)

    def _at(self, node: tree.Call) -> Expr:
        binding = {}
        for setting in node.arguments[1:]:
            match setting:
                case tree.Compare((tree.Name() as name, value), ("=",)) if self.formula(name).is_Symbol:
                    binding[self.formula(name)] = self.formula(value)
                case _:
                    raise self.source.error("at needs settings such as n = k/3", setting.span)
        with self.guards_apart() as guards:
            body = self.formula(node.arguments[0])
        return self._substituted(body, guards, binding, node)
