"""How a model was made from another, and what holds of any model: scalings, cycles, closed forms."""

import sympy

from symfish.algebra.simplify import Conditional
from symfish.analysis.cycles import Dulac
from symfish.analysis.reductions import (
    Aggregation,
    Conservation,
    FastBranch,
    Grouping,
    Reduction,
    Scaling,
    Solution,
    SolutionCheck,
)
from symfish.analysis.summary import Survey
from symfish.language.tree import Binary, Call, Name, Node
from symfish.report.document import (
    Block,
    Bullets,
    Math,
    Text,
    joined,
    listed,
    paragraph,
    say,
    section,
    warning,
)
from symfish.report.words.decimals import whole
from symfish.report.words.equilibria import counted
from symfish.report.words.notation import Notation, call

_LONGEST_BRACED = 16


def reduction_blocks(reduction: Reduction, write: Notation, *, shown: bool = True) -> list[Block]:
    """The steps of a reduction, and unless another step follows (`shown` false) the model that it gives."""
    write = write.beside(reduction.parent)
    time = reduction.time if isinstance(reduction, Scaling) and reduction.time_factor != 1 else None
    key = "rate" if shown else f"{type(reduction).__name__.lower()}-rate"
    result = write.rates(reduction.model.equations, key, time)
    match reduction:
        case Aggregation():
            if not reduction.groups:
                return aggregation_blocks(reduction, write, (result,))
            groups = write.show(*write.equations(reduction.groups, "group"), key="aggregated")
            grouped = write.rates(reduction.grouped_rates, key)
            return aggregation_blocks(
                reduction, write, say("{}, with the aggregated parameters {}", grouped, groups)
            )
        case Grouping():
            onto = "Every allowed value of the new parameters comes from some value of the old ones."
            unproved = "It is not proved that every allowed value of the new parameters comes from old ones."
            groups = write.show(*write.equations(reduction.groups, "group"), key="groups")
            return paragraph(
                say("With the parameters {} the model reads {}.", groups, result),
                onto if reduction.onto else unproved,
            )
        case Scaling():
            return paragraph(
                say("In the variables {} the model becomes {}.", _changes(reduction, write), result),
                _closure(reduction, write),
            )
        case Conservation():
            return paragraph(
                _totals(reduction, write),
                say(
                    "Substituting {} leaves {}.",
                    listed(write.equations(reduction.eliminated, "eliminated")),
                    result,
                ),
            )


def aggregation_blocks(aggregation: Aggregation, write: Notation, result: Text) -> list[Block]:
    """`result` is the slow model, or empty if a later step shows it."""
    branch, small = aggregation.branch, aggregation.small
    fast = write.rates(aggregation.fast_rates, "fast")
    if small is None:
        opening = say(
            "Let {} be fast. With the other states held fixed, {}.",
            write.symbols(aggregation.fast_rates),
            fast,
        )
    else:
        opening = say(
            "Let {} be small. To leading order in it, the fast subsystem is {}.", write(small), fast
        )
    totals = write.equations(aggregation.totals, "total")
    shares = write.equations(aggregation.shares, "share")
    blocks = paragraph(
        opening,
        say("It conserves {}.", listed(totals)) if totals else (),
        say("We write {} for the shares of a total.", write.show(*shares, key="shares")) if shares else (),
        say(
            "We take the fast equilibrium {}{}.",
            write.show(*_branch(branch, write, "slow"), key="slow"),
            _eigenvalues(branch, write),
        ),
        say("Substituting this in the slow equations gives {}.", result)
        if result
        else "We substitute this equilibrium in the slow equations.",
        say(
            "Rates now refer to the slow time, which is {} times the original.",
            write(aggregation.time_factor),
        )
        if aggregation.time_factor != 1
        else (),
        _validity(aggregation, write),
    )
    if aggregation.others and write.brief:
        unused = joined(_other_branch(other, write) for other in aggregation.others)
        blocks += paragraph(
            say("Not used here is the fast equilibrium {}", unused)
            if len(aggregation.others) == 1
            else say("These fast equilibria are not used here: {}", unused)
        )
    elif aggregation.others:
        others = counted(len(aggregation.others), "other equilibrium", "other equilibria")
        blocks += paragraph(f"The fast subsystem has {others}, not used here:")
        blocks.append(Bullets(tuple(_other_branch(other, write) for other in aggregation.others)))
    return blocks


