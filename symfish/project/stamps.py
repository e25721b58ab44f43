"""A stamp in each figure's PDF file that tells what it was drawn from.

A figure's bytes depend on the machine: the last digits of an orbit vary with the processor, and the rest
with the drawing library. So a build keeps a figure whose stamp still fits, and does not draw it again.
"""

import hashlib
import re

import symfish
from symfish.derivation import Derivation, FigureSpec
from symfish.language.printing import plain
from symfish.report import drawing_code, shown_formulas

_STAMP = re.compile(rb"% symfish ([0-9a-f]{64})\n(?=startxref\n)")


def inputs_of(derivation: Derivation, spec: FigureSpec) -> bytes:
    """All that the figure depends on, in the same words on every machine."""
    entry = derivation.entry(spec.model)
    model, fishery, game = entry.model, entry.fishery, entry.game
    inputs = [
        [symfish.__version__, drawing_code()],
        [model.equations, model.signs, model.domain, model.values, model.initial, model.descriptions],
        [spec.kind, spec.values, spec.vary, spec.window, spec.each, spec.starts, spec.until, spec.basins],
        [(plain(written), value) for written, value in shown_formulas(model, spec)],
        fishery and [fishery.effort, fishery.sustained_yield, fishery.sustained_profit],
        game and [game.stated, game.payoffs],
        *([entry.control] if spec.kind == "control" else []),
    ]
    return repr(inputs).encode()


def stamped(pdf: bytes, inputs: bytes) -> bytes:
    """The stamp is a comment after all that the file's offsets point to."""
    body, keyword, end = pdf.rpartition(b"startxref\n")
    return body + b"% symfish " + _checksum(pdf, inputs) + b"\n" + keyword + end


def is_drawn_from(pdf: bytes, inputs: bytes) -> bool:
    """Whether the file was drawn from these inputs, and has not been changed since."""
    stamp = _STAMP.search(pdf)
    return stamp is not None and stamp[1] == _checksum(pdf[: stamp.start()] + pdf[stamp.end() :], inputs)


def _checksum(pdf: bytes, inputs: bytes) -> bytes:
    return hashlib.sha256(inputs + pdf).hexdigest().encode()
