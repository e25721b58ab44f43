"""The commands, in the order in which `--help` lists them."""

from typing import Annotated

import typer

import symfish
from symfish.cli import console, numeric_commands, project_commands, symbolic_commands

# Rich takes longer to import than all the rest, so the help is plain.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        console.write(f"symfish {symfish.__version__}\n")
        raise typer.Exit


@app.callback(no_args_is_help=True)
def _symfish(
    version: Annotated[
        bool, typer.Option("--version", is_eager=True, callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Exact algebra for small ODE models. To begin: symfish init DIR"""


for command in (
    project_commands.init,
    project_commands.build,
    symbolic_commands.show,
    symbolic_commands.derive,
    symbolic_commands.audit,
    numeric_commands.equilibria,
    numeric_commands.bifurcations,
    numeric_commands.cycles,
    numeric_commands.regions,
    numeric_commands.simulate,
    numeric_commands.plot,
    numeric_commands.kernels,
    symbolic_commands.report,
):
    app.command()(command)
