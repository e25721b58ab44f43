"""The commands that work with numbers, from `equilibria` to `plot` and `kernels`."""

from pathlib import Path
from typing import Annotated

import typer

from symfish.cli import console
from symfish.cli.options import Digits, File, Json, ModelName, SectionTimeout, Timeout, Values
from symfish.time_limits import (
    BIFURCATIONS_TIMEOUT,
    CYCLES_TIMEOUT,
    EQUILIBRIA_TIMEOUT,
    REGIONS_TIMEOUT,
    SECTION_TIMEOUT,
)

DIGITS = 15

Vary = Annotated[
    list[str], typer.Option("--vary", metavar="NAME=LOW:HIGH", help="A parameter and its range.")
]


def equilibria(
    file: File,
    model: ModelName = None,
    values: Values = None,
    digits: Digits = DIGITS,
    timeout: Timeout = None,
    json: Json = False,
) -> None:
    """Find every equilibrium at the given values, with its type."""
    from symfish.analysis.equilibria import equilibria
    from symfish.cli.reading import model_for_numbers

    chosen = model_for_numbers(file, model, values)
    with console.progress("solving"):
        found = equilibria(chosen, digits=digits, timeout=timeout or EQUILIBRIA_TIMEOUT)
    console.show(found, json)


def bifurcations(
    file: File,
    vary: Vary,
    model: ModelName = None,
    values: Values = None,
    digits: Digits = DIGITS,
    timeout: Timeout = None,
    json: Json = False,
) -> None:
    """Find every fold, Hopf and branch point in a range."""
    from symfish.analysis.bifurcations import bifurcations
    from symfish.cli.reading import model_for_numbers, ranges

    chosen = model_for_numbers(file, model, values)
    ((parameter, (low, high)),) = ranges(vary, chosen, 1).items()
    with console.progress("solving"):
        found = bifurcations(
            chosen, parameter, low, high, digits=digits, timeout=timeout or BIFURCATIONS_TIMEOUT
        )
    console.show(found, json)


def cycles(
    file: File,
    vary: Annotated[
        list[str] | None,
        typer.Option("--vary", metavar="NAME=LOW:HIGH", help="Follow the cycles over this range."),
    ] = None,
    model: ModelName = None,
    values: Values = None,
    timeout: Timeout = None,
    json: Json = False,
) -> None:
    """Search for limit cycles, and for their bifurcations in a range."""
    from symfish.analysis.cycles import cycles
    from symfish.cli.reading import ranges, tell_reading, valued

    entry = valued(file, model, values)[1]
    tell_reading(entry)
    varied = ranges(vary, entry.model, 1) if vary else None
    catch = entry.fishery.catch if entry.fishery else None
    with console.progress("searching"):
        found = cycles(entry.model, vary=varied, catch=catch, timeout=timeout or CYCLES_TIMEOUT)
    console.show(found, json)


def regions(
    file: File,
    vary: Vary,
    model: ModelName = None,
    values: Values = None,
    digits: Digits = DIGITS,
    timeout: Timeout = None,
    json: Json = False,
) -> None:
    """Cut a parameter plane by number and stability of equilibria."""
    from symfish.analysis.regions import regions
    from symfish.cli.reading import model_for_numbers, ranges

    chosen = model_for_numbers(file, model, values)
    plane = ranges(vary, chosen, 2)
    with console.progress("solving") as progress:
        found = regions(chosen, plane, digits=digits, timeout=timeout or REGIONS_TIMEOUT, progress=progress)
    console.show(found, json)


def simulate(
    file: File,
    until: Annotated[float, typer.Option("--until", metavar="TIME", help="The end time.")],
    model: ModelName = None,
    values: Values = None,
    points: Annotated[int, typer.Option("--points", metavar="N", help="Rows, evenly spaced in time.")] = 201,
    rtol: Annotated[float, typer.Option("--rtol", metavar="X", help="The relative tolerance.")] = 1e-10,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="OUT.csv", help="Write it here.")
    ] = None,
) -> None:
    """Print a trajectory as CSV."""
    from symfish.cli.reading import deliver, refuse_overwriting, tell_reading, valued
    from symfish.kernels import simulate

    derivation, entry = valued(file, model, values)
    refuse_overwriting(output, derivation)
    tell_reading(entry)
    with console.progress("integrating") as progress:
        trajectory = simulate(entry.model, until, points=points, rtol=rtol, progress=progress)
    deliver(trajectory.csv(), output)


def _repeated(flag: str, metavar: str, help: str) -> object:
    return typer.Option(flag, metavar=metavar, help=f"{help} Repeatable.")


def plot(
    file: File,
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="phase, bifurcation, regions, series, function, yield, responses or sensitivity; "
            "or a figure's id.",
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="A .pdf, .svg or .png file.")],
    model: ModelName = None,
    values: Values = None,
    vary: Annotated[
        list[str] | None, _repeated("--vary", "NAME=LOW:HIGH", "What runs along an axis.")
    ] = None,
    window: Annotated[
        list[str] | None, _repeated("--window", "NAME=LOW:HIGH", "The limits of an axis.")
    ] = None,
    shown: Annotated[list[str] | None, _repeated("--show", "FORMULA", "What to draw.")] = None,
    each: Annotated[list[str] | None, _repeated("--each", "NAME=A,B,..", "A curve for each value.")] = None,
    starts: Annotated[list[str] | None, _repeated("--start", "X=A,Y=B", "Where an orbit starts.")] = None,
    until: Annotated[str | None, typer.Option("--until", metavar="TIME", help="The end time.")] = None,
    no_basins: Annotated[bool, typer.Option("--no-basins", help="Leave a phase plane unshaded.")] = False,
) -> None:
    """Draw a figure."""
    from symfish.cli import reading
    from symfish.derivation import requested_figure
    from symfish.report import save_figure

    derivation = reading.derivation_of(file)
    reading.refuse_overwriting(output, derivation)
    keys = [
        *(reading.text("--" + key, value) for key, value in (("model", model), ("until", until)) if value),
        reading.table("--set", values),
        reading.table("--vary", vary, ":"),
        reading.table("--window", window, ":"),
        reading.table("--each", each, ","),
        reading.listing("show", [reading.text("--show", formula) for formula in shown or ()]),
        reading.listing("starts", [reading.table("--start", [start]) for start in starts or ()]),
    ]
    spec = requested_figure(derivation, reading.text("KIND", kind), keys, basins=not no_basins)
    reading.tell_reading(derivation.entry(spec.model))
    with console.progress("drawing") as progress:
        save_figure(derivation, spec, output, progress=progress)
    console.say(f"Wrote {output}.")


def kernels(
    file: File,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT.py", help="Write it here; else it is printed."),
    ] = None,
    model: ModelName = None,
    values: Values = None,
    timeout: SectionTimeout = None,
) -> None:
    """Write the model as a NumPy module."""
    from symfish.cli.reading import deliver, refuse_overwriting, tell_reading, valued
    from symfish.project import kernel_module, unfinished
    from symfish.report import derive_all

    derivation, entry = valued(file, model, values)
    refuse_overwriting(output, derivation)
    tell_reading(entry)
    with console.progress("deriving") as progress:
        results = derive_all(
            derivation, model=entry.name, timeout=timeout or SECTION_TIMEOUT, progress=progress
        )
    for warning in unfinished(results):
        console.warn(warning)
    deliver(kernel_module(derivation, results.models[0]), output)
