"""A whole derivation: what was found, a section for each model, then the audit."""

import re
from collections.abc import Mapping
from dataclasses import replace

from symfish.analysis.results import Assignment
from symfish.audit import Audit
from symfish.derivation import MAIN, SECTIONS, Contents, Entry
from symfish.language import tree
from symfish.report.derivation_results import DerivationResults, ModelResults
from symfish.report.document import (
    Block,
    Document,
    Section,
    Text,
    all_blocks,
    all_formulas,
    joined,
    paragraph,
    say,
    section,
)
from symfish.report.words.abridging import abridged, run_in
from symfish.report.words.audit import audit_blocks
from symfish.report.words.finding import correction_sentence
from symfish.report.words.introduced_names import in_own_names
from symfish.report.words.made_models import entry_blocks
from symfish.report.words.main_results import findings_blocks
from symfish.report.words.model_sections import figure_blocks, result_sections, unexplained_names
from symfish.report.words.notation import Notation
from symfish.report.words.repeats import Repeats, repeats_of
from symfish.report.words.review import is_review
from symfish.report.words.settings import Setting, case_names, settings_of

_EVERYTHING = Contents(frozenset(SECTIONS) - {"findings"}, in_full=True)
_OF_THE_AUDIT = frozenset({"findings", "errors", "claims"})


def worked_out(results: DerivationResults) -> Document:
    """Each model at full length, with no summary: what `derive` shows, and whence the macros come."""
    return _document(results, _EVERYTHING, None)[0]


def appendix(results: DerivationResults, figure_folder: str | None = None) -> Document:
    """What the derivation's `contents` ask for. With a `figure_folder`, the figures are files of that folder.

    If no section on a model is asked for, the audit comes first, followed by the models that it speaks of.
    """
    results = replace(results, models=tuple(in_own_names(_without_advice(found)) for found in results.models))
    contents = results.derivation.contents
    document, sources = _document(results, contents, figure_folder)
    if not contents.in_full:
        full = (
            replace(_EVERYTHING, sections=_OF_THE_AUDIT)
            if contents.sections <= _OF_THE_AUDIT
            else _EVERYTHING
        )
        document = abridged(document, _document(results, full, figure_folder)[0], sources)
    # A manuscript may cite the undecided claims, and a later release decide them all.
    labels = [block.label for block in all_blocks(document.blocks) if isinstance(block, Section)]
    homes = [f"sec:{label}" for label in labels if label.startswith("audit:")] or [f"sec:{labels[0]}"]
    is_lost = results.audit and "sec:audit:undecided" not in (*homes, *dict(document.aliases))
    return (
        replace(document, aliases=(*document.aliases, ("sec:audit:undecided", homes[0])))
        if is_lost
        else document
    )


def _document(
    results: DerivationResults, contents: Contents, folder: str | None
) -> tuple[Document, dict[str, str]]:
    """With it, for each section that is left out as a repeat, the scope of the model that has it."""
    derivation, audit = results.derivation, results.audit
    is_analysed = bool(results.models) and not contents.sections <= _OF_THE_AUDIT
    settings = settings_of(derivation.entries, audit, results.models, contents)
    shown = (
        results.models
        if is_analysed and contents == _EVERYTHING
        else _stated(results, all_of_them=not is_analysed)
    )
    models: list[Block] = []
    sources: dict[str, str] = {}
    for index, found in enumerate(shown):
        entry, write = found.entry, settings[found.entry.name].write
        body = entry_blocks(entry, derivation.entries, write, [each.entry.model for each in shown[:index]])
        is_asked = is_analysed and any(found is each for each in results.models)
        if is_asked:
            repeats = Repeats() if contents.in_full else repeats_of(found, shown[:index])
            scope = Notation().label(repeats.earlier.name) if repeats.earlier else ""
            sources |= {write.label(topic): scope for topic in repeats.topics}
            sections = result_sections(found, write, contents.sections, repeats)
            body += sections if contents.in_full else run_in(sections)
        body += unexplained_names(_names_used(found, audit, settings[entry.name]), body, write)
        if is_asked and folder and "figures" in contents.sections:
            body += figure_blocks(results, entry.name, folder, write)
        models += section(_heading(entry, write), write.scope, body)

    notes = [paragraph(settings[MAIN].write.sentence(note)) for note in re.split(r"\n\s*\n", derivation.note)]
    findings = (
        findings_blocks(results, settings, is_analysed=is_analysed) if "findings" in contents.sections else []
    )
    blocks = [*notes[0], *findings, *(block for note in notes[1:] for block in note)]
    blocks += paragraph(_provenance(results, folder)) if is_analysed and contents != _EVERYTHING else []
    claims = _claims(results, settings, contents)
    if audit and is_review(audit):
        blocks = claims + models
    elif is_analysed:
        blocks += models + section("Audit of the claims", "audit:all", claims)
    else:
        blocks += claims + section("The models", "audit:models", models)
    subtitle = ". ".join(part.rstrip(".") for part in (derivation.authors, derivation.source) if part)
    return Document(derivation.title, tuple(blocks), subtitle, derivation.path.name), sources


def _names_used(found: ModelResults, audit: Audit | None, setting: Setting) -> Assignment:
    findings = [f for f in audit.findings if f.claim.model == found.entry.name] if audit else []
    sentences = paragraph(*(correction_sentence(finding, setting) for finding in findings))
    nodes = {node for formula in all_formulas(sentences) for node in tree.walk(formula.tree)}
    return tuple(pair for pair in case_names(found) if tree.Name(pair[0].name) in nodes)


def _stated(results: DerivationResults, *, all_of_them: bool) -> tuple[ModelResults, ...]:
    """The models that were asked for, after those that they are made from."""
    entries, known = results.derivation.entries, {found.entry.name: found for found in results.models}
    needed = set(entries if all_of_them else known)
    for entry in reversed([*entries.values()]):
        needed.update([entry.parent] if entry.parent and entry.name in needed else [])
    return tuple(known.get(name, ModelResults(entry)) for name, entry in entries.items() if name in needed)


def _claims(results: DerivationResults, settings: Mapping[str, Setting], contents: Contents) -> list[Block]:
    if results.audit is None or contents.sections.isdisjoint({"errors", "claims"}):
        return []
    proofs = (results.proofs or {}) if contents.proofs else None
    return audit_blocks(
        results.audit,
        settings,
        extraction=results.derivation.extraction,
        proofs=proofs,
        sections=contents.sections,
    )


def _without_advice(found: ModelResults) -> ModelResults:
    """What is said to the owner of the file is not for the readers of the paper."""
    model = found.entry.model
    notes = [note for note in model.notes if not note.startswith("Inferred parameters")]
    return replace(
        found,
        entry=replace(found.entry, model=model.replace(notes=notes)),
        analysis=found.analysis and replace(found.analysis, notes=()),
    )


def _provenance(results: DerivationResults, folder: str | None) -> Text:
    is_drawn = folder and results.derivation.figures and "figures" in results.derivation.contents.sections
    return joined(
        [
            "The results were derived from the equations in exact arithmetic, by symfish.",
            "Unless a condition stands beside it, each holds for all parameter values in the stated ranges.",
            "Figures are drawn in floating point." * bool(is_drawn),
        ]
    )


def _heading(entry: Entry, write: Notation) -> Text:
    if entry.title:
        return write.prose(entry.title)
    return say("The model") if entry.name == MAIN else say("The model “{}”", entry.name)
