"""Closed orbits: Dulac's criterion against them, and a numerical search for them and their bifurcations."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.analysis.cycles.dulac import Dulac, check_dulac, find_dulac
    from symfish.analysis.cycles.limit_cycles import cycles, cycles_beside
    from symfish.analysis.cycles.planar_flow import Flow
    from symfish.analysis.cycles.results import Cycle, CycleBranch, CyclePoint, Cycles
else:
    __all__, __getattr__ = lazy_exports(__name__)
