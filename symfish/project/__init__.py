"""Files in, files out: loading any input, and turning a folder of derivations into a folder of outputs."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.project.folder import apply, remove_staged
    from symfish.project.loading import load, load_with
    from symfish.project.outputs import kernel_module, unfinished
    from symfish.project.overrides import narrowed, with_fixed, with_values
    from symfish.project.paths import find_project, templates_for
    from symfish.project.planning import Build, plan_build
    from symfish.project.pooled import audit_all, load_all
    from symfish.project.scripts import write_scripts
    from symfish.project.start import start_project
else:
    __all__, __getattr__ = lazy_exports(__name__)
