"""The commands that work on a project: init and build."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from symfish.cli import NOT_ACCEPTED, console
from symfish.cli.options import timeout_option

if TYPE_CHECKING:
    from symfish.project import Build

_DIFFERENCE_LINES = 8
_DIFFERENCE_WIDTH = 160


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The project's folder.")],
    source: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="FILE", help="Start from a manuscript, or a model as .txt, .ode, SBML or code."
        ),
    ] = None,
) -> None:
    """Start a project, from an example or your model."""
    from symfish.project import start_project

    with console.progress("reading") as progress:
        started = start_project(folder, source, progress)
    lines = [*(f"Wrote {path}." for path in started.written), *started.remarks]
    console.write("\n".join([*lines, f"Next: cd {shlex.quote(str(folder))} && symfish build", ""]))


def build(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[DIR | FILE...]", help="A project's folder (this one by default), or only some files."
        ),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit with 1 if something is stale.")
    ] = False,
    timeout: Annotated[float | None, timeout_option("The time for each section and each claim.")] = None,
) -> None:
    """Turn derivations/ into generated/."""
    from symfish.project import apply, find_project, plan_build, remove_staged

    with console.progress("reading") as progress:
        planned = plan_build(find_project(paths or ()), draw=not check, timeout=timeout, progress=progress)
    for warning in planned.warnings:
        console.warn(warning)
    if check:
        _tell_stale(planned, shlex.join(["symfish", "build", *map(str, paths or ())]))
    else:
        remove_staged(planned.folder)
        apply(planned.changes)
        _tell_written(planned)
    for complaint in planned.complaints:
        console.say(complaint)
    if planned.complaints or (check and planned.changes):
        raise typer.Exit(NOT_ACCEPTED)


def _tell_stale(planned: "Build", command: str) -> None:
    lines = []
    for change in planned.stale:
        lines.append(f"{change.path}: {change.state}")
        difference = change.difference() if change.old is not None and change.new is not None else []
        lines += [f"    {line[:_DIFFERENCE_WIDTH]}" for line in difference[:_DIFFERENCE_LINES]]
        lines += [f"    and {len(difference) - _DIFFERENCE_LINES} more lines"] * (
            len(difference) > _DIFFERENCE_LINES
        )
    verdict = f"is stale. To mend it, run: {command}" if planned.changes else "is up to date."
    console.write("\n".join([*lines, f"{planned.folder}/ {verdict}", ""]))


def _tell_written(planned: "Build") -> None:
    for change in planned.changes:
        if change.owner == "edited":
            console.warn(f"{change.path} had been edited. Your version is saved as {change.backup}.")
    lines = [f"{'Removed' if change.new is None else 'Wrote'} {change.path}" for change in planned.stale]
    console.write("\n".join([*lines, *planned.summaries, f"{planned.folder}/ is up to date.", ""]))
