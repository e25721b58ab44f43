"""What a reader needs to check a verified claim: what to put in, the factored forms, and the rest in SMT-LIB.

The steps are found after the verdict, which never rests on them. Each is proved before it is shown.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import sympy
from sympy import Expr, Symbol

from symfish._cache import recall, remember
from symfish._progress import Progress
from symfish._workers import Job, run_all
from symfish.algebra.decide import Attempt, compare, smt_script
from symfish.algebra.decide import formula as f
from symfish.algebra.expressions import NO_VALUE, size, substituted, symbol
from symfish.algebra.polynomials import factor_expression
from symfish.audit.cache import key_of
from symfish.audit.certificate import solutions
from symfish.audit.meaning import LINEAR_WORDS, ClaimContext, has_two_signs
from symfish.audit.question import Question
from symfish.audit.results import Finding
from symfish.derivation import Claim, Derivation
from symfish.effort_limits import MAX_PROOF_FORM_SIZE, MAX_PROOF_FORMS, MAX_SIGNED_FORMS
from symfish.language import tree
from symfish.language.printing import plain
from symfish.time_limits import PROOF_TIMEOUT

Values = Mapping[Symbol, Expr]
Part = tuple[tuple[tree.Node, ...], list[Expr]]
"""One formula, or two that are compared, with their values; with none if these cannot be shown."""


@dataclass(frozen=True)
class Form:
    """Each of the `sides` is equal to `value`, which is factored, wherever the hypotheses hold."""

    sides: tuple[tree.Node, ...]
    value: Expr


@dataclass(frozen=True)
class Proof:
    put_in: tuple[tuple[Symbol, Expr], ...] = ()
    """Values that follow from the hypotheses."""
    forms: tuple[Form, ...] = ()
    is_whole: bool = False
    """Once they are put in, the claim follows from the signs of the factors alone."""
    script: str = ""
    """Unless it is whole: the search for a counterexample, in SMT-LIB."""


def proofs_of(
    derivation: Derivation, findings: Sequence[Finding], progress: Progress | None = None
) -> dict[str, Proof]:
    """By id, for each claim that is verified at every point. One that takes too long has no entry."""
    claims = [each.claim for each in findings if each.verdict == "verified" and not each.claim.exists]
    contexts = {claim.id: ClaimContext.of(derivation, claim) for claim in claims}
    keys = {claim.id: key_of(claim, contexts[claim.id]) for claim in claims}
    found = {id: known for id, key in keys.items() if isinstance(known := recall("proofs", key), Proof)}
    pending = [claim for claim in claims if claim.id not in found]
    jobs: list[Job[Proof]] = [partial(_proofs, claim, contexts[claim.id]) for claim in pending]
    for done, outcome in enumerate(run_all(jobs, PROOF_TIMEOUT), 1):
        id = pending[outcome.index].id
        if outcome.value:
            found[id] = outcome.value
        if outcome.status == "done":
            remember("proofs", keys[id], outcome.value)
        if progress:
            progress("proofs", done, len(jobs))
    return found


def scripts_of(derivation: Derivation, finding: Finding) -> Iterator[tuple[str, str]]:
    """A name and an SMT-LIB script for each algebraic proof in the finding that there is no point."""
    claim = finding.claim
    if claim.statement is None or finding.verdict == "undecided":
        return
    question = Question.pose(ClaimContext.of(derivation, claim), claim.given, claim.statement, claim.exists)
    scripts = {}
    if finding.verdict == "vacuous":
        scripts[claim.id] = smt_script(
            question.hypothesis, [*_quoted(question), "`unsat`: no point meets them."]
        )
    elif (finding.verdict == "verified") != claim.exists:
        scripts[claim.id] = _script(question)
    if finding.correction and not claim.exists:
        scripts[f"{claim.id}-correction"] = _script(question.about(finding.correction.tree))
    yield from ((name, script) for name, script in scripts.items() if script)


def _quoted(question: Question) -> list[str]:
    given = [f"Given: {plain(question.given.tree)}"] if question.given else []
    return [f"{'At some point' if question.exists else 'Claim'}: {plain(question.statement.tree)}", *given]


def _script(question: Question) -> str | None:
    sought = "such point" if question.exists else "counterexample"
    return smt_script(question.sought, [*_quoted(question), f"`unsat`: there is no {sought}."])


def _proofs(claim: Claim, context: ClaimContext) -> Iterator[Proof]:
    """The last is the best: a whole one if there is one, and the shortest."""
    assert claim.statement is not None
    question = Question.pose(context, claim.given, claim.statement)
    yield Proof(script=(script := _script(question) or ""))
    parts = list(_parts(question, question.statement.tree))
    premises = list(_parts(question, claim.given.tree)) if claim.given else []
    options = []
    for values in solutions(question)[: 2 * MAX_SIGNED_FORMS]:
        if _follows(question, values):
            options.append(_with_values(question, values, parts, premises, script))
        if options[-1].is_whole and all(form.sides[1:] for form in options[-1].forms) and not values:
            break
    yield min(options, key=lambda proof: _cost(proof, context))


def _with_values(
    question: Question, values: Values, parts: list[Part], premises: list[Part], script: str
) -> Proof:
    forms = [_form(sides, found, values) for sides, found in parts]
    used = set().union(*(value.free_symbols for _, found in parts for value in found))
    needed = tuple(pair for pair in values.items() if pair[0] in used)

    def shown(forms: Sequence[Form | None]) -> tuple[Form, ...]:
        said = [(tree.Name(name.name),) for name in values]
        return _merged(
            [x for x in forms if x and x.sides not in said and not _is_as_written(x, question.context)]
        )

    if all(form and form.sides[1:] for form in forms):
        return Proof(needed, shown(forms), is_whole=True)
    given = [_form(sides, found, values) for sides, found in premises]
    steps = shown([*(x for x in given if x and x.value != 0 and not x.sides[1:]), *forms])
    if all((*given, *forms)) and len(steps) <= MAX_PROOF_FORMS and _is_evident(question, values):
        return Proof(tuple(values.items()), steps, is_whole=True)
    rational = shown([x for x in forms if x and all(p.exp.is_Integer for p in x.value.atoms(sympy.Pow))])
    return Proof(needed * bool(rational), rational[:MAX_PROOF_FORMS], script=script)


def _is_as_written(form: Form, context: ClaimContext) -> bool:
    """Such as n - k, of which factoring shows nothing."""
    nodes = list(tree.walk(form.sides[0]))
    names = {symbol(node.name) for node in nodes if isinstance(node, tree.Name)}
    is_plain = not any(isinstance(node, tree.Call | tree.Index) for node in nodes) and names <= set(
        context.order
    )
    is_sum = (
        not any(isinstance(node, tree.Binary) and node.operator == "/" for node in nodes)
        and not form.value.is_Mul
    )
    return not form.sides[1:] and is_plain and names == form.value.free_symbols and (is_sum or len(nodes) < 6)


def _merged(forms: Sequence[Form]) -> tuple[Form, ...]:
    """The links of a chain a = b = c as one."""
    merged: list[Form] = []
    for form in dict.fromkeys(forms):
        if merged and merged[-1].value == form.value and merged[-1].sides[-1] == form.sides[0]:
            form = Form((*merged.pop().sides, *form.sides[1:]), form.value)
        merged.append(form)
    return tuple(merged)


def _cost(proof: Proof, context: ClaimContext) -> tuple[bool, bool, int, int]:
    """An identity is plainest, and authors solve for the states where they can."""
    values = [*(value for _, value in proof.put_in), *(form.value for form in proof.forms)]
    is_identity = all(form.sides[1:] for form in proof.forms)
    parameters = sum(name in context.model.parameters for name, _ in proof.put_in)
    return (
        not proof.is_whole,
        not is_identity,
        parameters if proof.is_whole else -len(proof.put_in),
        sum(map(size, values)),
    )


def _is_empty(question: Question, formula: f.Formula) -> bool:
    return Attempt(f.assume_unknown(formula, True), question.context.order).is_empty


def _follows(question: Question, values: Values) -> bool:
    holds = f.all_of(compare(name - value, f.ZERO) for name, value in values.items())
    return not values or _is_empty(question, f.both(question.hypothesis, f.negate(holds)))


def _parts(question: Question, node: tree.Node) -> Iterator[Part]:
    """The formulas on which the statement turns."""
    word = node.name if isinstance(node, tree.Name) else node.function if isinstance(node, tree.Call) else ""
    groups: list[tuple[tree.Node, ...]] = []
    if isinstance(node, tree.Logic | tree.Not | tree.Group):
        for part in tree.children(node):
            yield from _parts(question, part)
    elif isinstance(node, tree.Compare) and "~" not in node.operators:
        groups = list(zip(node.operands, node.operands[1:], strict=False))
    elif word in LINEAR_WORDS and not question.context.declares(word):
        name = "jacobian" if question.context.declares("J") else "J"
        state = node.arguments if isinstance(node, tree.Call) and word != "fold" else ()
        matrix = tree.Call(name, state) if state else tree.Name(name)
        square = question.reader().value(matrix)
        is_planar = square.shape == (2, 2) and square[0, 1] * square[1, 0] != 0
        groups = [(matrix,), *((tree.Call(each, (matrix,)),) for each in ("trace", "det") if is_planar)]
    elif word in ("equilibrium", "interior") and isinstance(node, tree.Name):
        groups = [(tree.Call("rate", (tree.Name(x.name),)),) for x in question.context.model.states]
    else:
        yield (node,), []
    for sides in groups:
        reader = question.reader()
        values = [] if any(map(has_two_signs, sides)) else list(map(reader.value, sides))
        is_plain = not (reader.side_conditions.counts or reader.side_conditions.doubts)
        yield sides, values if is_plain and all(isinstance(value, Expr) for value in values) else []


def _form(sides: tuple[tree.Node, ...], found: Sequence[Expr], values: Values) -> Form | None:
    """Two sides that agree, or else their difference."""
    factored = [_factored(value, values) for value in found]
    if not factored or any(value is None for value in factored):
        return None
    value = factored[0]
    if sides[1:] and factored[0] != factored[1]:
        if any(isinstance(each, sympy.MatrixBase) for each in found):
            return None
        second = tree.Group(sides[1]) if tree.is_sum(sides[1]) else sides[1]
        if found[0] == 0:
            return Form(sides[1:], factored[1]) if size(factored[1]) <= MAX_PROOF_FORM_SIZE else None
        sides = (sides[0] if found[1] == 0 else tree.Binary("-", sides[0], second),)
        value = _factored(found[0] - found[1], values)
    return Form(sides, value) if value is not None and size(value) <= MAX_PROOF_FORM_SIZE else None


def _factored(value: Expr, values: Values) -> Expr | None:
    if isinstance(value, sympy.MatrixBase):
        entries = [_factored(entry, values) for entry in value]
        return None if None in entries else sympy.ImmutableMatrix(*value.shape, entries)
    value = substituted(value, values)
    if value.has(sympy.Piecewise, sympy.oo, -sympy.oo, *NO_VALUE) or size(value) > 20 * MAX_PROOF_FORM_SIZE:
        return None
    return factor_expression(value)


def _is_evident(question: Question, values: Values) -> bool:
    """Whether no counterexample is left when each factor with terms of both signs is a mere letter."""
    letters: dict[Expr, Expr] = {}

    def letter(factor: Expr) -> Expr:
        base, power = factor.as_base_exp()
        if not base.is_Add or len({term.could_extract_minus_sign() for term in base.args}) == 1:
            return factor
        if -base in letters:
            return (-letters[-base]) ** power
        return letters.setdefault(base, symbol(f"factor#{len(letters)}")) ** power

    def masked(part: f.Atom) -> f.Formula:
        value = _factored(part.value, values)
        if value is None:
            return f.TRUE
        return compare(sympy.Mul(*map(letter, sympy.Mul.make_args(value))), part.signs)

    sought = f.assume_unknown(question.sought, True)
    return not f.is_quantified(sought) and _is_empty(question, f.map_atoms(sought, masked))
