"""Optimal control by Pontryagin's principle.

`make_problem` gives the Hamiltonian and the adjoint equations, which is all that claims need.
`analyse_control` adds each control's law, the steady optimum, what concavity proves, and a numerical path.
"""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.analysis.control.paths import optimal_path
    from symfish.analysis.control.problem import ControlProblem, make_problem
    from symfish.analysis.control.results import (
        ControlAnalysis,
        GoldenRule,
        Law,
        OptimalPath,
        SingularArc,
        SteadyFamily,
        SteadyPoint,
        SteadyPoints,
        Sufficiency,
    )
    from symfish.analysis.control.solution import analyse_control
else:
    __all__, __getattr__ = lazy_exports(__name__)
