"""The results on one model of a derivation: all of them, or those that were asked for and are new."""

from collections.abc import Collection, Iterator

from symfish.analysis.results import Assignment
from symfish.derivation import SECTIONS
from symfish.report.derivation_results import DerivationResults, ModelResults
from symfish.report.document import (
    Block,
    Display,
    Figure,
    Ref,
    Section,
    Text,
    all_inlines,
    joined,
    listed,
    paragraph,
    say,
    section,
    warning,
)
from symfish.report.figures import describe_figure
from symfish.report.words.analysis import analysis_sections
from symfish.report.words.bifurcations import loci_sentences
from symfish.report.words.control import control_blocks
from symfish.report.words.economics import (
    fishery_blocks,
    game_analysis_blocks,
    game_blocks,
    outcomes_at_values,
)
from symfish.report.words.equilibria import label_families
from symfish.report.words.notation import Notation
from symfish.report.words.reductions import survey_sections
from symfish.report.words.repeats import Repeats

_SAME = {
    "threshold": "the reproduction number",
    "bifurcations": "the conditions for bifurcations",
    "counts": "the numbers of interior equilibria and of stable ones",
}


def result_sections(
    found: ModelResults, write: Notation, chosen: Collection[str], repeats: Repeats
) -> list[Block]:
    entry = found.entry
    is_familiar = "long_run" in repeats.topics and not repeats.is_special
    left_out = (set(SECTIONS) - set(chosen)) | (
        repeats.topics - {"long_run"} if is_familiar else repeats.topics
    )
    blocks = [block for reason in found.missing for block in warning(write.prose(reason))]
    blocks += paragraph(*_special_case(found, write, chosen, repeats)) if repeats.is_special else []
    if found.analysis:
        blocks += analysis_sections(found.analysis, write, left_out, is_familiar=is_familiar)
    same = listed(text for topic, text in _SAME.items() if topic in repeats.topics and topic in chosen)
    if same and not repeats.is_special:
        place = next(
            (
                i
                for i, b in enumerate(blocks)
                if isinstance(b, Section) and b.label == write.label("long_run")
            ),
            len(blocks),
        )
        said = say("These are the same as in the model{}: {}.", _equations(repeats), same)
        blocks[place:place] = section("What is unchanged", write.label("unchanged"), paragraph(said))
    others = (
        survey_sections(found.survey, write)
        if found.survey and not (found.analysis and found.analysis.by_structure)
        else []
    )
    # A game that replaces the effort by the players' leaves the yield as it was in the parent.
    if entry.fishery and (entry.parent is None or entry.fishery.effort in entry.model.signs):
        others += section("Yield", write.label("yield"), fishery_blocks(entry.fishery, write))
    if entry.game:
        game = game_analysis_blocks(found.game, write) if found.game else game_blocks(entry.game, write)
        others += section("The game", write.label("game"), game)
    if entry.control:
        others += section(
            "Optimal control", write.label("control"), control_blocks(found.control or entry.control, write)
        )
    dropped = {write.label("scaled" if name == "rescaling" else name) for name in left_out}
    return blocks + [block for block in others if not (isinstance(block, Section) and block.label in dropped)]


def _equations(repeats: Repeats) -> Ref:
    assert repeats.earlier is not None
    return Notation(scope=Notation().label(repeats.earlier.name)).ref("rate")


def _special_case(
    found: ModelResults, write: Notation, chosen: Collection[str], repeats: Repeats
) -> Iterator[Text]:
    if not (topics := repeats.topics & set(chosen)):
        return
    assert repeats.earlier is not None
    is_set = found.entry.substitutions != repeats.earlier.substitutions
    ending = ", once these values are put in" * is_set
    yield say("What was shown in symbols for the model{} holds here too{}.", _equations(repeats), ending)
    if found.analysis and "bifurcations" in topics and not found.analysis.by_structure:
        families = [
            f
            for f in label_families(found.analysis, write)
            if not (f.family.stability and f.family.stability.abbreviations)
        ]
        yield from loci_sentences(found.analysis, families)
    if found.game and "game" in topics:
        yield from outcomes_at_values(found.game, write)


def unexplained_names(names: Assignment, blocks: list[Block], write: Notation) -> list[Block]:
    """Defines the names of the table of counts, if the report has none for this model."""
    is_there = any(
        isinstance(item, Display) and item.label == write.label("cases") for item in all_inlines(blocks)
    )
    if is_there or not names:
        return []
    return paragraph(
        say(
            "The audit uses {}, given by {}.",
            write.symbols(dict(names)),
            write.show(*write.equations(names), key="cases"),
        )
    )


def figure_blocks(results: DerivationResults, model: str, folder: str, write: Notation) -> list[Block]:
    figures: list[Block] = []
    for spec in (spec for spec in results.derivation.figures if spec.model == model):
        caption = write.sentence(describe_figure(results.derivation, spec))
        where = say("In the source: {}.", spec.where.rstrip(".")) if spec.where else ()
        picture = results.pictures.get(spec.id, b"")
        figures.append(Figure(spec.id, f"{folder}/{spec.id}", joined([caption, where]), picture))
    return figures if write.brief else section("Figures", write.label("figures"), figures)
