"""A manuscript as sentences and formulas, and each formula as a chain of sides."""

from typing import TYPE_CHECKING

from symfish._doors import lazy_exports

if TYPE_CHECKING:
    from symfish.manuscript.recognition.text.chains import Chain, Side, chains_of
    from symfish.manuscript.recognition.text.running_text import SLOT, Formula, RunningText, Sentence
    from symfish.manuscript.recognition.text.theorem_words import Assertion, Parsed, parse_sentence
else:
    __all__, __getattr__ = lazy_exports(__name__)
