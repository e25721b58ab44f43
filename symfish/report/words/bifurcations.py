"""Bifurcation conditions: what is necessary, what makes it sufficient, and where both hold."""

from collections.abc import Iterator

import sympy
from sympy import Expr, Symbol

from symfish.analysis.results import Analysis, BifurcationCondition, SolvedCondition
from symfish.language.tree import Binary, Name, Node
from symfish.model import Model
from symfish.report.document import Block, Phrase, Text, joined, listed, paragraph, say, section
from symfish.report.math import Upright
from symfish.report.words.decimals import whole
from symfish.report.words.equilibria import Labelled, counted, numbered_repeats
from symfish.report.words.notation import Notation, call
from symfish.report.words.stability import eigenvalue_name, is_long, jacobian_name

_LONGEST_STATE = 16
_NEEDS = {
    "Hopf": "a pair of purely imaginary eigenvalues",
    "cusp": "a zero eigenvalue at which the quadratic term vanishes too",
    "Bogdanov-Takens": "a double zero eigenvalue",
}
_QUANTITIES = {
    "transversality": "Sotomayor's transversality coefficient",
    "quadratic": "the quadratic coefficient",
    "cubic": "the cubic coefficient",
    "crossing": "the speed of the critical eigenvalue",
    "frequency": "the frequency",
    "lyapunov": "the first Lyapunov coefficient",
}
_NOUNS = {
    "cusp": "cusp",
    "Bogdanov-Takens": "Bogdanov–Takens point",
    "branch point": "branch point",
    "zero eigenvalue": "zero eigenvalue",
}


def bifurcation_blocks(analysis: Analysis, families: list[Labelled]) -> list[Block]:
    blocks = paragraph(_no_hopf(analysis, families))
    for labelled, found, write in keyed_bifurcations(families):
        others = labelled.family.bifurcations or ()
        alone = sum(_NEEDS.get(other.kind) == _NEEDS.get(found.kind) for other in others) == 1
        blocks += _bifurcation(found, labelled, analysis.model, write, alone=alone)
    return blocks


def keyed_bifurcations(families: list[Labelled]) -> Iterator[tuple[Labelled, BifurcationCondition, Notation]]:
    """Each with its family, and the notation in which its labels are made."""
    for labelled in families:
        found = labelled.family.bifurcations or ()
        keys = numbered_repeats([bifurcation.kind.lower().replace(" ", "-") for bifurcation in found])
        yield from (
            (labelled, each, labelled.write.within(key)) for each, key in zip(found, keys, strict=True)
        )


def loci_sentences(analysis: Analysis, families: list[Labelled]) -> Iterator[Text]:
    """Only where each bifurcation lies, for a model that is a special case of an earlier one."""
    for _, found, write in keyed_bifurcations(families):
        if found.locus and not _repeats(found.locus, found.condition) and found.locus not in found.solved:
            lead = say("The condition for a {} gives", noun_of(found))
            yield from (_locus(found, analysis.model, write, lead), _implicit(found, write))


def _no_hopf(analysis: Analysis, families: list[Labelled]) -> Text:
    if len(analysis.model.states) == 1 or not families:
        return ()
    if analysis.no_hopf:
        return say(
            "No Hopf bifurcation is possible: no equilibrium has a purely imaginary pair of eigenvalues."
        )
    safe = [f.name for f in families if f.family.stability and f.family.stability.no_hopf]
    return say("No Hopf bifurcation is possible at {}.", listed(safe, "or")) if safe else ()


def noun_of(bifurcation: BifurcationCondition) -> str:
    return _NOUNS.get(bifurcation.kind, f"{bifurcation.kind} bifurcation")


def _bifurcation(
    bifurcation: BifurcationCondition, labelled: Labelled, model: Model, write: Notation, *, alone: bool
) -> list[Block]:
    """Unless it is `alone`, its condition is one of several ways to get the same critical eigenvalues."""
    noun = noun_of(bifurcation)
    lead = say("Solving the condition{} and the equilibrium equations together gives", write.ref("condition"))
    where = [
        _necessary(bifurcation, model, write, alone=alone),
        _solved(bifurcation, labelled, model, write),
        _locus(bifurcation, model, write, lead),
        _implicit(bifurcation, write),
    ]
    quantities, example = _quantities(bifurcation, model, write), _at_values(bifurcation, model, write)
    nature: list[Phrase] = [_sufficient(bifurcation, write), _criticality(bifurcation)]
    if not write.brief:
        blocks = paragraph(*where) + paragraph(quantities, *nature) + paragraph(example)
    elif bifurcation.kind == "Hopf":  # its frequency and Lyapunov coefficient are results
        blocks = paragraph(*where, quantities, *nature, example)
    else:
        blocks = paragraph(
            *where, *nature, example if bifurcation.locus and not _is_explicit(bifurcation, model) else ()
        )
        blocks += write.steps(quantities)
    return section(say("{} at {}", noun[0].upper() + noun[1:], labelled.name), write.scope, blocks)


