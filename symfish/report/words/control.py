"""An optimal control problem: its statement and what it comes to in numbers, and then the derivation."""

from collections.abc import Iterator

import sympy
from sympy import Expr, Symbol

from symfish.analysis.control import ControlAnalysis, ControlProblem, OptimalPath, SteadyPoint, SteadyPoints
from symfish.language.tree import Compare
from symfish.report.document import Block, Math, Text, joined, listed, paragraph, say, section, warning
from symfish.report.words.control_conditions import conditions_blocks
from symfish.report.words.control_notation import ControlNotation, fading
from symfish.report.words.control_steady import steady_blocks
from symfish.report.words.decimals import decimal
from symfish.report.words.notation import Notation

_PLACES = {"lower": "at its lower bound", "upper": "at its upper bound", "between": "inside its bounds"}
_MOST_PHASES = 5


def control_blocks(found: ControlAnalysis | ControlProblem, notation: Notation) -> list[Block]:
    analysis = found if isinstance(found, ControlAnalysis) else ControlAnalysis(found)
    problem = analysis.problem
    write = ControlNotation.steering(problem, notation)
    return [
        *paragraph(_statement(problem, write)),
        *(block for text in control_at_values(analysis, notation) for block in paragraph(text)),
        *(block for note in (*analysis.notes, *analysis.unfinished) for block in warning(write.prose(note))),
        *section("Pontryagin's conditions", write.label("pontryagin"), conditions_blocks(analysis, write)),
        *section("The steady optimum", write.label("steady"), steady_blocks(analysis, write)),
    ]


def control_at_values(analysis: ControlAnalysis, notation: Notation) -> Iterator[Text]:
    """The steady optimum and the best path, as far as the model has numbers for them."""
    problem, write = analysis.problem, ControlNotation.steering(analysis.problem, notation)
    if analysis.at_values:
        yield joined(_steady_points(problem, analysis.at_values, write))
    if analysis.path:
        yield joined(_path(problem, analysis.path, write))


def _statement(problem: ControlProblem, write: ControlNotation) -> Text:
    def weighed(value: Expr, weight: Expr) -> Math:
        return write(value if problem.present_value or weight == 1 else write.product(weight, value))

    end = problem.horizon or sympy.oo
    terminal = weighed(problem.terminal, sympy.exp(-problem.discount * (problem.horizon or 0)))
    return say(
        "We choose {} to {} the integral of {} over {}{}.",
        listed(_range(u, *ends, write) for u, ends in problem.bounds.items()),
        "maximise" if problem.maximises else "minimise",
        weighed(problem.integrand, fading(problem)),
        _range(problem.time, sympy.S.Zero, end, write),
        say(", plus {} at the end", terminal) if problem.terminal != 0 else (),
    )


def _range(variable: Symbol, low: Expr, high: Expr, write: Notation) -> Math:
    name = write.tree(variable)
    below, above = ([write.given_value(end)] * bool(end.is_finite) for end in (low, high))
    if below and not above:
        return Math(Compare((name, *below), (">=",)))
    return Math(Compare((*below, name, *above), ("<=",) * len(below + above)) if above else name)


def _given(problem: ControlProblem, write: Notation) -> Text:
    used = sympy.Tuple(problem.hamiltonian, problem.discount, problem.terminal, *problem.bounds.values())
    values = {
        p: value
        for p, value in problem.model.values.items()
        if p not in problem.bounds and sympy.Tuple(used, problem.horizon or 0).has(p)
    }
    return say("For {}", write.given_values(values)) if values else say("In numbers")


def _steady_points(problem: ControlProblem, found: SteadyPoints, write: Notation) -> Iterator[Text]:
    inside = [point for point in found.points if not point.outside]
    count = {0: "no interior steady optimum", 1: "one steady solution"}.get(len(inside))
    finds = "a numerical search found" if not found.complete else "there is" if count else "there are"
    yield say("{}, {} {}.", _given(problem, write), finds, count or f"{len(inside)} steady solutions")
    verdicts = {_verdict(point) for point in inside}
    for point in inside:
        values = {v: x if x.is_Rational and x.q < 1000 else x.evalf() for v, x in point.values.items()}
        yield say(
            "{} has {}{}, and the integrand is {}{}.",
            "One" if inside[1:] else "It",
            write.numbers(values),
            " in current value" * problem.present_value,
            write.amount(point.payoff),
            f"; it {_verdict(point)}" * (len(verdicts) > 1),
        )
    if len(verdicts) == 1:
        yield say("{} {}.", "Each" if inside[1:] else "It", *verdicts)
    for point in () if inside else found.points:
        shown = {v: point.values[v].evalf() for v in (*problem.model.states, *point.outside)}
        yield say("The steady solution with {} lies outside the bounds.", write.numbers(shown))
    if inside and found.unvalued:
        yield say("Bounds were not checked against {}, for lack of a value.", write.symbols(found.unvalued))


def _verdict(point: SteadyPoint) -> str:
    if point.is_excluded:
        return "fails the Legendre-Clebsch condition, and is no optimum"
    if point.is_optimal:
        return "is optimal for a start at that state, by the concavity below"
    return "meets the necessary conditions, and is not proved optimal"


def _path(problem: ControlProblem, path: OptimalPath, write: Notation) -> Iterator[Text]:
    is_smooth = path.method == "collocation"
    digits = 6 if is_smooth else 4

    def number(value: float, digits: int = digits) -> Math:
        return Math(decimal(sympy.Float(value), digits))

    yield say(
        "{}, the best path found from {} has the objective {}{}.",
        _given(problem, write),
        write.given_values({x: problem.model.initial[x] for x in problem.model.states}),
        number(path.objective),
        ()
        if path.idle_objective is None
        else say(", against {} with no control", number(path.idle_objective)),
    )
    for u in problem.controls:
        phases = [phase for phase in path.phases if phase.control == u]
        if 0 < len(phases) <= _MOST_PHASES:
            ends = (write.equal(problem.time, number(p.until, digits // 2 + 1).tree) for p in phases[:-1])
            spans = [
                *(say("until about {}", end) for end in ends),
                "after that" if phases[1:] else "throughout",
            ]
            told = (say("{} {}", _PLACES[p.at], span) for p, span in zip(phases, spans, strict=True))
            yield say("The control {} is {}.", write(u), listed(told))
    steps = f"a search over controls that are constant on {len(path.times) - 1} steps"
    yield say(f"This is a numerical result, by {'collocation' if is_smooth else steps}, and no proof.")
