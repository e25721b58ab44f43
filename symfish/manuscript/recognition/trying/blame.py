"""An equation that holds under no reading: whether it is an error, and where the slip lies."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from symfish.errors import Place
from symfish.language import tree
from symfish.language.printing import plain
from symfish.language.tree import Name
from symfish.manuscript.recognition import trees
from symfish.manuscript.recognition.floats import Floats, NoValueError, Truths, agree
from symfish.manuscript.recognition.names import NEAR, Statement
from symfish.manuscript.recognition.text import Chain
from symfish.manuscript.recognition.trying.context import Context, printed
from symfish.manuscript.recognition.trying.near_misses import Slip, renamings, slips
from symfish.manuscript.recognition.trying.trials import Equation, Trial

_SPECIAL_CASE = re.compile(
    r"\b(?:without|absence|absent|no|ignor\w+|special|case|simplif\w+|reduces?|normali[sz]\w+|sin|sem|sans|ohne)\b",
    re.I,
)
_SUBSTITUTING = re.compile(r"\b(?:substitut\w+|using|since|because|if|when|assum\w+|at)\b", re.I)
_THIN = 6
_LONG_STEP = 6


def blame(context: Context, equation: Equation, tried: Sequence[Trial]) -> str | None:
    """As `recognise`, or None if nothing can be blamed."""
    stated = [trial for trial in tried if trial.assumed and trial.assumed.is_stated]
    plain_trials = [trial for trial in tried if not trial.assumed]
    steps = [t for t in tried if t.assumed and t.assumed.is_step and equation.follows][:1]
    trials = [
        t
        for t in (*stated, *plain_trials, *steps)
        if not t.statement.is_guess and context.may_accuse(equation.chain, t.own.system)
    ]
    trials = [
        replace(t, readings=kept)
        for t in trials
        if (kept := [r for r in t.readings if equation.suspects(r) or t in steps])
    ]
    for trial in [*trials[:5], *trials[5:][-1:]]:
        try:
            if (found := _blame_name(context, trial)) is not None or (
                found := _blame_edit(context, trial, bool(stated))
            ) is not None:
                return found
        except NoValueError:
            continue
    certain = [t for t in trials if not t.statement.strangers - set(equation.real)]
    if (
        equation.accuse == "slip"
        or not certain
        or (equation.accuse == "same names" and not _keeps_its_names(context, certain[0]))
    ):
        return None
    if equation.accuse == "certain" and _may_be_special(
        context, certain[0], set(certain[0].own.parameters) - certain[0].statement.names
    ):
        return None
    trial = next((t for t in certain if t.is_mended), certain[0])
    if any(
        not meaning.is_settled and not _is_near(meaning.chain, equation.chain)
        for meaning in trial.statement.meanings.values()
    ):
        return None
    key = plain(trial.statement.sides[-1])
    if key in context.slips and trees.leaves(trial.statement.sides[-1]) > 2:
        return repeats(context.slips[key])
    context.slips[key] = equation.place
    if own := context.meanings.of_chain.get(equation.chain):
        own.is_settled, own.is_wrong = True, True
    context.proposals.append(
        trial.stating(trial.statement, 0).proposal(equation.place, printed(equation.chain), True)
    )
    return ""


def _keeps_its_names(context: Context, trial: Trial) -> bool:
    """Whether both sides depend on just the same names, none of them a state's value at some point."""
    statement, own = trial.statement, trial.own
    chain = trial.equation.chain
    is_mixed = bool(statement.aliases) and not chain.names.isdisjoint(own.states)
    if (
        is_mixed
        or trees.leaves(statement.sides[-1]) < _LONG_STEP
        or _SUBSTITUTING.search(chain.formula.before)
    ):
        return False
    floats = own.floats(own.general.points, statement.definitions)
    felt = [
        [
            not agree(floats.number(side), floats.at({name: 1.3 * floats.points[name]}).number(side)).all()
            for name in (*own.parameters, *own.states)
        ]
        for side in statement.sides
    ]
    return felt[0] == felt[1] and bool(np.isfinite(sum(map(floats.number, statement.sides))).all())


def _test(trial: Trial) -> Callable[[Floats, Statement], Truths]:
    return lambda floats, statement: trial.shares(floats, statement, _THIN) == 1


def _own_names(trial: Trial) -> list[str]:
    plain_names = (name for name, d in trial.own.definitions.items() if not d.arguments)
    stars = [f"{x}_star" for x in trial.own.states] * (trial.statement.stars == "apart")
    return [*trial.own.parameters, *trial.own.states, *stars, *plain_names, *trial.equation.real]


