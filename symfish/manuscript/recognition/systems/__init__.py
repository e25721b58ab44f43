"""The systems of ODEs that a manuscript states."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.manuscript.recognition.systems.models import Stated, System, Unread, find_systems, variants
else:
    __all__, __getattr__ = lazy_exports(__name__)
