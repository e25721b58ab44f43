"""One equation against every natural reading, and against every small slip."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.manuscript.recognition.trying.assumptions import Hypotheses, hypotheses
    from symfish.manuscript.recognition.trying.blame import repeats
    from symfish.manuscript.recognition.trying.context import Context, Point, Printed, printed
    from symfish.manuscript.recognition.trying.equations import NO_READING, recognise, unreadable
    from symfish.manuscript.recognition.trying.proposals import Proposal, Stating
    from symfish.manuscript.recognition.trying.readings import Reading, Readings, solved, vanishing
    from symfish.manuscript.recognition.trying.trials import (
        Accusing,
        Equation,
        Target,
        statements,
        written_states,
    )
else:
    __all__, __getattr__ = lazy_exports(__name__)
