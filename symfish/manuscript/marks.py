"""What a mark says, as the keys that a derivation file would have."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from symfish.derivation import (
    CLAIM_KEYS,
    CONTROL_KEYS,
    FISHERY_KEYS,
    GAME_KEYS,
    MADE_KEYS,
    Item,
    read_assignments,
    split,
)
from symfish.language.names import did_you_mean
from symfish.language.source import Source
from symfish.readers import Macros, expand_macros

ECONOMICS = {"fishery": FISHERY_KEYS, "game": GAME_KEYS, "control": CONTROL_KEYS}
MODEL_KEYS = tuple(key for key in MADE_KEYS if key not in (*ECONOMICS, "title", "states", "analyse"))
"""Each is a mark of its own, and may also follow `model` or another of them after a semicolon."""
MARK_KEYS = ("inline", *(key for key in CLAIM_KEYS if key != "exists"))
WORDS = ("model", "use", "claim", "exists", "title", *ECONOMICS, *MODEL_KEYS)

_KEYS_AFTER = {"claim": MARK_KEYS, "exists": MARK_KEYS, **ECONOMICS}
_PROSE = ("title", "note", "where", "id", "model", "from", "use", "impact")
_NAMES = ("parameters", "real", "nonnegative", "infected", "let", "fast", "eliminate", "expect", "controls")
_TABLES = ("values", "initial", "define", "set", "totals", "payoffs", "conserve", "scale", "new_infections")
_FLAGS = ("inline", "extraction", "group", "conserve", "scale")
_HINTS = {
    "definition": "Did you mean define?",
    "assumption": "Did you mean assume?",
    **dict.fromkeys(("equation", "system"), "Did you mean model?"),
    **dict.fromkeys(("check", "theorem", "verify"), "Did you mean claim?"),
    **dict.fromkeys(
        ("sign", "positive"),
        "Parameters are > 0 and states >= 0. Change that with `real x`, `nonnegative h` or `assume x > 0`.",
    ),
}
_WORD = re.compile(r"[A-Za-z]*(?:_infections)?")


@dataclass(frozen=True)
class Clause:
    """A word, and what follows it up to the next semicolon."""

    key: Source
    rest: Source

    def item(self, macros: Macros) -> Item:
        word = self.key.text
        if word in _FLAGS and not self.rest.text:
            return Item("flag", self.key, self.key, Source("true"))
        if not self.rest.text:
            raise self.key.error(f"something must follow `{word}`", (0, len(word)))
        if word in _PROSE:
            return Item.of(self.rest, self.key)
        said = expand_macros(self.rest, macros)
        if word == "bounds":
            return _ranges(said, self.key)
        if word in _TABLES or (word == "costates" and "=" in said.text):
            return read_assignments([said], self.key)
        if word in (*_NAMES, "costates"):
            return Item(
                "list",
                self.key,
                self.key,
                items=[Item.of(name) for name in split(said, r"[,\s]") if name.text],
            )
        return Item.of(said, self.key)


def _ranges(text: Source, key: Source) -> Item:
    """`0 <= u <= 1, v = [0, 2]` as a table of lists."""
    table = Item("table", key, key)
    for part in split(text, ","):
        sides = split(part, r"\\le(?:q|qslant)?(?![A-Za-z])|<=?|≤")
        if len(sides) == 1 and len(pair := split(part, "=")) == 2 and re.fullmatch(r"\[.*\]", pair[1].text):
            sides = split(pair[1].slice(1, len(pair[1].text) - 1), ",")
            sides.insert(1, pair[0])
        if len(sides) != 3 or not all(side.text for side in sides) or sides[1].text in table.entries:
            raise part.error("each control needs one range", (0, len(part.text)), "Write 0 <= u <= 1.")
        table.add(Item("list", part, sides[1], items=[Item.of(end, sides[1]) for end in sides[::2]]))
    return table


def clauses_of(mark: Source) -> list[Clause]:
    """The mark's own word comes first. `claim given H; note N` is the clauses claim, given and note."""
    head = _clause(mark, WORDS, "mark")
    if head.key.text in ("title", "use"):
        return [head]
    if head.key.text == "claim" and re.match(r"exists\b", head.rest.text):
        return clauses_of(head.rest)
    keys = _KEYS_AFTER.get(head.key.text, MODEL_KEYS)
    found, rest = ([head], head.rest) if head.key.text not in MODEL_KEYS else ([], mark)
    if head.key.text == "model" and (name := re.match(r"[\w-]+", rest.text)) and name[0] not in keys:
        found, rest = [Clause(head.key, rest.slice(*name.span()))], _after(rest, name.end())
    elif found:
        found = [Clause(head.key, rest.slice(0, 0))]
    rest = _after(rest, 0)
    if head.key.text == "control" and re.split(r"[\s:=;]", rest.text)[0] not in ("", *keys):
        rest = rest.edited([((0, 0), "controls ")])
    while rest.text:
        clause = _clause(rest, keys, f"word in a `{head.key.text}` mark")
        end = _end(clause, keys)
        found.append(Clause(clause.key, clause.rest.slice(0, end).strip()))
        rest = _after(clause.rest, end)
    return found


def _clause(text: Source, words: Collection[str], what: str) -> Clause:
    word = _WORD.match(text.text)
    key = text.slice(0, word.end() if word else 0)
    if key.text not in words:
        written = re.split(r"[\s;]", text.text)[0]
        hint = _HINTS.get(written.removesuffix("s"), "") * (words is WORDS)
        hint = hint or did_you_mean(written, words) or f"There are: {', '.join(words)}."
        raise text.error(f"there is no {what} called {written}", (0, len(written)), hint)
    rest = text.slice(len(key.text), len(text.text)).strip()
    return Clause(key, rest.slice(1, len(rest.text)).strip() if rest.text[:1] in (":", "=") else rest)


def _end(clause: Clause, keys: Collection[str]) -> int:
    """Where a clause ends in its text. Prose may hold a semicolon, and some words need none after them."""
    text, word = clause.rest.text, clause.key.text
    if word in ("inline", "extraction", "group"):
        return 0
    following = rf"(?=\s*(?:{'|'.join(keys)})\b)" if word in ("note", "where") else ""
    ends = [rf"(?<!\\);{following}", *[r"\s"] * (word in ("from", "model", "id"))]
    if word in ("given", "says", "let", "expect"):
        ends.append(r",?\s(?=(?:given|says|expect|note|fix|let|id|model)(?:[:=]\s*|\s+)[\w\\$(])")
    end = re.search("|".join(ends), text)
    return end.start() if end else len(text)


def _after(text: Source, end: int) -> Source:
    return text.slice(len(text.text) - len(text.text[end:].lstrip(";, \t")), len(text.text))