def _blame_name(context: Context, trial: Trial) -> str | None:
    """A name that the paper never introduces may be a misprint of one that it does."""
    statement, equation = trial.statement, trial.equation
    strangers = sorted(statement.strangers - set(equation.real))
    if trees.leaves(*statement.sides) < max(equation.fewest_leaves, 2 * len(strangers)):
        return None
    for renaming, way in renamings(
        statement, strangers, trial.floats(_THIN), _own_names(trial), _test(trial)
    ):
        new = {old: Name(name) for old, name in renaming.items()}
        whole = _written_out(
            statement, [name for name, d in statement.definitions.items() if trees.names(d.body) & new.keys()]
        )
        mended = whole.stating(*(trees.substituted(side, new) for side in whole.sides))
        if not _is_mended(trial, mended, way, set(renaming.values())):
            continue
        said = "; ".join(f"`{old}` should be `{name}`" for old, name in renaming.items())
        others = {name for system in context.systems for name in system.names}
        if not (context.meanings.introduced | others).isdisjoint(renaming) or not set(
            renaming.values()
        ).isdisjoint(trial.own.states):
            return f"It seems to hold if {said.replace('should be', 'stands for')}."
        if earlier := [context.slips[name] for name in renaming if name in context.slips]:
            return repeats(earlier[0])
        homes = [
            m.chain
            for name, m in statement.meanings.items()
            if trees.names(statement.definitions[name].body) & new.keys()
        ]
        is_own = any(trees.names(side) & new.keys() for side in statement.sides)
        chain, place = (equation.chain, equation.place) if is_own else (homes[0], homes[0].place)
        context.meanings.misprints |= renaming
        context.slips |= dict.fromkeys(renaming, place)
        stating = replace(trial.stating(whole, way), fix=trial.stating(mended, way).says, change=said)
        context.proposals.append(stating.proposal(place, printed(chain), may_refute=True))
        return ""
    return None


def _is_mended(trial: Trial, statement: Statement, way: int, brought_in: set[str]) -> bool:
    """At all its points, and not for want of content."""
    reading = trial.ways[way][1]
    floats = trial.floats()
    shares = trial.shares(
        trial.own.floats(floats.points, {**floats.definitions, **statement.definitions}), statement
    )
    if shares[way] < 1 or not brought_in.isdisjoint(reading.zeros):
        return False
    last = statement.sides[-1]
    if (
        trial.targets
        and trees.leaves(last) > 2
        and agree(trial.own.floats(reading.points, statement.definitions).number(last), np.zeros(1)).all()
    ):
        return False
    if trial.equation.is_identity or trial.equation.targets:
        return (
            len(statement.sides) == 1
            or statement.sides[0] != statement.sides[1]
            or trees.leaves(statement.sides[0]) > 3
        )
    general = trial.own.floats(trial.own.general.points, statement.definitions)
    return not agree(*map(general.number, statement.sides)).all()


def _is_near(first: Chain, second: Chain) -> bool:
    return abs(first.formula.sentence.number - second.formula.sentence.number) <= NEAR


def _blame_edit(context: Context, trial: Trial, has_stated: bool) -> str | None:
    statement, equation = trial.statement, trial.equation
    open_ones = [
        name
        for name, meaning in statement.meanings.items()
        if not (meaning.is_settled or meaning.arguments or meaning.is_matrix)
        and (_is_near(meaning.chain, equation.chain) or len(context.meanings.by_name[meaning.name]) == 1)
    ]
    roots: list[int | str] = [
        *(i for i in reversed(range(len(statement.sides))) if i not in equation.kept),
        *open_ones,
    ]
    if not roots or (has_stated and not trial.assumed):
        return None
    names = [
        *_own_names(trial),
        *(
            name
            for name, d in statement.definitions.items()
            if not d.arguments and not statement.meanings[name].is_matrix and not open_ones
        ),
    ]
    for slip in slips(statement, roots, trial.floats(_THIN), names, _test(trial))[:12]:
        brought_in, taken_out = slip.changed_names(statement)
        size = trees.leaves(*statement.sides, *(statement.definitions[name].body for name in open_ones))
        is_small = size < equation.fewest_leaves + bool(brought_in or taken_out) * (
            equation.accuse != "certain"
        )
        if (
            is_small
            or not taken_out.isdisjoint(statement.strangers)
            or not _is_mended(trial, slip.applied(statement), slip.way, brought_in)
        ):
            continue
        if len(brought_in) == len(taken_out) == 1 and _blame_system(
            context, trial, slip, *brought_in, *taken_out
        ):
            return ""
        if (
            isinstance(slip.new, tree.Binary)
            and slip.new.operator in "-/"
            and slip.new.left == slip.new.right
        ):
            continue
        lost = (
            brought_in - taken_out
            if not taken_out
            else taken_out
            if not brought_in
            else brought_in | taken_out
        )
        if lost and _may_be_special(context, trial, lost):
            return f"It seems to hold only in a special case: else {slip.summary(statement)}."
        return _blame_slip(context, trial, slip)
    return None


