"""A whole manuscript, chain by chain in its own order."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from symfish.manuscript.recognition.floats import NoValueError
from symfish.manuscript.recognition.statements import (
    DEFINITION,
    EIGEN_WORDS,
    conditions_of,
    eigenvalue,
    recognise_links,
    recognise_matrix,
    recognise_numbers,
    recognise_point,
    recognise_scaling,
    recognise_second_row,
    recognise_set,
    recognise_solutions,
    recognise_theorem,
    tuple_of,
)
from symfish.manuscript.recognition.text import Chain, Sentence
from symfish.manuscript.recognition.trying import Context, unreadable
from symfish.readers import names_in

FAULT = "A fault in symfish kept it from being read"


def read_sentences(context: Context) -> Iterator[Sentence]:
    """Adds the proposals to the context, and yields each sentence that is done."""
    done: set[Chain] = {chain for system in context.systems for chain in system.defining}
    anchor: Chain | None = None
    for sentence in context.text.sentences:
        chains = [chain for chain in context.in_sentence.get(sentence.number, ()) if chain not in done]
        conditions = conditions_of(context, sentence)
        for chain in (chain for chain in chains if chain not in conditions):
            if system := next((s for s in context.systems if chain.formula in s.formulas), None):
                context.current = system
            with _going_on(context, chain):
                _read(context, chain)
        if chains:
            with _going_on(context, chains[0]):
                for chain in () if recognise_theorem(context, sentence) else conditions:
                    _read(context, chain)
        anchor = chains[-1] if chains else anchor
        if anchor:
            with _going_on(context, anchor):
                recognise_solutions(context, sentence, anchor)
        yield sentence


@contextmanager
def _going_on(context: Context, chain: Chain) -> Iterator[None]:
    """One formula never stops the rest."""
    try:
        with np.errstate(all="ignore"):
            yield
    except NoValueError as error:
        context.leave(chain, unreadable(error))
    except Exception as error:  # noqa: BLE001 - the note says so, and the other formulas are still read
        context.leave(chain, f"{FAULT} ({type(error).__name__}).")


def _read(context: Context, chain: Chain) -> None:
    if any(chain.formula is other.formula and len(other.states) != 1 for other in context.unread):
        return
    if chain.formula in context.sets or chain in context.settled:
        return
    if chain is context.first_of(chain.formula) and recognise_set(context, chain.formula, chain):
        context.sets.add(chain.formula)
        return
    if chain.error:
        if not chain.formula.inline or "=" in chain.formula.body.text:
            context.leave(chain, f"It was not read: {chain.error}.")
        return
    if any(side.has_matrix for side in chain.sides):
        reason: str | None = recognise_matrix(context, chain)
    elif (reason := recognise_numbers(context, chain)) is not None:
        pass
    elif side := tuple_of(context, chain):
        reason = recognise_point(context, chain, side)
        reason = (
            reason
            if chain.relations or not chain.formula.inline or not reason or "no reading" not in reason
            else None
        )
    elif not chain.relations:
        reason = _mention(context, chain)
    elif context.is_row(chain) and not chain.sides[2:]:
        reason = None
        current = context.current
        recognise_scaling(context, chain)
        context.current = current
        recognise_second_row(context, chain)
    elif _is_setting(chain):
        reason = None
    else:
        for side, why in recognise_links(context, chain):
            if not (why == DEFINITION and chain.formula.inline):
                context.leave(chain, why, side.place)
        return
    if reason:
        context.leave(chain, reason)


def _is_setting(chain: Chain) -> bool:
    """A value or an initial value: k = 4, x(0) = x_0."""
    is_initial = (
        any(side.named and [a.text for a in side.named[1]] == ["0"] for side in chain.sides[:1])
        and len(chain.sides[-1].tokens) < 4
    )
    is_value = (
        chain.is_equation
        and all(side.name for side in chain.sides[:-1])
        and not names_in(chain.sides[-1].tokens)
    )
    return is_initial or (is_value and not chain.sides[0].name.startswith("lambda_"))


def _mention(context: Context, chain: Chain) -> str | None:
    (side,) = chain.sides
    if side.name in context.points:
        context.focus = context.points[side.name].zeros, chain.formula.sentence.number
    words = chain.formula.before[-120:]
    if (
        EIGEN_WORDS.search(words)
        and not side.named
        and not side.coordinates
        and names_in(side.tokens)
        and not any(w in side.text for w in ("J", "V^", "lambda"))
    ):
        eigenvalue(context, chain, side)
    return None
