"""Generated numeric code, compiled loops and simulation."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.kernels.array_formulas import ArrayFormula, used_symbols
    from symfish.kernels.array_functions import ArrayFunction, evaluate_at
    from symfish.kernels.compiled import compile_kernel
    from symfish.kernels.float_values import exact_values, known_values, required_values
    from symfish.kernels.grids import grid_axes
    from symfish.kernels.listing import nearest_float
    from symfish.kernels.module import generate_module
    from symfish.kernels.periodic import LinearisedField, carry_frame, close_ring, condense
    from symfish.kernels.rate_forms import has_jumps
    from symfish.kernels.runtime import Array
    from symfish.kernels.simulation import simulate, simulate_as_far_as_possible
else:
    __all__, __getattr__ = lazy_exports(__name__)
