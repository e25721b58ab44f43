"""The commands that work with symbols: show, derive, audit and report."""

from pathlib import Path
from typing import Annotated

import typer

from symfish.cli import NOT_ACCEPTED, console
from symfish.cli.options import (
    File,
    Fixed,
    Json,
    ModelName,
    OnlyModel,
    SectionTimeout,
    Values,
    set_option,
    timeout_option,
)
from symfish.time_limits import CLAIM_TIMEOUT, SECTION_TIMEOUT


def show(file: File, model: ModelName = None, values: Values = None, json: Json = False) -> None:
    """Show the model as it was read."""
    from symfish.cli.reading import valued

    derivation, entry = valued(file, model, values)
    console.show(derivation if model is None and not json and len(derivation.entries) > 1 else entry, json)


def derive(
    file: File,
    model: OnlyModel = None,
    fixed: Fixed = None,
    timeout: SectionTimeout = None,
    json: Json = False,
) -> None:
    """Derive equilibria, stability and bifurcation conditions."""
    from symfish.cli.reading import derivation_of, settings_of
    from symfish.project import with_fixed
    from symfish.report import derive_all

    derivation = with_fixed(derivation_of(file), settings_of(fixed), model)
    with console.progress("deriving") as progress:
        results = derive_all(derivation, model=model, timeout=timeout or SECTION_TIMEOUT, progress=progress)
    console.show(results, json)


def audit(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Derivation files or manuscripts.")],
    model: Annotated[
        str | None, typer.Option("--model", metavar="NAME", help="Only the claims on this model.")
    ] = None,
    fixed: Annotated[list[str] | None, set_option("Add NAME = VALUE to each claim's hypotheses.")] = None,
    timeout: Annotated[float | None, timeout_option("The time for each claim.")] = None,
    json: Json = False,
    smt: Annotated[
        Path | None,
        typer.Option(
            "--smt", metavar="DIR", file_okay=False, help="Write the proofs there, for any SMT solver."
        ),
    ] = None,
) -> None:
    """Verify, refute and correct each claim."""
    from symfish.cli.reading import announced, settings_of, tell_reading
    from symfish.project import audit_all, load_all, narrowed, write_scripts

    with console.progress("reading") as progress:
        loaded = load_all(files, progress)
    derivations = [narrowed(announced(each), settings_of(fixed), model) for each in loaded]
    for derivation in derivations:
        for entry in derivation.entries.values():
            if entry.inferred:
                tell_reading(entry)
        if not derivation.claims:
            for entry in derivation.entries.values() if derivation.path.suffix == ".tex" else ():
                states = ", ".join(state.name for state in entry.model.states)
                console.say(f"note: {entry.place} has a system in {states}.")
            console.warn(f"{derivation.path} has no claims{f' on the model {model}' * bool(model)}.")
    with console.errors_so_far() as tell, console.progress("auditing") as progress:
        audits = audit_all(derivations, timeout, progress, None if json else tell)
    if json:
        console.show(audits if len(audits) > 1 else audits[0], as_json=True)
    for number, found in enumerate([] if json else audits):
        console.write("\n" * (number > 0))
        console.show(found)
    if smt:
        count = write_scripts(derivations, audits, smt)
        console.say(f"Wrote {count} SMT-LIB file{'s' * (count != 1)} to {smt}.")
    if fixed:
        console.warn(f"these verdicts hold at {', '.join(fixed)} only.")
    if not all(found.accepted for found in audits):
        raise typer.Exit(NOT_ACCEPTED)


def report(
    file: File,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .tex, .pdf, .html or .md file.")
    ],
    model: OnlyModel = None,
    fixed: Fixed = None,
    fragment: Annotated[
        bool, typer.Option("--fragment", help="LaTeX for \\input, with no preamble.")
    ] = False,
    prefix: Annotated[
        str, typer.Option("--prefix", metavar="TEXT", help="The start of each LaTeX label.")
    ] = "",
    templates: Annotated[
        Path | None,
        typer.Option(
            "--templates",
            metavar="DIR",
            exists=True,
            file_okay=False,
            help="Your own templates; a project's by default.",
        ),
    ] = None,
    timeout: Annotated[float | None, timeout_option("The time for each section and each claim.")] = None,
    sections: Annotated[
        str,
        typer.Option(
            "--sections", metavar="A,B,..", help="Such as equilibria,stability,errors; or all, in full."
        ),
    ] = "",
    proofs: Annotated[bool, typer.Option("--proofs", help="Print the steps of each proof.")] = False,
) -> None:
    """Write the appendix: analysis, audit and figures."""
    from symfish.cli.reading import announced, refuse_overwriting, settings_of, with_contents
    from symfish.manuscript import audit_with_chains, complaint
    from symfish.project import load_all, narrowed, templates_for, with_fixed
    from symfish.report import check_target, derive_all, write_report

    check_target(output, fragment=fragment, prefix=prefix)
    with console.progress("reading") as progress:
        (derivation,) = load_all([file], progress)
    derivation, settings = with_contents(announced(derivation), sections, proofs), settings_of(fixed)
    refuse_overwriting(output, derivation)
    claims, specialised = narrowed(derivation, settings, model), with_fixed(derivation, settings, model)
    with console.progress("auditing") as progress:
        found = audit_with_chains(claims, timeout=timeout or CLAIM_TIMEOUT, progress=progress)
        audit = found if found.findings else None
        results = derive_all(
            specialised, model=model, audit=audit, timeout=timeout or SECTION_TIMEOUT, progress=progress
        )
        templates = templates or templates_for(file)
        write_report(
            results, output, fragment=fragment, prefix=prefix, templates=templates, progress=progress
        )
    console.say(f"Wrote {output}.")
    if not found.accepted:
        console.say(complaint(found, file))
        raise typer.Exit(NOT_ACCEPTED)
