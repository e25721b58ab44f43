"""The table of a paper's names, and the values that it gives them."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.manuscript.recognition.names.aliases import alias_of
    from symfish.manuscript.recognition.names.meanings import NEAR, Meanings, Stars, Statement
    from symfish.manuscript.recognition.names.values import (
        ValueSet,
        exact_value,
        number_of,
        settings,
        value_sets,
        with_digits,
    )
else:
    __all__, __getattr__ = lazy_exports(__name__)
