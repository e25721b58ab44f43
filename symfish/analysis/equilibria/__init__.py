"""Equilibria: as families over symbolic parameters, at given values, and along a range of them."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.analysis.equilibria.at_values import conservation_notes, equilibria
    from symfish.analysis.equilibria.branches import EquilibriumBranches, SampledEquilibrium
    from symfish.analysis.equilibria.case_tables import case_table
    from symfish.analysis.equilibria.existence import like_discriminant
    from symfish.analysis.equilibria.families import find_families
    from symfish.analysis.equilibria.inputs import check_ranges, fixed_values
    from symfish.analysis.equilibria.on_chains import SpectralCase, product, solve_on_chains
    from symfish.analysis.equilibria.problem import Problem
    from symfish.analysis.equilibria.sweep import sweep_equilibria
    from symfish.analysis.equilibria.time_limit import DeferredProblem, within_time
    from symfish.analysis.equilibria.variety import EquilibriumVariety, NotSmoothError, is_printable
    from symfish.analysis.equilibria.variety_setup import smooth_variety
    from symfish.analysis.equilibria.vector_field import (
        bounded_states,
        describe_field,
        domain_writer,
        rate_guards,
    )
else:
    __all__, __getattr__ = lazy_exports(__name__)
