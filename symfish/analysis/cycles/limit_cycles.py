"""The limit cycles at given values and over a range: the checks of the input, and the time limit."""

import contextlib
import importlib
import time
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from sympy import Expr, Symbol

from symfish._workers import Job, result_of, run_all
from symfish.analysis.bifurcations import bifurcations
from symfish.analysis.cycles.results import Cycles
from symfish.analysis.equilibria import check_ranges, equilibria, fixed_values
from symfish.analysis.results import Bifurcations, Equilibria
from symfish.errors import AnalysisError, InputError, SymfishError
from symfish.model import FrozenMap, Model, exact, require_known
from symfish.time_limits import CYCLES_TIMEOUT

_EXACT_SHARE = 0.1
"""Of the time, for the equilibria; and as much for the Hopf points."""


def cycles(
    model: Model,
    values: Mapping[Any, Any] | None = None,
    *,
    vary: Mapping[Any, tuple[Any, Any]] | None = None,
    catch: Any = None,
    timeout: float | None = CYCLES_TIMEOUT,
) -> Cycles:
    """The limit cycles that a numerical search finds in the model's domain, at its values and then `values`.

    With `vary`, as in {"K": (2, 8)}, their branches are followed over that range, and the bifurcations on
    them located. `catch` is a formula whose mean over each cycle is wanted. At the time limit, what has been
    found is returned with a note.
    """
    return cycles_beside(model.with_values(values) if values else model, None, vary, catch, timeout)


def cycles_beside(
    model: Model,
    known: Equilibria | Bifurcations | None,
    vary: Mapping[Any, tuple[Any, Any]] | None = None,
    catch: Any = None,
    timeout: float | None = CYCLES_TIMEOUT,
) -> Cycles:
    """As `cycles`, where the equilibria or their bifurcations are already known."""
    if timeout is not None and not timeout > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {timeout}")
    if vary and (not isinstance(vary, Mapping) or len(vary) > 1):
        raise InputError("`vary` must give one parameter its range", hint='For example: vary={"k": (1, 8)}.')
    ranges = check_ranges(model, vary or {})
    parameter, ends = next(iter(ranges.items()), (None, None))
    linked = fixed_values(model, None, ranges)
    has_values = parameter is None or parameter in model.values
    values = FrozenMap(fixed_values(model, None, {}) if has_values else linked)
    blank = Cycles(model.states, values, parameter=parameter, range=ends, complete=len(model.states) == 1)
    if blank.complete:
        return replace(blank, notes=("A single state cannot come back to where it was.",))
    notes = [] if has_values else [f"`{parameter}` has no value of its own, so only its range was searched."]
    if catch is not None:
        catch = exact(catch)
        require_known(sorted(catch.free_symbols, key=str), model.signs, "`catch` uses", "state or parameter")
        if missing := catch.free_symbols - {*model.states, *values, *ranges}:
            notes.append(f"The mean catch needs a value for `{min(missing, key=str)}`.")
            catch = None

    # Compiling what all models share is done once, here, and is no part of the time.
    importlib.import_module("symfish.analysis.cycles.search")
    began = time.monotonic()
    rest = known if isinstance(known, Equilibria) else None
    changes = known if isinstance(known, Bifurcations) else None
    if rest is None:
        amid = {parameter: sum(ends) / 2} if ends and not has_values else None
        with _noted(
            notes, "The equilibria are missing as starting points", InputError if ends else AnalysisError
        ):
            rest = equilibria(model, amid, timeout=timeout and timeout * _EXACT_SHARE)
    if ends and changes is None:
        with _noted(notes, "The Hopf points were sought only along some branches of equilibria"):
            changes = bifurcations(model, parameter, *ends, timeout=timeout and timeout * _EXACT_SHARE)
    notes += [note for note in rest.notes if "is conserved" in note] if rest else []
    job = partial(_search, model, replace(blank, notes=tuple(notes)), linked, catch, rest, changes)
    if timeout is None:
        return deque(job(), maxlen=1)[0]
    jobs: list[Job[Cycles]] = [job]
    (outcome,) = run_all(jobs, max(timeout - (time.monotonic() - began), timeout / 2))
    if outcome.status == "timeout" and outcome.value:
        late = f"The search was stopped at its time limit of {timeout:g} s."
        return replace(outcome.value, notes=(*outcome.value.notes, late))
    return result_of(outcome, timeout, "the search for cycles", "Allow more time with --timeout.")


@contextlib.contextmanager
def _noted(notes: list[str], consequence: str, also: type[SymfishError] = AnalysisError) -> Iterator[None]:
    try:
        yield
    except (AnalysisError, also) as error:
        notes.append(f"{consequence}: {error.message}.")


def _search(
    model: Model,
    blank: Cycles,
    linked: Mapping[Symbol, Expr],
    catch: Expr | None,
    rest: Equilibria | None,
    changes: Bifurcations | None,
) -> Iterator[Cycles]:
    from symfish.analysis.cycles.search import search
    from symfish.analysis.cycles.setting import Question

    states = [*(p.state for p in rest.equilibria), *(c.sample for c in rest.continua)] if rest else []
    yield from search(Question(model, blank, linked, catch, states, changes.points if changes else None))
