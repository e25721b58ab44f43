"""What a formula or a sentence may be, with a module for each kind."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.manuscript.recognition.statements.examples import recognise_numbers
    from symfish.manuscript.recognition.statements.links import recognise_links
    from symfish.manuscript.recognition.statements.long_run import recognise_set, recognise_solutions
    from symfish.manuscript.recognition.statements.matrices import recognise_matrix
    from symfish.manuscript.recognition.statements.named_formulas import DEFINITION
    from symfish.manuscript.recognition.statements.points import recognise_point, tuple_of
    from symfish.manuscript.recognition.statements.scalings import recognise_scaling, recognise_second_row
    from symfish.manuscript.recognition.statements.spectra import EIGEN_WORDS, eigenvalue
    from symfish.manuscript.recognition.statements.theorems import conditions_of, recognise_theorem
else:
    __all__, __getattr__ = lazy_exports(__name__)
