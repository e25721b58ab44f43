"""Puts each kind of result into words, once for every format. It does no algebra and adds no claim."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.report.words.any_result import document_of, listing_of, report_of
    from symfish.report.words.cycles import POINT_NAMES
    from symfish.report.words.decimals import rounded_digits, shown_digits
else:
    __all__, __getattr__ = lazy_exports(__name__)