def _is_explicit(bifurcation: BifurcationCondition, model: Model) -> bool:
    """Its condition is a short one on the parameters alone."""
    return not is_long(bifurcation.condition) and not bifurcation.condition.has(*model.states)


def _necessary(bifurcation: BifurcationCondition, model: Model, write: Notation, *, alone: bool) -> Text:
    jacobian = jacobian_name(write)
    singular = write.zero(call("det", jacobian) if len(model.states) > 1 else jacobian)
    needs = _NEEDS.get(bifurcation.kind) or singular
    condition = write.show(write(bifurcation.condition, "condition"), key="condition")
    return say(
        "This needs {}, {} {}.", needs, "which here means" if alone else "and one way to that is", condition
    )


def _states_in(solution: SolvedCondition, model: Model) -> list[Symbol]:
    return [s for s in model.states if any(value.has(s) for _, value in solution.values)]


def _solved(bifurcation: BifurcationCondition, labelled: Labelled, model: Model, write: Notation) -> Text:
    forms = [
        s for s in bifurcation.solved if not _repeats(s, bifurcation.condition) and not is_long(s.provided)
    ]
    if not forms or (write.brief and _is_explicit(bifurcation, model)):
        return ()
    keys = numbered_repeats([f"for-{form.values[0][0].name}" for form in forms])
    equations = [
        [write.equal(*pair, key) for pair in form.values] for form, key in zip(forms, keys, strict=True)
    ]
    if all(form.within == form.provided == sympy.true and len(form.values) == 1 for form in forms):
        lead = "takes each of the forms" if len(forms) > 1 else "reads"
        shown = say("{} {}", lead, write.show(*(equation for (equation,) in equations), key="solved"))
    else:
        phrases = (
            say("{}{}", listed(solved), write.only_if(sympy.And(form.within, form.provided), " where {}"))
            for solved, form in zip(equations, forms, strict=True)
        )
        shown = say("reads {}", joined(phrases, ", or "))
    bound = list(dict.fromkeys(state for form in forms for state in _states_in(form, model)))
    if not bound:
        return say("Solved for a parameter, the equation {}.", shown)
    return say(
        "At an equilibrium, and solved for a parameter, the equation {}. "
        "Here {} {} not free: the point must still be an equilibrium{}.",
        shown,
        write.symbols(bound),
        "are" if len(bound) > 1 else "is",
        say(", and so satisfy{}", labelled.write.ref("equation")) if labelled.family.equations else (),
    )


def _repeats(solution: SolvedCondition, condition: sympy.Basic) -> bool:
    return (
        len(solution.values) == 1 and condition.is_Equality and set(condition.args) == set(solution.values[0])
    )


def _locus(bifurcation: BifurcationCondition, model: Model, write: Notation, lead: Text) -> Text:
    locus = bifurcation.locus
    if locus is None or _repeats(locus, bifurcation.condition) or locus in bifurcation.solved:
        return ()
    free = _states_in(locus, model)
    return say(
        "{} {}{}{}{}.",
        lead,
        write.show(*write.equations(locus.values, "locus"), key="locus"),
        say(", parametrised by {}", write.symbols(free)) if free else (),
        write.only_if(locus.within, ", for {}", "range"),
        write.only_if(locus.provided, ", provided {}"),
    )


def _implicit(bifurcation: BifurcationCondition, write: Notation) -> Text:
    if bifurcation.implicit is None:
        return ()
    equation = write.show(write.zero(bifurcation.implicit, "implicit"), key="implicit")
    return say("In the parameters alone, every such point satisfies {}.", equation)


