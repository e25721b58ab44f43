"""The sections of a symbolic analysis, each with what was not worked out in it."""

from collections.abc import Collection
from dataclasses import replace

import sympy

from symfish.analysis.results import Analysis, DiseaseFree, SectionName, Threshold
from symfish.language.tree import Name
from symfish.report.document import Block, Math, Phrase, listed, paragraph, say, section, warning
from symfish.report.words.bifurcations import bifurcation_blocks
from symfish.report.words.endemic import direction_blocks, endemic_blocks, equation_sentence, number_blocks
from symfish.report.words.equilibria import (
    Labelled,
    count_blocks,
    counted_by_threshold,
    equilibrium_blocks,
    label_families,
    nullcline_blocks,
)
from symfish.report.words.long_formulas import with_named_parts
from symfish.report.words.long_run import long_run_blocks
from symfish.report.words.notation import Notation
from symfish.report.words.stability import linearisation, stability_blocks
from symfish.report.words.threshold import Abbreviated, Terms, threshold_blocks

Part = tuple[SectionName, Phrase, list[Block]]


def analysis_sections(
    analysis: Analysis, write: Notation, left_out: Collection[str] = (), *, is_familiar: bool = False
) -> list[Block]:
    """`is_familiar` says that the report has proved the same kinds of theorem on the long run already."""
    families = label_families(analysis, write)
    threshold = analysis.threshold
    parts = (
        _by_structure(analysis, threshold, families, write)
        if threshold and analysis.by_structure
        else _in_full(analysis, families, write)
    )
    parts.append(("long_run", "The long run", long_run_blocks(analysis, write, is_familiar=is_familiar)))
    if analysis.by_structure and not {"equilibria", "stability", "bifurcations"} <= set(left_out):
        left_out = set(left_out) - {"threshold"}  # it brings in their abbreviations
    parts = [part for part in parts if part[0] not in left_out]
    sections = [block for note in analysis.notes for block in paragraph(write.sentence(note))]
    for name, title, blocks in parts:
        for gap in (gap for gap in analysis.gaps if gap.section == name):
            about = (
                ()
                if gap.family is None or analysis.by_structure
                else say(" for {}", families[gap.family].name)
            )
            blocks += warning(say("Incomplete{}.", about), write.sentence(gap.reason))
        sections += section(title, write.label(name), blocks)
    return with_named_parts(sections, write.names)


def _in_full(analysis: Analysis, families: list[Labelled], write: Notation) -> list[Part]:
    kind = "interior " * any(analysis.model.signs[state] != "real" for state in analysis.model.states)
    general = [labelled for labelled in families if not labelled.family.beyond_shares]
    return [
        ("nullclines", "Nullclines", nullcline_blocks(analysis, write)),
        ("equilibria", "Equilibria", equilibrium_blocks(analysis, families, write)),
        ("stability", "Stability", stability_blocks(analysis, general, write)),
        ("threshold", "The reproduction number", _beside_families(analysis, families, write)),
        ("bifurcations", "Bifurcation conditions", bifurcation_blocks(analysis, general)),
        (
            "counts",
            f"Number of {kind}equilibria",
            count_blocks(analysis.counts, kind, write, families) if analysis.counts else [],
        ),
    ]


def _names(found: Threshold, write: Notation) -> Abbreviated:
    own = found.abbreviations or next((case.abbreviations for case in found.generations), ())
    return Abbreviated.of(write.within("threshold"), own)


def _healthy_names(found: Threshold, families: list[Labelled], write: Notation) -> dict[DiseaseFree, Math]:
    """The name of the family with the same point, if the report lists one."""
    listed = {labelled.family.coordinates: labelled.name for labelled in families}
    letter = write.fresh("E", "X", "Z", "Q")
    states = [case.state for case in found.generations]
    own = (Name(f"{letter}_0" + "_prime" * i) for i in range(len(states)))
    return {state: listed.get(state.coordinates) or Math(next(own)) for state in states}


def _beside_families(analysis: Analysis, families: list[Labelled], write: Notation) -> list[Block]:
    """The threshold of a small model, whose equilibria have been listed."""
    if (found := analysis.threshold) is None or not found.generations:
        return []
    names, healthy = _names(found, write), _healthy_names(found, families, write)
    blocks = threshold_blocks(analysis, found, names, healthy)
    if (endemic := counted_by_threshold(found)) is None:
        return blocks
    terms = Terms.of(analysis)
    if endemic.value is None:
        meanings = [pair for pair in endemic.definitions if pair[0] in endemic.unknowns]
        lead = say("Let {}.", listed(names.write.equations(meanings))) if meanings else ()
        blocks += paragraph(lead, equation_sentence(endemic, names, f"At {terms.an_endemic}"))
    blocks += number_blocks(endemic, terms.endemic, names)
    return blocks + direction_blocks(analysis, found, names, *healthy.values())


def _by_structure(
    analysis: Analysis, found: Threshold, families: list[Labelled], write: Notation
) -> list[Part]:
    names, healthy, terms = _names(found, write), _healthy_names(found, [], write), Terms.of(analysis)
    threshold = threshold_blocks(analysis, found, names, healthy) + _unchosen(found, terms, write)
    if len(found.generations) > 1:
        names = Abbreviated.of(write.within("threshold"), found.abbreviations)
    general = [f for f in families[len(found.disease_free) :] if f.family.special == sympy.true]
    letter = write.fresh("E", "X", "Z", "Q")
    labels = [Math(Name(f"{letter}_{i}")) for i in range(1, len(general) + 1)]
    endemic = endemic_blocks(analysis, found, names, labels) if found.endemic is not None else []
    direction = direction_blocks(analysis, found, names, next(iter(healthy.values())))
    sums = {name: value for name, value in names.values.items() if name in names.told}
    stability: list[Block] = []
    for labelled, label in zip(general, labels, strict=True):
        own = Labelled(
            labelled.family, label, replace(labelled.write.with_sums(sums), names=names.write.names)
        )
        if own.family.stability:
            stability += paragraph(*linearisation(own)) + bifurcation_blocks(analysis, [_with_hopf_only(own)])
    return [
        ("threshold", "The reproduction number", threshold),
        ("equilibria", f"{terms.endemic.capitalize()} equilibria", endemic),
        ("bifurcations", "The bifurcation at the threshold", direction),
        ("stability", f"Stability of the {terms.endemic} equilibria", stability),
    ]


def _with_hopf_only(labelled: Labelled) -> Labelled:
    """Its zero eigenvalues are where it meets another equilibrium, which the counts have shown."""
    kept = tuple(found for found in labelled.family.bifurcations or () if found.kind == "Hopf")
    return replace(labelled, family=replace(labelled.family, bifurcations=kept))


def _unchosen(found: Threshold, terms: Terms, write: Notation) -> list[Block]:
    others = [state for state in found.disease_free if state.chosen == sympy.false]
    return [
        block
        for state in others
        for block in paragraph(
            say(
                "There is also the {} equilibrium {}{}, which {}.",
                terms.healthy,
                write(write.point(value for _, value in state.coordinates)),
                write.only_if(state.exists, " where {}"),
                f"is not linearly stable even {terms.without}"
                if state.stable == sympy.false
                else "the number does not speak of",
            )
        )
    ]
