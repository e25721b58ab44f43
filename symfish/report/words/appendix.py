"""A whole derivation: a section for each model, then the audit."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import zip_longest

import sympy

from symfish.analysis.reductions import Aggregation, Grouping, Reduction
from symfish.derivation import MAIN, Entry
from symfish.readers import inferred_note
from symfish.report.derivation_results import DerivationResults, ModelResults
from symfish.report.document import (
    Block,
    Document,
    Figure,
    Paragraph,
    Ref,
    Text,
    joined,
    listed,
    paragraph,
    say,
    section,
    warning,
)
from symfish.report.figures import describe_figure
from symfish.report.words.analysis import analysis_sections
from symfish.report.words.audit import audit_blocks
from symfish.report.words.control import control_blocks
from symfish.report.words.economics import fishery_blocks, game_analysis_blocks, game_blocks
from symfish.report.words.finding import model_name
from symfish.report.words.model_statement import conventions, equations_are, model_blocks, signs_sentence
from symfish.report.words.notation import Notation
from symfish.report.words.reductions import aggregation_blocks, reduction_blocks, survey_sections
from symfish.report.words.review import is_review


def appendix(results: DerivationResults, figure_folder: str | None = None) -> Document:
    """With a `figure_folder`, the figures are in the document, as files of that folder.

    Results with no `models` give the audit alone, followed by the models that it speaks of.
    """
    derivation, audit = results.derivation, results.audit
    notations = {name: Notation.of(e.model, Notation().label(name)) for name, e in derivation.entries.items()}
    claimed = {finding.claim.model for finding in audit.findings} if audit else set()
    own = frozenset(name for entry in derivation.entries.values() for name in _own_names(entry))
    claims = audit_blocks(audit, notations, extraction=derivation.extraction, own=own) if audit else []
    notes = re.split(r"\n\s*\n", derivation.note)
    blocks = [block for note in notes for block in paragraph(notations[MAIN].sentence(note))]
    if results.models and (audit or figure_folder):
        blocks += paragraph(_provenance(results))
        results = replace(results, models=tuple(map(_without_advice, results.models)))
    models: list[Block] = []
    for found in results.models or map(ModelResults, derivation.entries.values()):
        entry, write = found.entry, notations[found.entry.name]
        body = entry_blocks(entry, derivation.entries, write)
        if len(claimed) > 1 and entry.name in claimed and (entry.title or entry.name == MAIN):
            body = _run_on(body, paragraph(say("The audit calls this the {}.", model_name(entry.name))))
        if results.models:
            body += _model_results(found, write)
            body += section(
                "Figures", write.label("figures"), _figures(results, entry.name, figure_folder, write)
            )
        models += section(_heading(entry, write), write.scope, body)
    if audit and is_review(audit):
        blocks = claims + models
    elif results.models:
        blocks += models + section("Audit of the claims", "audit:all", claims if claimed else [])
    else:
        blocks += claims + section("The models", "audit:models", models)
    subtitle = ". ".join(part.rstrip(".") for part in (derivation.authors, derivation.source) if part)
    return Document(derivation.title, tuple(blocks), subtitle, derivation.path.name)


def _without_advice(found: ModelResults) -> ModelResults:
    """What is said to the owner of the file is not for the readers of the paper."""
    model = found.entry.model
    notes = [note for note in model.notes if note != inferred_note(model)]
    return replace(
        found,
        entry=replace(found.entry, model=model.replace(notes=notes)),
        analysis=found.analysis and replace(found.analysis, notes=()),
    )


def _own_names(entry: Entry) -> list[str]:
    return [*(symbol.name for symbol in entry.model.signs), *entry.defined]


def _provenance(results: DerivationResults) -> Text:
    valued = any(found.entry.model.values for found in results.models)
    return joined(
        [
            "The results below were derived from the model's equations in exact arithmetic, by symfish.",
            "Unless a condition stands beside it, each holds for all parameter values in the stated ranges.",
            "Numerical values enter only where the text names them." * valued,
        ]
    )


def _heading(entry: Entry, write: Notation) -> Text:
    if entry.title:
        return write.prose(entry.title)
    return say("The model") if entry.name == MAIN else say("The model “{}”", entry.name)


def _model_results(found: ModelResults, write: Notation) -> list[Block]:
    entry = found.entry
    blocks = [block for reason in found.missing for block in warning(write.prose(reason))]
    if found.analysis:
        blocks += analysis_sections(found.analysis, write)
    if found.survey and not (found.analysis and found.analysis.by_structure):
        blocks += survey_sections(found.survey, write)
    # A game that replaces the effort by the players' leaves the yield as it was in the parent.
    if entry.fishery and (entry.parent is None or entry.fishery.effort in entry.model.signs):
        blocks += section("Yield", write.label("yield"), fishery_blocks(entry.fishery, write))
    if entry.game:
        game = game_analysis_blocks(found.game, write) if found.game else game_blocks(entry.game, write)
        blocks += section("The game", write.label("game"), game)
    if entry.control:
        blocks += section(
            "Optimal control", write.label("control"), control_blocks(found.control or entry.control, write)
        )
    return blocks


def entry_blocks(entry: Entry, entries: Mapping[str, Entry], write: Notation) -> list[Block]:
    """A stated model with its table of symbols, or a made one with the steps that make it."""
    model = entry.model
    if entry.parent is None:
        return model_blocks(model, write, entry.defined)
    parent = entries[entry.parent]
    steps = entry.origin
    equations = Notation(scope=Notation().label(parent.name)).ref("rate")
    start = say(
        "We start from the {}{}", "model" if len(entries) == 2 else model_name(parent.name), equations
    )
    early = {s: v for s, v in entry.substitutions.items() if not steps or _is_set_first(s, parent, steps[0])}
    late = {s: v for s, v in entry.substitutions.items() if s not in early}
    before, after = (listed(write.beside(parent.model).equations(values)) for values in (early, late))
    blocks = paragraph(say("{}{}.", start, say(" and set {}", before) if before else ()))
    final = bool(steps) and steps[-1].model.equations == model.equations
    for step, following in zip_longest(steps, steps[1:]):
        if isinstance(step, Aggregation) and isinstance(following, Grouping):
            # The slow equations are long until their parameters are grouped.
            more = aggregation_blocks(step, write.beside(step.parent), result=())
        else:
            more = reduction_blocks(step, write, shown=final and following is None)
        blocks = _run_on(blocks, more) if step is steps[0] else blocks + more

    new = [s for s in (*model.states, *model.parameters) if s not in parent.model.signs]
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
        *conventions(described, write, entry.defined),
    )
    return _run_on(blocks, closing)


def _is_set_first(name: sympy.Symbol, parent: Entry, first: Reduction) -> bool:
    return name in parent.model.parameters and name not in first.parent.parameters


def _run_on(before: list[Block], after: list[Block]) -> list[Block]:
    """The blocks in a row, with the paragraphs that meet joined into one."""
    match before, after:
        case [*earlier, Paragraph(ending)], [Paragraph(opening), *later]:
            return [*earlier, *paragraph(ending, opening), *later]
    return before + after


def _figures(results: DerivationResults, model: str, folder: str | None, write: Notation) -> list[Block]:
    if folder is None:
        return []
    figures = []
    for spec in results.derivation.figures:
        if spec.model == model:
            caption = write.sentence(describe_figure(results.derivation, spec))
            where = say("In the source: {}.", spec.where.rstrip(".")) if spec.where else ()
            picture = results.pictures.get(spec.id, b"")
            figures.append(Figure(spec.id, f"{folder}/{spec.id}", joined([caption, where]), picture))
    if not figures:
        return []
    first, *others = (Ref(figure.label, figure=True) for figure in figures)
    numbers = joined([first, *others[-1:]], " to" if len(others) > 1 else " and")
    lead = "Figures{} are" if len(figures) > 1 else "Figure{} is"
    return [
        *paragraph(
            say(lead + " drawn from the model{} in floating-point arithmetic.", numbers, write.ref("rate"))
        ),
        *figures,
    ]
