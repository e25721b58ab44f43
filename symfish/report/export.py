"""A report as a file, in the format that its name ends in."""

import re
from pathlib import Path

from symfish._files import write_atomically
from symfish._progress import Progress
from symfish.errors import InputError
from symfish.report.derivation_results import DerivationResults
from symfish.report.formats import check_prefix
from symfish.report.pdf import compile_pdf, find_pdflatex
from symfish.report.views import FIGURE_FOLDER, to_html, to_latex, to_markdown

ENDINGS = (".tex", ".pdf", ".html", ".md")


def check_target(path: Path, *, fragment: bool = False, prefix: str = "") -> None:
    """Refuse what cannot be written, before any long work."""
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(
            f"cannot tell the format of {path}", hint=f"End the name in one of {', '.join(ENDINGS)}."
        )
    if fragment and ending != ".tex":
        raise InputError("only LaTeX can be a fragment", hint="End the name in .tex.")
    check_prefix(prefix)
    if ending == ".pdf":
        find_pdflatex()


def write_report(
    results: DerivationResults,
    path: Path,
    *,
    fragment: bool = False,
    prefix: str = "",
    templates: Path | None = None,
    progress: Progress | None = None,
) -> None:
    """Write the appendix. The figures of NAME.tex and NAME.md go in a folder NAME-figures beside it."""
    check_target(path, fragment=fragment, prefix=prefix)
    ending = path.suffix.lower()
    if ending == ".html" or results.derivation.contents.proofs:
        results = results.with_proofs(progress)
    if ending == ".html":
        write_atomically(path, to_html(results.with_figures("svg", progress), templates=templates))
        return
    folder = FIGURE_FOLDER if ending == ".pdf" else re.sub(r"[^A-Za-z0-9-]+", "-", f"{path.stem}-figures")
    if ending == ".md":
        text, results = to_markdown(results, figure_folder=folder), results.with_figures("png", progress)
    else:
        text = to_latex(results, fragment=fragment, prefix=prefix, templates=templates, figure_folder=folder)
        results = results.with_figures("pdf", progress)
    files = {
        f"{folder}/{name}.{'png' if ending == '.md' else 'pdf'}": data
        for name, data in results.pictures.items()
    }
    if ending == ".pdf":
        write_atomically(path, compile_pdf(text, files, templates))
        return
    for name, data in files.items():
        write_atomically(path.parent / name, data)
    write_atomically(path, text)
