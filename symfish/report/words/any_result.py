"""The document for any result."""

from symfish.analysis.control import ControlAnalysis, ControlProblem
from symfish.analysis.cycles import Cycles, Dulac
from symfish.analysis.economics import Fishery, Game, GameAnalysis
from symfish.analysis.reductions import Aggregation, Conservation, Grouping, Scaling, Solution, SolutionCheck
from symfish.analysis.results import Analysis, Bifurcations, Diagram, Equilibria, Regions
from symfish.analysis.summary import Survey
from symfish.audit import Audit, Finding
from symfish.derivation import Derivation, Entry
from symfish.model import Model
from symfish.report.derivation_results import DerivationResults, ModelResults
from symfish.report.document import Block, Document, paragraph
from symfish.report.words import economics, numeric, reductions
from symfish.report.words.analysis import analysis_sections
from symfish.report.words.appendix import appendix, worked_out
from symfish.report.words.audit import audit_blocks, audit_findings, audit_listing
from symfish.report.words.control import control_blocks
from symfish.report.words.cycles import cycles_blocks
from symfish.report.words.finding import report_card
from symfish.report.words.model_statement import model_blocks
from symfish.report.words.notation import Notation
from symfish.report.words.review import is_review
from symfish.report.words.settings import Setting, settings_of
from symfish.report.words.terminal_cards import terminal_card


def listing_of(result: object) -> Document:
    """For a terminal, where claims keep the notation of their file."""
    if isinstance(result, Finding):
        return Document("", (terminal_card(result),))
    return audit_listing(result) if isinstance(result, Audit) else document_of(result)


def report_of(result: object, figure_folder: str | None = None) -> Document:
    """For a reader, with what its derivation's `contents` ask for."""
    return appendix(result, figure_folder) if isinstance(result, DerivationResults) else document_of(result)


def document_of(result: object) -> Document:
    """Everything that was worked out."""
    match result:
        case DerivationResults():
            return worked_out(result)
        case Derivation():
            return worked_out(DerivationResults(result, tuple(map(ModelResults, result.entries.values()))))
        case Audit():
            settings = settings_of(result.models, result)
            blocks = audit_findings(result, settings) * (not is_review(result)) + audit_blocks(
                result, settings
            )
            return Document(result.title, tuple(blocks), "Audit of the claims")
    return Document("", tuple(_blocks(result)))


def _blocks(result: object) -> list[Block]:
    match result:
        case Model():
            return model_blocks(result, Notation.of(result))
        case Entry(model=model):
            return model_blocks(model, Notation.of(model), result.defined)
        case Analysis(model=model):
            return model_blocks(model, Notation.of(model)) + analysis_sections(result, Notation.of(model))
        case Finding():
            return [report_card(result, Setting.alone(result.claim))]
        case Equilibria():
            return numeric.equilibria_blocks(result)
        case Bifurcations():
            return numeric.bifurcations_blocks(result)
        case Diagram():
            return numeric.bifurcations_blocks(result.bifurcations)
        case Regions():
            return numeric.regions_blocks(result)
        case Cycles():
            return cycles_blocks(result)
        case Fishery():
            return economics.fishery_blocks(result, Notation.of(result.model))
        case Game():
            return economics.game_blocks(result, Notation.of(result.model))
        case GameAnalysis():
            return economics.game_analysis_blocks(result, Notation.of(result.game.model))
        case ControlProblem(model=model) | ControlAnalysis(problem=ControlProblem(model=model)):
            return control_blocks(result, Notation.of(model))
        case Aggregation() | Grouping() | Scaling() | Conservation():
            return reductions.reduction_blocks(result, Notation.of(result.model))
        case Survey():
            return reductions.survey_sections(result, Notation.of(result.model)) or paragraph(
                "No reduction was found."
            )
        case Dulac():
            return reductions.dulac_blocks(result, Notation())
        case Solution():
            return reductions.solution_blocks(result, Notation(states=(result.state,)))
        case SolutionCheck():
            return reductions.solution_check_blocks(result, Notation())
    raise TypeError(f"symfish has no view of a {type(result).__name__}")
