"""The steady optimum of a control problem for all parameter values, and its golden rule."""

from collections.abc import Iterator

from symfish.algebra.expressions import size
from symfish.analysis.control import ControlAnalysis, ControlProblem, GoldenRule, SteadyFamily
from symfish.effort_limits import MAX_PRINTED_CONTROL_SIZE
from symfish.language.tree import Binary, Call, Node
from symfish.report.document import Block, Text, listed, paragraph, say
from symfish.report.words.control_notation import ControlNotation, fading
from symfish.report.words.notation import Notation, call


def steady_blocks(analysis: ControlAnalysis, write: ControlNotation) -> list[Block]:
    problem, families = analysis.problem, analysis.steady
    if families is None:
        return []
    opening = say(
        "We seek positive states, and controls inside their bounds, at which states and costates{} rest "
        "with {}.",
        say(", now divided by {},", write(fading(problem))) if problem.present_value else (),
        listed(write.zero(write.slope(u)) for u in problem.controls),
    )
    if not families:
        none = "Except at special parameter values there are none: there is no interior steady optimum."
        return paragraph(opening, none)
    starred = write.at_equilibrium([*problem.model.states, *problem.controls, *problem.adjoints])
    blocks = paragraph(opening, *_family(families[0], "Where no denominator vanishes,", "steady", starred))
    for index, family in enumerate(families[1:], 2):
        blocks += paragraph(*_family(family, "In another solution", f"steady-{index}", starred))
    rules = (family.golden_rule for family in families if family.golden_rule)
    return blocks + paragraph(*(sentence for rule in rules for sentence in _golden(problem, rule, write)))


def _family(family: SteadyFamily, lead: str, key: str, write: Notation) -> Iterator[Text]:
    if not family.is_short:
        if family.outline:
            yield from _family(family.outline, lead, key, write)
        count = "one equation" if len(family.equations) == 1 else f"{len(family.equations)} equations"
        template = "This reduces to {} in {}, too long to print; see the JSON output."
        yield say(template, count, write.symbols(family.unknowns))
        return
    zeros = [write.zero(e, f"{key}-equation-{i}") for i, e in enumerate(family.equations, 1)]
    verb = "solves" if len(family.unknowns) == 1 else "solve"
    solving = say("{} {}", verb, write.show(*zeros, key=f"{key}-equation")) if zeros else "may be anything"
    values = write.equations(family.values, key)
    parts = [write.show(*values, key=key)] if values else []
    rest = [say("{} {}", write.symbols(family.unknowns), solving)] if family.unknowns else []
    yield say("{} {}.", lead, say("{}, where {}", *parts, *rest) if parts and rest else (parts or rest)[0])
    if family.roots and all(size(root) <= MAX_PRINTED_CONTROL_SIZE for root in family.roots):
        roots = [write.equal(family.unknowns[0], r, f"{key}-root-{i}") for i, r in enumerate(family.roots, 1)]
        subject = "roots that can serve are" if roots[1:] else "root that can serve is"
        yield say("The only {} {}.", subject, write.show(*roots))
    if family.condition is not None:
        template = "There is one such solution when {}, and otherwise none."
        yield write.only_if(family.condition, template) or say("There is always exactly one such solution.")


def _golden(problem: ControlProblem, rule: GoldenRule, write: Notation) -> Iterator[Text]:
    stock, discount = write.tree(rule.stock), problem.discount
    gain = "pay-off" if rule.growth is None else "profit"
    noun, best = (gain, "greatest") if problem.maximises else ("cost", "least")
    price = write.fresh("v", "w", "nu")

    def slope(name: str) -> Node:
        return Call(name, (stock,), primes=1)

    if rule.growth is None:
        letter = write.fresh("Pi", "R", "U")
        law = Binary("/", slope(letter), call(price, stock))
        meaning = say("sustained {} {}", noun, write.equal(call(letter, stock), rule.profit))
    else:
        letter = write.fresh("F", "G", "f")
        effect = Binary("/", Binary("*", slope(price), call(letter, stock)), call(price, stock))
        law = Binary("+", slope(letter), effect)
        meaning = say("growth {}", write.equal(call(letter, stock), rule.growth))
    yield say(
        "This is the golden rule {}, with the {} and the shadow price {}.",
        write.show(write.equal(law, discount), key="golden-rule"),
        meaning,
        write.equal(call(price, stock), rule.price),
    )
    if not discount.free_symbols:
        return
    patient = () if rule.patient is None else say(", at {}", write.equal(stock, rule.patient, "patient"))
    template = "As {} goes to 0 it makes the sustained {} {}{}."
    yield say(template, write(discount), noun, best if rule.is_best else "stationary", patient)
    if rule.impatient is not None:
        yield say(
            "As {} grows it demands a shadow price of 0, at {}{}.",
            write(discount),
            write.equal(stock, rule.impatient, "impatient"),
            ", the stock of open access" * (rule.is_open_access and problem.maximises),
        )
