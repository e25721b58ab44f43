"""How a derivation's model comes about: as it is stated, or by the steps that make it from another."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

import sympy

from symfish.analysis.reductions import Aggregation, Grouping, Reduction
from symfish.derivation import Entry
from symfish.model import Model
from symfish.report.document import (
    Block,
    Paragraph,
    listed,
    paragraph,
    say,
)
from symfish.report.words.model_statement import (
    conventions,
    equations_are,
    model_blocks,
    new_values,
    signs_sentence,
)
from symfish.report.words.notation import Notation
from symfish.report.words.reductions import aggregation_blocks, reduction_blocks


def entry_blocks(
    entry: Entry, entries: Mapping[str, Entry], write: Notation, earlier: Sequence[Model]
) -> list[Block]:
    """A stated model with its table of symbols, or a made one with the steps that make it."""
    model = entry.model
    if entry.parent is None:
        fixed = listed(write.equations(entry.substitutions))
        return run_on(
            paragraph(say("We set {}.", fixed) if fixed else ()),
            model_blocks(model, write, entry.defined, earlier),
        )
    parent = entries[entry.parent]
    steps = entry.origin
    equations = Notation(scope=Notation().label(parent.name)).ref("rate")
    start = say("We start from the model{}", equations)
    # A report has stated the parent, and what was set in it.
    own = {s: v for s, v in entry.substitutions.items() if not write.brief or s not in parent.substitutions}
    early = {s: v for s, v in own.items() if not steps or _is_set_first(s, parent, steps[0])}
    late = {s: v for s, v in own.items() if s not in early}
    before, after = (listed(write.beside(parent.model).equations(values)) for values in (early, late))
    blocks = paragraph(say("{}{}.", start, say(" and set {}", before) if before else ()))
    final = bool(steps) and steps[-1].model.equations == model.equations
    for step, following in zip_longest(steps, steps[1:]):
        if isinstance(step, Aggregation) and isinstance(following, Grouping):
            # The slow equations are long until their parameters are grouped.
            more = aggregation_blocks(step, write.beside(step.parent), result=())
        else:
            more = reduction_blocks(step, write, shown=final and following is None)
        blocks = run_on(blocks, more) if step is steps[0] else blocks + more

    new = [s for s in (*model.states, *model.parameters) if model.signs[s] != parent.model.signs.get(s)]
    described = model.replace(
        assume=sympy.true if model.assume == parent.model.assume else model.assume,
        notes=[
            note
            for note in model.notes
            if note not in parent.model.notes and not any(note in s.model.notes for s in steps)
        ],
    )
    closing = paragraph(
        say("We set {}.", after) if after else (),
        ()
        if final
        else say(
            "{} {}.",
            "The model is then" if before or steps else equations_are(model),
            write.rates(model.equations, "rate"),
        ),
        signs_sentence(model, write, new),
        new_values(model, write, parent.model.values) if not steps else (),
        *conventions(described, write, entry.defined),
    )
    return run_on(blocks, closing)


def _is_set_first(name: sympy.Symbol, parent: Entry, first: Reduction) -> bool:
    return name in parent.model.parameters and name not in first.parent.parameters


def run_on(before: list[Block], after: list[Block]) -> list[Block]:
    """The blocks in a row, with the paragraphs that meet joined into one."""
    match before, after:
        case [*earlier, Paragraph(ending)], [Paragraph(opening), *later]:
            return [*earlier, *paragraph(ending, opening), *later]
    return before + after