def _branch(branch: FastBranch, write: Notation, key: str = "") -> list[Math]:
    return [*write.equations(branch.values, key), *map(write.zero, branch.equations)]


def _eigenvalues(branch: FastBranch, write: Notation) -> Text:
    if not branch.eigenvalues:
        return ()
    noun = "eigenvalues are" if len(branch.eigenvalues) > 1 else "eigenvalue is"
    return say(", where the fast {} {}", noun, listed(map(write, branch.eigenvalues)))


def _validity(aggregation: Aggregation, write: Notation) -> Text:
    if aggregation.valid == sympy.true:
        return say(
            "The fast equilibrium exists and attracts in the whole domain, so the reduction is valid there."
        )
    if aggregation.valid == sympy.false:
        return say("The fast equilibrium attracts nowhere in the domain, so the reduction is not valid.")
    valid = write.show(write(aggregation.valid, "valid"), key="valid")
    return say(
        "The reduction is valid only while the fast equilibrium exists and attracts, that is, while {}.",
        valid,
    )


def _other_branch(branch: FastBranch, write: Notation) -> Text:
    if branch.attracting is None:
        attracts = say("whether it attracts was not worked out")
    elif branch.attracting == sympy.false:
        attracts = say("it never attracts")
    else:
        attracts = write.only_if(branch.attracting, "it attracts where {}") or say("it always attracts")
    exists = write.only_if(branch.exists, ", which exists where {}")
    return say("{}{}; {}.", listed(_branch(branch, write)), exists, attracts)


def _changes(scaling: Scaling, write: Notation) -> Text:
    """New names stand left, old ones right. A name that is used for both is explained in words."""
    changes = {**scaling.states, **scaling.parameters}
    moved = {new: old for new, old in changes.items() if new != old}
    lines = write.equations(moved, "scale")
    if scaling.time_factor != 1:
        clock = Name("t" if scaling.time.name != "t" and "t" not in write.names else "time")
        factor = write.tree(scaling.time_factor)
        lines.insert(
            sum(s in moved for s in scaling.states),
            write.equal(scaling.time, Binary("*", factor, clock), "scale-time"),
        )
    old = {*scaling.parent.states, *scaling.parent.parameters}
    reused = " (new names on the left, old ones on the right)" * any(new in old for new in moved)
    return say("{}{}", reused.strip() and reused.strip() + " ", write.show(*lines, key="scale"))


def _closure(scaling: Scaling, write: Notation) -> Text:
    if not scaling.closes:
        return say(
            "The change does not close: it leaves {} in the equations.", write.symbols(scaling.leftover)
        )
    models = (scaling.parent, scaling.model)
    before, after = (sum(any(rate.has(p) for rate in m.rates) for p in m.parameters) for m in models)
    if not after:
        return say("No parameter is left.")
    earlier = "as before" if after == before else f"in place of {counted(before, '', ' ').strip()}"
    return say("It has {}{} {}.", counted(after, "parameter"), "," * (after == before), earlier)


def _totals(conservation: Conservation, write: Notation) -> Text:
    totals = write.equations(conservation.totals, "total")
    verb = "are" if len(totals) > 1 else "is"
    return say("Along every orbit {} {} constant.", listed(totals), verb)


