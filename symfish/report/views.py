"""Every view of every result. Each format's module is imported when it is first asked for."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

from symfish.report.derivation_results import DerivationResults
from symfish.report.words import document_of, listing_of, report_of

if TYPE_CHECKING:
    from symfish.report.formats import TerminalView

FIGURE_FOLDER = "figures"


def to_terminal(result: object) -> TerminalView:
    """A Rich renderable, to be printed with `crop=False`. `str` gives the same without colour."""
    from symfish.report.formats import TerminalView

    return TerminalView(listing_of(result))


def to_json(result: object) -> str:
    """One JSON object. A list of audits gives one list of claims."""
    from symfish.report.json_view import as_json

    return json.dumps(as_json(result), indent=2, allow_nan=False) + "\n"


def to_markdown(result: object, *, figure_folder: str | None = None) -> str:
    """Markdown with TeX mathematics. With a `figure_folder` it shows the PNG files that lie there."""
    from symfish.report.formats import write_markdown

    return write_markdown(report_of(result, figure_folder))


def to_latex(
    result: object,
    *,
    fragment: bool = False,
    prefix: str = "",
    templates: Path | None = None,
    figure_folder: str = FIGURE_FOLDER,
) -> str:
    """A document for pdflatex, or a fragment for `\\input` whose labels start with `prefix`."""
    from symfish.report.formats import write_latex

    return write_latex(
        report_of(result, figure_folder), fragment=fragment, prefix=prefix, templates=templates
    )


def to_macros(result: object, *, prefix: str = "", templates: Path | None = None) -> str:
    """A `\\newcommand` for each derived formula."""
    from symfish.report.formats import write_macros

    return write_macros(document_of(result), prefix=prefix, templates=templates)


def to_html(result: object, *, templates: Path | None = None) -> str:
    """One page that works offline. A derivation's figures are in it if they were drawn as SVG."""
    from symfish.report.formats import write_html

    drawn = isinstance(result, DerivationResults) and result.pictures
    if isinstance(result, DerivationResults):
        result = result.holding(proofs=True)  # they fold away
    return write_html(report_of(result, FIGURE_FOLDER if drawn else None), templates=templates)
