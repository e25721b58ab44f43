"""A figure of a derivation, as the bytes of a PDF, SVG or PNG file."""

from __future__ import annotations

import hashlib
import importlib
import io
import warnings
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symfish._files import write_atomically
from symfish._progress import Progress
from symfish.derivation import Derivation, FigureSpec
from symfish.errors import InputError, SymfishError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
"""No dates, so that a figure that has not changed keeps its bytes."""

_TRACING_CODE = (
    "cycles/planar_flow.py",
    "economics/numeric_responses.py",
    "economics/reference_points.py",
    "control/paths.py",
    "control/transcription.py",
)
"""The modules of `analysis` that find curves and points for figures."""

_KINDS = {
    "phase": ("phase", ("window", "show", "starts", "until")),
    "bifurcation": ("bifurcation", ("vary", "window", "show")),
    "regions": ("regions", ("vary", "window")),
    "series": ("curves", ("window", "show", "each", "starts", "until")),
    "function": ("curves", ("vary", "window", "show", "each")),
    "yield": ("yield_and_responses", ("vary", "window", "show", "each")),
    "responses": ("yield_and_responses", ("window",)),
    "sensitivity": ("sensitivity", ()),
    "control": ("control", ("window", "show", "until")),
}
"""The module that draws each kind, and the keys that it takes besides `set`."""


def save_figure(
    derivation: Derivation, spec: FigureSpec, path: Path, *, progress: Progress | None = None
) -> None:
    """Write the figure in the format that the path's ending names."""
    ending = path.suffix.lower().removeprefix(".")
    write_atomically(path, render_figure(derivation, spec, ending, progress=progress))


def render_figure(
    derivation: Derivation, spec: FigureSpec, format: str, *, progress: Progress | None = None
) -> bytes:
    """`format` is "pdf", "svg" or "png". The user's Matplotlib settings are neither used nor changed."""
    if format not in _METADATA:
        raise InputError(
            f"a figure cannot be written as .{format}" if format else "the figure's file name has no ending",
            hint="End its name with .pdf, .svg or .png.",
        )
    import matplotlib.style

    from symfish.report.figures.style import SETTINGS

    content = io.BytesIO()
    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw_figure(derivation, spec, progress=progress).savefig(
            content, format=format, metadata=_METADATA[format]
        )
    return content.getvalue()


def draw_figure(derivation: Derivation, spec: FigureSpec, *, progress: Progress | None = None) -> Figure:
    """The Matplotlib figure. An error points to the figure's place in its file."""
    from symfish.report.figures.request import Request
    from symfish.report.figures.style import add_legend

    try:
        _check_keys(spec)
        module = importlib.import_module(f"symfish.report.figures.{_KINDS[spec.kind][0]}")
        figure: Figure = getattr(module, f"draw_{spec.kind}")(Request(derivation, spec, progress))
    except SymfishError as error:
        if error.place or not spec.place.line:
            raise
        raise type(error)(f"figure {spec.id}: {error.message}", spec.place, error.hint) from None
    add_legend(figure)
    return figure


def _check_keys(spec: FigureSpec) -> None:
    if spec.kind not in _KINDS:
        raise InputError(
            f"there is no figure of the kind {spec.kind}", hint=f"There are: {', '.join(_KINDS)}."
        )
    taken = _KINDS[spec.kind][1]
    for key in ("vary", "window", "show", "each", "starts", "until"):
        if key not in taken and (spec.until is not None if key == "until" else getattr(spec, key)):
            raise InputError(
                f"a {spec.kind} figure has no use for `{key}`",
                hint=f"It takes: {', '.join(['set', *taken])}.",
            )


@cache
def drawing_code() -> str:
    """A digest of the code that draws, which changes whenever the look of a figure may."""
    here = Path(__file__).parent
    files = [*sorted(here.glob("*.py")), *(here.parents[1] / "analysis" / name for name in _TRACING_CODE)]
    return hashlib.sha256("".join(path.read_text(encoding="utf-8") for path in files).encode()).hexdigest()