def survey_sections(survey: Survey, write: Notation) -> list[Block]:
    parts: list[tuple[str, str, list[Block]]] = [
        ("Closed form", "solution", solution_blocks(survey.solution, write) if survey.solution else []),
        (
            "No closed orbits",
            "dulac",
            dulac_blocks(survey.dulac, write) if survey.dulac and survey.dulac.sign else [],
        ),
    ]
    for title, key, reduction in (
        ("Conserved quantities", "conserved", survey.conservation),
        ("Rescaling", "scaled", survey.scaling),
    ):
        if reduction:
            blocks = reduction_blocks(reduction, Notation.of(reduction.model, write.label(key)))
            local = paragraph("The new names have these meanings only here." * (key == "scaled"))
            parts.append((title, key, blocks + local))
    unfinished = [block for reason in survey.unfinished for block in warning(write.sentence(reason))]
    parts.append(("Not worked out", "unfinished", unfinished))
    return [block for title, key, blocks in parts for block in section(title, write.label(key), blocks)]


def dulac_blocks(dulac: Dulac, write: Notation) -> list[Block]:
    multiplier = write.equal(Name(write.fresh("B", "D", "G")), dulac.multiplier, "dulac-multiplier")
    divergence = write.show(write(dulac.divergence, "dulac-divergence"), key="dulac")
    opening = say("Multiplied by {}, the vector field has the divergence {}.", multiplier, divergence)
    if dulac.sign is None:
        return paragraph(opening) + warning("This excludes no closed orbit.", write.sentence(dulac.reason))
    region = write.only_if(dulac.region, "in the region {}") or "in the plane"
    sign = "positive" if dulac.sign > 0 else "negative"
    return paragraph(
        opening,
        say(
            "It is {} almost everywhere {}, so by Dulac's criterion no closed orbit lies there.", sign, region
        ),
    )


def by_cases(left: Node, cases: tuple[Conditional, ...], write: Notation, key: str) -> Text:
    """left = the value of each case: beside a brace if they are short, and else one after another."""
    if (
        len(cases) > 1
        and not write.brief
        and all(sympy.count_ops(case.value) <= _LONGEST_BRACED for case in cases)
    ):
        parts = (write.tree(part) for case in cases for part in (case.value, case.condition))
        return (write.show(write.equal(left, call("piecewise", *parts), key)),)
    phrases = [
        say(
            "{}{}",
            write.equal(left, case.value, key + f"-{i}" * (i > 1)),
            write.only_if(case.condition, " if {}"),
        )
        for i, case in enumerate(cases, 1)
    ]
    return joined(phrases, ", and ")


def solution_blocks(solution: Solution, write: Notation) -> list[Block]:
    time = Name(solution.time.name)
    path = call(solution.state.name, time)
    names = write.equations(solution.abbreviations)
    values = [case.value for case in solution.cases]
    if solution.textbook is not None:
        values[0] = solution.textbook
    cases = [
        say(
            "{}{}",
            write.show(write.equal(path, value, f"solution-{i}"), key=f"solution-{i}"),
            write.only_if(case.condition, " if {}"),
        )
        for i, (case, value) in enumerate(zip(solution.cases, values, strict=True), 1)
    ]
    given = listed([write.equal(call(solution.state.name, whole(0)), solution.start), *names])
    limit = Call("limit", (path, time, Name("infinity")))
    return paragraph(
        f"The equation is of {solution.kind} type.",
        say("With {}, and for as long as the solution exists, {}.", given, joined(cases, ", and ")),
        say("In the long run {}.", by_cases(limit, solution.limits, write, "limit"))
        if solution.limits
        else (),
    )


def solution_check_blocks(check: SolutionCheck, write: Notation) -> list[Block]:
    verdict = {
        True: say("It solves the equation."),
        False: say(
            "It does not solve the equation: its derivative less the rate is {}.", write(check.residual)
        ),
        None: say(
            "Whether it solves the equation is undecided: its derivative less the rate is {}.",
            write(check.residual),
        ),
    }[check.solves]
    limit = () if check.limit is None else say(", and tends to {}", write(check.limit))
    return paragraph(
        say("The formula {} starts at {}{}.", write(check.formula), write(check.initial), limit), verdict
    )
