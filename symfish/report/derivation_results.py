"""Everything that `derive` and an appendix show for a derivation, worked out side by side."""

from __future__ import annotations

import importlib
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from symfish._cache import recall, remember
from symfish._display import Displayable
from symfish._progress import Progress
from symfish._workers import run_all
from symfish.analysis.control import ControlAnalysis
from symfish.analysis.economics import GameAnalysis
from symfish.analysis.results import Analysis
from symfish.analysis.summary import Survey
from symfish.audit import Audit
from symfish.derivation import Derivation, Entry
from symfish.errors import AnalysisError
from symfish.model import FrozenMap
from symfish.time_limits import SECTION_TIMEOUT

if TYPE_CHECKING:
    from symfish.audit import Proof

Part = Literal["analysis", "survey", "game", "control"]
PictureFormat = Literal["pdf", "svg", "png"]

_SECTIONS_IN_A_JOB = 20
"""Each job limits its own sections; this many of them end a job that somehow does not."""
_PART_NAMES = {
    "analysis": "symbolic analysis",
    "survey": "search for reductions",
    "game": "analysis of the game",
    "control": "analysis of the control problem",
}


@dataclass(frozen=True)
class ModelResults:
    """What was found about one model. A part that is None does not apply, or `missing` says why."""

    entry: Entry
    analysis: Analysis | None = None
    survey: Survey | None = None
    game: GameAnalysis | None = None
    missing: tuple[str, ...] = ()
    control: ControlAnalysis | None = None

    @property
    def unfinished(self) -> tuple[str, ...]:
        """A sentence on each part that is missing or was cut short."""
        parts = (part for part in (self.analysis, self.survey, self.game, self.control) if part)
        return tuple(dict.fromkeys([*self.missing, *(why for part in parts for why in _cut_short(part))]))


@dataclass(frozen=True)
class DerivationResults(Displayable):
    """A derivation with the results for its models, its audit and its figures."""

    derivation: Derivation
    models: tuple[ModelResults, ...]
    audit: Audit | None = None
    pictures: Mapping[str, bytes] = field(default_factory=FrozenMap)
    """The figures that have been drawn, by id."""
    proofs: Mapping[str, Proof] | None = None
    """The steps of the verified claims by id, once they have been worked out."""

    def with_proofs(self, progress: Progress | None = None) -> DerivationResults:
        from symfish.audit import proofs_of

        if self.proofs is not None or self.audit is None:
            return self
        stated = replace(self.derivation, entries=self.audit.models or self.derivation.entries)
        return replace(self, proofs=FrozenMap(proofs_of(stated, self.audit.findings, progress)))

    def holding(self, **changes: Any) -> DerivationResults:
        """The same with other fields of its `Contents`."""
        contents = replace(self.derivation.contents, **changes)
        return replace(self, derivation=replace(self.derivation, contents=contents))

    def with_figures(self, format: PictureFormat, progress: Progress | None = None) -> DerivationResults:
        """The same with the figures of its models drawn."""
        from symfish.report.figures import render_figure

        names = {found.entry.name for found in self.models}
        specs = [spec for spec in self.derivation.figures if spec.model in names]
        specs *= "figures" in self.derivation.contents.sections
        jobs = [partial(render_figure, self.derivation, spec, format) for spec in specs]
        if jobs:
            load_drawing_code()
        pictures = {}
        for outcome in run_all(jobs, _SECTIONS_IN_A_JOB * SECTION_TIMEOUT):
            spec = specs[outcome.index]
            if not isinstance(outcome.value, bytes):
                reason = outcome.detail or "it took too long"
                raise outcome.error or AnalysisError(
                    f"the figure {spec.id} was not drawn: {reason}", spec.place
                )
            pictures[spec.id] = outcome.value
            if progress:
                progress("figures", len(pictures), len(specs))
        return replace(self, pictures=FrozenMap({spec.id: pictures[spec.id] for spec in specs}))


def derive_all(
    derivation: Derivation,
    *,
    model: str | None = None,
    audit: Audit | None = None,
    timeout: float = SECTION_TIMEOUT,
    progress: Progress | None = None,
) -> DerivationResults:
    """Analyse one model of the derivation, or all. `timeout` is the seconds that each section may take."""
    entries = [derivation.entry(model)] if model else list(derivation.entries.values())
    # The longest jobs start first, so that the cores finish together.
    largest_first = sorted(entries, key=lambda e: (-len(e.model.states), -len(e.model.parameters)))
    planned = [
        (e, part, job) for e in largest_first for part, job in _jobs(e, timeout, asked=bool(model)).items()
    ]
    planned.sort(key=lambda plan: plan[1] == "survey")
    found: dict[str, dict[str, Any]] = {entry.name: {} for entry in entries}
    missing: dict[tuple[str, Part], str] = {}
    if progress:
        progress("deriving", 0, len(planned))
    for done, outcome in enumerate(run_all([job for *_, job in planned], _SECTIONS_IN_A_JOB * timeout), 1):
        entry, part, _ = planned[outcome.index]
        if outcome.status == "done":
            found[entry.name][part] = outcome.value
        else:
            missing[entry.name, part] = (
                f"The {_PART_NAMES[part]} is missing: {outcome.detail or 'it took too long'}."
            )
        if progress:
            progress("deriving", done, len(planned))
    models = (
        ModelResults(
            e,
            **found[e.name],
            missing=tuple(why for (name, _), why in sorted(missing.items()) if name == e.name),
        )
        for e in entries
    )
    return DerivationResults(derivation, tuple(models), audit)


def _jobs(entry: Entry, timeout: float, *, asked: bool) -> dict[Part, Callable[[], Any]]:
    from symfish.analysis.control import analyse_control
    from symfish.analysis.economics import analyse_game
    from symfish.analysis.summary import derive, survey

    jobs: dict[Part, Callable[[], Any]] = {}
    if asked or entry.analyse:
        jobs["analysis"] = partial(_remembered, derive, entry.model, timeout)
        if entry.model.time is None:
            jobs["survey"] = partial(_remembered, survey, entry.model, timeout)
    if entry.game:
        jobs["game"] = partial(_remembered, analyse_game, entry.game, 2 * timeout)
    if entry.control:
        jobs["control"] = partial(
            _remembered, analyse_control, replace(entry.control, model=entry.model), timeout
        )
    return jobs


def _remembered(work: Callable[..., Any], subject: object, timeout: float) -> Any:
    """The result, from the cache if it is there. What a limit or a crash cut short is not kept."""
    key = pickle.dumps((work.__qualname__, subject))
    if (known := recall("analyses", key)) is not None:
        return known
    result = work(subject, timeout=timeout)
    if not _cut_short(result):
        remember("analyses", key, result)
    return result


def _cut_short(result: Analysis | Survey | GameAnalysis | ControlAnalysis) -> tuple[str, ...]:
    """A sentence on each part that a limit or a crash stopped, and that another run might finish."""
    if isinstance(result, Analysis):
        return tuple(gap.reason for gap in result.gaps if gap.timed_out or gap.failed)
    return result.unfinished


def load_drawing_code() -> None:
    """Import Matplotlib and SciPy now, so that each process that draws a figure does not do it again."""
    for name in ("matplotlib.style", "matplotlib.backends.backend_pdf", "symfish.report.figures.phase"):
        importlib.import_module(name)
