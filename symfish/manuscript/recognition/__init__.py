"""The systems and statements of a manuscript that has no marks.

Each formula is held against what the model has, in floating point. That only proposes a claim: the audit
decides it. `reader` is the place to start.
"""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.manuscript.recognition.run import FoundSystem, Recognition, recognise_paper
    from symfish.manuscript.recognition.trying import Proposal
else:
    __all__, __getattr__ = lazy_exports(__name__)