def _blame_system(context: Context, trial: Trial, slip: Slip, stray: str, name: str) -> bool:
    """A parameter that only the rates have, where the rest of the paper has another, is a misprint."""
    system = trial.own.system
    rows = [
        c
        for c in context.chains
        if c.formula in system.formulas and stray in c.names and c.sides[0].derivative_of in system.states
    ]
    if (
        system not in context.systems
        or len(rows) != 1
        or stray not in context.strays(system)
        or name not in system.stated.parameters
    ):
        return False
    stating = trial.stating(trial.statement, slip.way)
    reading = (
        f"line {trial.equation.place.line}, {stating.reading}, has `{name}` "
        f"where this rate has `{stray}`, which occurs nowhere else"
    )
    stating = replace(
        stating,
        reading=reading,
        fix=trial.stating(slip.applied(trial.statement), slip.way).says,
        change=f"`{stray}` should be `{name}` here, or else the reverse on that line",
    )
    context.proposals.append(stating.proposal(rows[0].place, printed(rows[0]), may_refute=True))
    context.mend(system, stray, name)
    return True


def _may_be_special(context: Context, trial: Trial, names: set[str]) -> bool:
    """Whether the paper may have set one of the names to 0, to 1 or to another."""
    chain = trial.equation.chain
    for other in (
        c for c in context.chains if c.is_equation and not names.isdisjoint(s.name for s in c.sides[:-1])
    ):
        last = other.sides[-1]
        is_value_list = sum(c.is_equation for c in context.in_sentence[other.formula.sentence.number]) > 3
        is_within = other.formula.sentence.section == chain.formula.sentence.section or (
            _is_near(other, chain) and other.number < chain.number
        )
        is_parameter = not set(trial.own.parameters).isdisjoint(side.name for side in other.sides)
        is_before = (
            other.number < chain.number
            and not is_value_list
            and other.formula.sentence.block not in ("figure", "table")
        )
        if (
            is_parameter
            and (last.text in ("0", "1") or last.name in trial.own.parameters)
            and (is_within or is_before)
            and other is not chain
        ):
            return True
    is_absent = not names.isdisjoint(set(trial.own.parameters) - trial.statement.names)
    return is_absent and context.words_near(chain, _SPECIAL_CASE, 1)


def _blame_slip(context: Context, trial: Trial, slip: Slip) -> str:
    statement, equation = trial.statement, trial.equation
    summary = slip.summary(statement)
    meaning = (
        statement.meanings[slip.root]
        if isinstance(slip.root, str)
        else context.meanings.of_chain.get(equation.chain)
    )
    chain, place = (
        (meaning.chain, meaning.chain.place)
        if meaning and isinstance(slip.root, str)
        else (equation.chain, equation.place)
    )
    mended = slip.applied(statement)
    if meaning and (
        isinstance(slip.root, str) or (slip.root == len(statement.sides) - 1 and len(chain.sides) == 2)
    ):
        meaning.mended, meaning.is_settled, meaning.is_wrong = slip.tree_in(mended), True, True
    if summary in context.slips:
        return repeats(context.slips[summary])
    context.slips[summary] = place
    inner = [slip.root] if isinstance(slip.root, str) else []
    stating = replace(
        trial.stating(_written_out(statement, inner), slip.way),
        fix=trial.stating(_written_out(mended, inner), slip.way).says,
        change=summary,
    )
    context.turn_to(trial.own.system, trial.ways[slip.way][1], equation.chain)
    context.proposals.append(
        stating.proposal(_line_of(slip, statement, chain, place), printed(chain), may_refute=True)
    )
    return ""


def _line_of(slip: Slip, statement: Statement, chain: Chain, place: Place) -> Place:
    """A formula may run over several lines."""
    node = slip.tree_in(statement)
    for step in slip.path:
        node = tree.children(node)[step]
    span = node.right.span if isinstance(node, tree.Binary) else node.span
    side = next((side for side in chain.sides if side.span[0] <= span[0] < span[1] <= side.span[1]), None)
    return side.row.place(span) if side else place


def _written_out(statement: Statement, names: Sequence[str]) -> Statement:
    """With these definitions, and those that use them, put in their places."""
    definitions = statement.definitions
    chosen = set(names)
    while (
        more := {n for n, d in definitions.items() if trees.names(d.body) & chosen and not d.arguments}
        - chosen
    ):
        chosen |= more
    sides = statement.sides
    while any(trees.names(side) & chosen for side in sides):
        sides = [trees.substituted(side, {name: definitions[name].body for name in chosen}) for side in sides]
    return statement.stating(*sides)


def repeats(place: Place) -> str:
    return f"It repeats the slip of line {place.line}, and seems to hold once that is mended."
