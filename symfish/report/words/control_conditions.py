"""Pontryagin's conditions: the Hamiltonian, the adjoints, each control's law, and what they prove."""

from collections.abc import Iterator

import sympy
from sympy import Expr

from symfish.algebra.expressions import size
from symfish.analysis.control import ControlAnalysis, ControlProblem, Law, SingularArc, Sufficiency
from symfish.effort_limits import MAX_PRINTED_CONTROL_SIZE
from symfish.language.tree import Binary, Compare, Name, Node
from symfish.report.document import Block, Math, Text, joined, listed, paragraph, say
from symfish.report.words.control_notation import ControlNotation, fading
from symfish.report.words.decimals import whole


def conditions_blocks(analysis: ControlAnalysis, write: ControlNotation) -> list[Block]:
    problem = analysis.problem
    total: Node = write.tree(problem.integrand)
    for x, rate in problem.model.equations.items():
        total = Binary("+", total, write.product(problem.costates[x], rate))
    adjoints = {costate: _by_costate(problem, rate) for costate, rate in problem.adjoints.items()}
    blocks = paragraph(
        say(
            "An optimal control {} the {}Hamiltonian {}, with the adjoint equation{} {}.",
            "maximises" if problem.maximises else "minimises",
            "present-value " if problem.present_value else "current-value " * (problem.discount != 0),
            write.show(write.equal(write.hamiltonian, total, "hamiltonian"), key="hamiltonian"),
            "s" * (len(adjoints) > 1),
            write.rates(adjoints, "adjoint"),
        ),
        _transversality(problem, write),
    )
    for law in analysis.laws:
        is_linear = law.kind == "linear"
        blocks += paragraph(*_linear(analysis, law, write) if is_linear else [_curved(problem, law, write)])
    proof = analysis.sufficiency
    return blocks + paragraph(
        _sufficiency(problem, proof, write) if proof else "These conditions are only necessary."
    )


def _by_costate(problem: ControlProblem, rate: Expr) -> Expr:
    rest = rate.xreplace(dict.fromkeys(problem.adjoints, sympy.S.Zero))
    return sympy.Add(rest, *(c * sympy.factor_terms(rate.diff(c)) for c in problem.adjoints))


def _transversality(problem: ControlProblem, write: ControlNotation) -> Text:
    if problem.horizon is not None:
        end = write.equal(problem.time, write.given_value(problem.horizon))
        ends = write.equations(problem.transversality, "transversality")
        return say("The end state is free, so transversality gives {} at {}.", listed(ends), end)
    worth = sympy.Add(*(costate * x for x, costate in problem.costates.items()))
    return say(
        "We take the problem to be normal. The usual transversality condition, which an infinite horizon "
        "does not always demand, is that {} tends to 0.",
        write(
            worth if problem.present_value or problem.discount == 0 else write.product(fading(problem), worth)
        ),
    )


def _curved(problem: ControlProblem, law: Law, write: ControlNotation) -> Text:
    key, u, hamiltonian = f"control-{law.control}", write(law.control), write(write.hamiltonian)
    good, bad = ("concave", "convex")[:: problem.sense]
    slope = write.equal(write.slope(law.control), law.slope, f"slope-{law.control}")
    if law.kind == "extreme":
        template = "{} is strictly {} in {}, so there is no interior optimum: a best {} lies at a bound."
        return say(template, hamiltonian, bad, u, u)
    opening = say("{} is strictly {} in {}, with {}", hamiltonian, good, u, slope)
    if law.formula is not None:
        return say("{}, so {}.", opening, write.show(write.equal(law.control, law.formula, key), key=key))
    root = () if law.stationary is None else say(", so {}", write.equal(law.control, law.stationary, key))
    if law.kind == "regular":
        return say("{}. Inside the bounds that is 0{}; otherwise {} lies at a bound.", opening, root, u)
    template = "Inside the bounds {} vanishes wherever it exists{}. It was not proved that {} is {} in {}."
    return say(template, slope, root, hamiltonian, good, u)


