"""Exact algebra for small ODE models.

The names in `__all__` are the whole public interface; the modules beneath are private. Each name is
imported on first use, so that the command starts at once.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from symfish import _display
from symfish._doors import lazy_exports
from symfish.errors import AnalysisError, InputError, SymfishError, TimeLimitError

if TYPE_CHECKING:
    from symfish._public import (
        aggregate,
        check_dulac,
        check_solution,
        conserve,
        group,
        make_fishery,
        make_game,
        rescale,
    )
    from symfish.analysis.bifurcations import bifurcations
    from symfish.analysis.control import analyse_control
    from symfish.analysis.cycles import cycles, find_dulac
    from symfish.analysis.economics import analyse_game
    from symfish.analysis.equilibria import equilibria
    from symfish.analysis.reductions import closed_form, fewest_parameters
    from symfish.analysis.regions import regime_map, regions
    from symfish.analysis.stability import basins
    from symfish.analysis.summary import derive
    from symfish.derivation import Derivation
    from symfish.kernels import compile_kernel, simulate
    from symfish.manuscript import audit_with_chains as audit_claims
    from symfish.model import Model
    from symfish.project import load
    from symfish.readers import parse_model
else:
    __getattr__ = lazy_exports(__name__)[1]

__version__ = "0.1.0"


__all__ = [
    "AnalysisError",
    "Derivation",
    "InputError",
    "Model",
    "SymfishError",
    "TimeLimitError",
    "aggregate",
    "analyse_control",
    "analyse_game",
    "audit_claims",
    "basins",
    "bifurcations",
    "check_dulac",
    "check_solution",
    "closed_form",
    "compile_kernel",
    "conserve",
    "cycles",
    "derive",
    "equilibria",
    "fewest_parameters",
    "find_dulac",
    "group",
    "load",
    "make_fishery",
    "make_game",
    "parse_model",
    "regime_map",
    "regions",
    "rescale",
    "simulate",
]


def __dir__() -> list[str]:
    return list(__all__)


def _notebook_view(result: object) -> dict[str, str]:
    from symfish.report import mime_bundle

    return mime_bundle(result)


def _terminal_text(result: object) -> str:
    from symfish.report import to_terminal

    return str(to_terminal(result)).rstrip()


_display.Displayable._text = staticmethod(_terminal_text)
_display.Displayable.view = staticmethod(_notebook_view)