def _at_values(bifurcation: BifurcationCondition, model: Model, write: Notation) -> Text:
    points = bifurcation.at_values
    if points is None:
        return ()
    fixed = {s: model.values[s] for s in model.parameters if s in model.values and s != bifurcation.parameter}
    lead = say("For {} there", write.given_values(fixed)) if fixed else say("There")
    if not points:
        return say("{} is no such point.", lead)
    number = f"{'is' if len(points) == 1 else 'are'} exactly {counted(len(points), 'such point')}"
    if write.brief:
        brief = (
            listed(
                [
                    write.number(*moved),
                    *(write.number(s, v.evalf() if not v.is_Rational else v) for s, v in states),
                ]
            )
            for moved, *states in points
        )
        return say("{} {}: {}.", lead, number, joined(brief, "; "))
    shown = [
        write.show(write.number(*moved, f"value-{i}"), *(write.number(s, _brief(v)) for s, v in states))
        for i, (moved, *states) in enumerate(points, 1)
    ]
    return say("{} {}: {}.", lead, number, joined(shown, " and "))


def _brief(value: Expr) -> Expr:
    """A state at a bifurcation is given exactly only if that is very short."""
    return value if len(str(value)) <= _LONGEST_STATE else value.evalf()


def _quantities(bifurcation: BifurcationCondition, model: Model, write: Notation) -> Text:
    if not bifurcation.quantities:
        return ()
    right, left = Name(write.fresh("v", "u", "xi")), Name(write.fresh("w", "z", "eta"))
    field = Name(write.fresh("f", "F", "g", "G"))
    moved = Name(bifurcation.parameter.name if bifurcation.parameter else "mu")
    symbols = _symbols(bifurcation, write, moved) | {"transversality": call("diff", field, moved)}
    vectors = (bifurcation.right_vector, bifurcation.left_vector)
    if vectors == ((1,), (1,)):
        symbols["quadratic"] = call("diff", field, Name(model.states[0].name), whole(2))
        lead = say("At such a point, with {} for the rate,", write(field))
    elif all(vectors):
        second = Binary("*", Binary("^", Upright("D"), whole(2)), call(field.name, right, right))
        symbols["transversality"] = Binary("*", left, symbols["transversality"])
        symbols["quadratic"] = Binary("*", left, second)
        shown = write.show(
            write.equal(right, write.point(vectors[0]), "right-vector"),
            write.equal(left, write.point(vectors[1]), "left-vector"),
        )
        lead = say(
            "At such a point the right and left null vectors are {}. With {} for the rates,",
            shown,
            write(field),
        )
    else:
        lead = say("At such a point")
    values = [write.equal(symbols[q.name], q.value, q.name, q.sign) for q in bifurcation.quantities]
    names = listed(_QUANTITIES[quantity.name] for quantity in bifurcation.quantities)
    sentence = say("{} {} {} {}.", lead, names, "are" if len(values) > 1 else "is", write.show(*values))
    if bifurcation.unit_state is None or all(q.name != "lyapunov" for q in bifurcation.quantities):
        return sentence
    normalised = "{} The last is normalised as by Kuznetsov, with an eigenvector whose {} component is 1."
    return say(normalised, sentence, write(Name(bifurcation.unit_state.name)))


def _symbols(bifurcation: BifurcationCondition, write: Notation, moved: Node) -> dict[str, Node]:
    eigenvalue: Node = Name(eigenvalue_name(write))
    letter = write.fresh("c", "C", "b", "a")
    return {
        "quadratic": Name(f"{letter}_2"),
        "cubic": Name(f"{letter}_3"),
        "crossing": call("diff", call("Re", eigenvalue) if bifurcation.kind == "Hopf" else eigenvalue, moved),
        "frequency": Name(write.fresh("omega", "Omega", "nu")),
        "lyapunov": Name(write.fresh("l", "L", "sigma") + "_1"),
    }


def _sufficient(bifurcation: BifurcationCondition, write: Notation) -> Text:
    noun = noun_of(bifurcation)
    if bifurcation.kind == "zero eigenvalue":
        return say("Which bifurcation, if any, occurs there was not determined.")
    if bifurcation.nondegenerate is None:
        return say(
            "It has not been shown that the condition{} is sufficient for a {}.", write.ref("condition"), noun
        )
    if bifurcation.nondegenerate == sympy.false:
        return say("The conditions that would make this a generic {} never hold.", noun)
    varied = say(" as {} varies", write(bifurcation.parameter)) if bifurcation.parameter else ()
    if bifurcation.nondegenerate == sympy.true:
        return say("Every such point is a {}{}.", noun, varied)
    return say(
        "Such a point is a {}{} if {}.", noun, varied, write(bifurcation.nondegenerate, "nondegenerate")
    )


def _criticality(bifurcation: BifurcationCondition) -> str:
    if bifurcation.criticality is None:
        return ""
    sign = "negative" if bifurcation.criticality == "super" else "positive"
    return f"The first Lyapunov coefficient is {sign}, so it is {bifurcation.criticality}critical."