def _linear(analysis: ControlAnalysis, law: Law, write: ControlNotation) -> Iterator[Text]:
    problem, u = analysis.problem, law.control
    index = f"_{problem.controls.index(u) + 1}" * (len(problem.controls) > 1)
    switch = Name(write.fresh("sigma", "phi", "psi", "chi") + index)
    is_bounded = any(end.is_finite for end in problem.bounds[u])
    rules = (
        say("{} where {}", write.equal(u, write.given_value(end)), _compared(switch, sign))
        if end.is_finite
        else say("{} would call for an unbounded {}", _compared(switch, sign), write(u))
        for end, sign in zip(problem.bounds[u], ("<", ">")[:: problem.sense], strict=True)
    )
    yield say(
        "{} is linear in {}, with the switching function {}. So {}.",
        write(write.hamiltonian),
        write(u),
        write.show(write.equal(switch, law.slope, f"switching-{u}")),
        joined(rules, ", and ") if is_bounded else "with no bounds it must stay 0",
    )
    if arc := law.singular:
        is_below = arc.is_steady and bool(analysis.steady)
        formulas = [write.equal(v, x) for v, x in arc.values.items() if _fits(x)]
        formulas = [] if is_below else formulas + [write.zero(e) for e in arc.equations if _fits(e)]
        control = write.equal(u, arc.control, f"singular-{u}")
        yield say(
            "A singular arc, on which {} stays 0, has order {}{}. The singular control is {}.",
            write(switch),
            arc.order,
            say(" and {}", write.show(*formulas)) if formulas else " and is a steady solution" * is_below,
            (control if is_below else write.show(control)) if _fits(arc.control) else "in the JSON output",
        )
        yield _legendre_clebsch(problem, arc, write)
    elif law.is_bang_bang:
        yield say("While the states are positive, {} cannot stay 0: there is no singular arc.", write(switch))
    else:
        yield say("Whether {} can stay 0, on a singular arc, was not settled.", write(switch))


def _legendre_clebsch(problem: ControlProblem, arc: SingularArc, write: ControlNotation) -> Text:
    value = arc.legendre_clebsch
    is_negated = value.could_extract_minus_sign()
    condition = _compared(
        write.tree(-value if is_negated else value), ">=" if problem.maximises == is_negated else "<="
    )
    if not _fits(value) or value.is_number:
        stated = say("The Legendre-Clebsch condition")
    else:
        stated = say("The Legendre-Clebsch condition {}", write.show(condition))
    verdicts = {
        True: "holds on the whole arc",
        False: "fails, so no such arc is optimal",
        None: "must hold on it too, which was not settled",
    }
    return say("{} {}.", stated, verdicts[arc.is_met])


def _sufficiency(problem: ControlProblem, proof: Sufficiency, write: ControlNotation) -> Text:
    shape, is_endless = "concave" if problem.maximises else "convex", problem.horizon is None
    rivals = say(" and grow more slowly than {}", write(1 / fading(problem))) if is_endless else ()
    optimal = say("is optimal among those whose states stay in their range{}", rivals)
    if proof.theorem == "most rapid approach":
        return say(
            "By parts, the objective is the discounted integral of a strictly {} function of {} alone. "
            "So a path that reaches a steady solution inside the bounds, as fast as they allow, {}.",
            shape,
            write.symbols(problem.model.states),
            optimal,
        )
    signs = {0: "", 1: " where no costate is negative", -1: " where no costate is positive"}[
        proof.costate_sign
    ]
    return say(
        "{} is {} in the states and controls together{}. So by Mangasarian's theorem a path that meets these "
        "conditions{}{} {}.",
        write(write.hamiltonian),
        shape,
        signs,
        " there" * bool(signs),
        ", with bounded states and current-value costates," * is_endless,
        optimal,
    )


def _compared(left: Node, sign: str) -> Math:
    return Math(Compare((left, whole(0)), (sign,)))


def _fits(value: Expr) -> bool:
    return size(value) <= MAX_PRINTED_CONTROL_SIZE
