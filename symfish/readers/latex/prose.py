"""The definitions that a text gives, outside the equations, to the names in them.

Prose also holds special cases, equilibria and other models, so the words round a formula decide whether it
is a definition. What they leave open is a doubt, for the caller to refuse or to warn of.
"""

import bisect
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy

from symfish.algebra.simplify import is_zero
from symfish.errors import InputError
from symfish.language.parsing import as_one_name, signature_of, spelling
from symfish.language.scanning import Token, at, relation_indices, top_level
from symfish.language.source import Source, join
from symfish.readers.ambiguity import covers, family_error
from symfish.readers.assemble import assemble
from symfish.readers.items import TextItem, split_items, unknown_command
from symfish.readers.latex.displays import LatexDisplay, find_displays, without_wrappers
from symfish.readers.latex.macros import Macros, expand_macros
from symfish.readers.system import has_ode, sort_items

_FORMULA = "§"
_CLAUSE = re.compile(r"[\s,]*(?:\\end\s*\{subequations\}\s*)?(?:where|with|in which|subject to|Here)\b")
_CLAUSE_END = re.compile(r"\.\s|\n\s*\n")
_GAP = re.compile(r"(?:[\s.,;:]|\\\\|\\(?:noindent|par)\b|\\end\s*\{\w+\*?\})*")
_SENTENCE_END = re.compile(
    r"(?<!\be\.g)(?<!\bi\.e)(?<!\bresp)(?<!\bEq)(?<!\bEqs)(?<!\bFig)(?<!\bal)(?<!\bcf)[.?!](?=\s|$)"
    r"|\n\s*\n(?=\s*[A-Z#])|\\(?:sub)*section\b"
)
_WHERE = re.compile(
    r"(?:where|with|in which|here|subject to|avec|où|donde|con|onde|com|dove|wobei|mit)\b", re.I
)
_DEFINING = re.compile(
    r"\b(?:where|here|let|defin\w+|denot\w+|given by|represent\w*|described by|modell?ed (?:by|as)|form)\b"
    r"|\b(?:is|are|as|be|by|with)$",
    re.I,
)
_NAMING = re.compile(r"[\s,]*(?:is|are|be|being|denotes?|represents?|gives|stands for)\s+(?:the|an?|for)\b")
_CONDITIONAL = re.compile(r"\b(?:if|when|whenever|unless|case|whether|provided|example|instance)\b", re.I)
_SPECIAL = re.compile(
    r"equilibri|nullcline|isocline|steady|stationary|fixed point|critical|threshold|bifurcat|solv|solution"
    r"|\b(?:zero|vanish\w*|maxim\w+|minim\w+|line|curve|instead|replac\w+)\b",
    re.I,
)
_DERIVING = re.compile(
    r"\b(?:satisf\w+|gives|yields|implies|obtain\w*|get|find|at|thus|hence|therefore|now)\b", re.I
)
_PROCESS = re.compile(r"\b(?:force|infection|incidence|response|function|total)\b", re.I)
_AT_TIME = re.compile(r"\bat (?:\w+ ){0,4}(?:time|rate)\b")
_EQUALS = re.compile(r"\s*(?:is\s+(?:given\s+by|defined\s+(?:as|by)|equal\s+to)|equals)[\s:]*")
_ONLY_IF = re.compile(rf"[\s,]*(?:if|when)\s*{_FORMULA}")
_BETWEEN = f"{_FORMULA},:; \t\r\n~"
_LONGEST_SENTENCE = 5_000
_NEAR = 2
"""Paragraph breaks between a system and a formula that still belongs to it."""


@dataclass(frozen=True)
class _Formula:
    """A `name = ...` or `name(...) = ...` of the text. With `error`, its right side cannot be read."""

    name: str
    arguments: tuple[str, ...]
    item: TextItem
    passage: int
    display: LatexDisplay
    error: InputError | None = None

    @property
    def line(self) -> int:
        return self.item.source.place(self.item.span).line

    @cached_property
    def right(self) -> list[Token]:
        return self.item.sides[1]

    @cached_property
    def names(self) -> set[str]:
        return names_in(self.right)

    @property
    def is_initial(self) -> bool:
        return self.arguments == ("0",)


@dataclass
class Definitions:
    """What the text adds to a system."""

    items: list[TextItem] = field(default_factory=list)
    displays: list[LatexDisplay] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[InputError] = field(default_factory=list)


def latex_rows(body: Source, macros: Macros) -> list[TextItem]:
    return split_items(without_wrappers(expand_macros(body, macros)), latex=True, display=True)


class Prose:
    """The formulas of a text, which may be in several passages, with the words round them."""

    def __init__(self, passages: Sequence[Source], macros: Macros) -> None:
        self.passages, self.macros = passages, macros
        self.words: list[str] = []
        """Each passage with its formulas masked."""
        self.formulas: list[_Formula] = []
        self.systems: list[tuple[int, int]] = []
        """The passage and offset of each display that has a differential equation."""
        for number, passage in enumerate(passages):
            displays = _with_worded_definitions(passage, _displays(passage))
            self.words.append(passage.edited((d.span, _masked(d)) for d in displays).text)
            for display in displays:
                self._take(number, display)
        self.ends = [[end.end() for end in _SENTENCE_END.finditer(words)] for words in self.words]

    def _take(self, passage: int, display: LatexDisplay) -> None:
        try:
            body = expand_macros(display.body, self.macros)
        except InputError:
            return
        if not (equals := re.search(r"=|\\(?:equiv|coloneqq|triangleq)", body.text)):
            return
        if has_ode(body):
            self.systems += [(passage, display.span[0])] * (not display.inline)
            return
        error = None
        try:
            items = latex_rows(body, {})
        except InputError as cause:
            # The left side still shows which name is meant.
            letters = re.sub(r"\\[A-Za-z]+|[^A-Za-z]", " ", body.text[equals.end() :])
            head, error = body.edited([((equals.end(), len(body.text)), f" {letters} ")]), cause
            try:
                items = latex_rows(head, {})[:1]
            except InputError:
                return
        for item in (item for item in items if item.relations[:1] == ["="] and all(item.sides)):
            left = as_one_name(item.sides[0], latex=True)
            if [token.text for token in left[1:]] == ["(", "0", ")"]:
                self.formulas.append(_Formula(spelling(left[0]), ("0",), item, passage, display, error))
            elif signature := signature_of(left, item.source):
                self.formulas.append(
                    _Formula(signature.name, signature.arguments, item, passage, display, error)
                )

    def definitions(
        self,
        system: Sequence[TextItem],
        bodies: Sequence[Source],
        settled: Collection[str] = (),
        marked: bool = False,
    ) -> Definitions:
        """What defines the names of a `system`, whose displays have these `bodies`.

        Names that are `settled` elsewhere are left alone. Under a mark, only what varies is taken.
        """
        spans = [
            (number, display.span)
            for number, passage in enumerate(self.passages)
            for display in _displays(passage)
            if any(_is_same_place(display.body, body) for body in bodies)
        ]
        return _Search(self, system, spans, settled, marked).run() if spans else Definitions()

    def sentence(self, formula: _Formula) -> tuple[str, str]:
        """The words of its sentence before a formula, and after it."""
        words, ends, (start, end) = (
            self.words[formula.passage],
            self.ends[formula.passage],
            formula.display.span,
        )
        before, after = bisect.bisect_right(ends, start), bisect.bisect_left(ends, end)
        first = ends[before - 1] if before else 0
        return words[first:start][-600:], words[end : ends[after] if after < len(ends) else None][:200]


class _Search:
    def __init__(
        self,
        prose: Prose,
        system: Sequence[TextItem],
        spans: Sequence[tuple[int, tuple[int, int]]],
        settled: Collection[str],
        marked: bool,
    ) -> None:
        self.prose, self.spans, self.marked = prose, spans, marked
        self.system, self.found = list(system), Definitions()
        sorted_system = sort_items(system, system[0].source)
        self.states, self.time = set(sorted_system.states), sorted_system.time
        self.done = {*self.states, self.time, *settled, *(s.name for s, _ in sorted_system.assignments)}
        self.started = {state for state, _ in sorted_system.initial}
        self.formulas = [f for f in prose.formulas if (f.passage, f.display.span) not in spans]
        self.varying = set(self.states)
        definitions = [(s.name, names_in(item.sides[-1])) for s, item in sorted_system.assignments]
        stated = (
            f for f in self.formulas if self.may_define(f) and (self.is_announced(f) or self.is_near(f))
        )
        definitions += [(f.name, f.names) for f in stated if not unknown_command(f.right)]
        while more := {name for name, names in definitions if names & self.varying} - self.varying:
            self.varying |= more

    def run(self) -> Definitions:
        for formula in self.formulas if not self.marked else ():
            is_of_state = formula.name in self.states
            if self.is_in_clause(formula) and not formula.error and formula.is_initial == is_of_state:
                self.take(formula, formula.item)
        for formula in self.formulas if not self.marked else ():
            is_new = formula.name in self.states - self.started and formula.is_initial and not formula.error
            if is_new and self.opener(formula) and not self.is_conditional(formula):
                self.take(formula, first_link(formula.item))
        # Whether a total is constant shows only when the rest is defined.
        totals = {f.name for f in self.formulas if f.names <= {*self.states, self.time}}
        totals -= {f.name for f in self.formulas if f.arguments not in ((), (self.time,), ("0",))}
        while waiting := self.used() - self.done:
            for name in sorted(waiting - totals or waiting):
                self.done.add(name)
                self.define(name)
        return self.found

    def items(self) -> list[TextItem]:
        return [*self.system, *self.found.items]

    def used(self) -> set[str]:
        return {
            name for item in self.items() if item.relations[:1] == ["="] for name in names_in(item.tokens)
        }

    def take(self, formula: _Formula, item: TextItem) -> None:
        if self.is_only_sometimes(formula):
            message = f"{formula.name} is defined only under a condition"
            self.found.doubts.append(
                item.source.error(message, item.span, "Define it with a cases environment.")
            )
            return
        (self.started if formula.is_initial else self.done).add(formula.name)
        self.found.items.append(item)
        self.found.displays.append(formula.display)

    def define(self, name: str) -> None:
        formulas = [f for f in self.formulas if f.name == name and not f.is_initial and self.fits(f)]
        varying = [formula for formula in formulas if self.varies(formula)]
        following = [
            f for f in (varying if self.marked else formulas) if self.follows(f) and self.may_define(f)
        ]
        chosen = next((f for f in following if self.varies(f) or self.is_plain_constant(f)), None)
        chosen = chosen or self.from_elsewhere(name, [f for f in varying if self.may_define(f)], formulas)
        if chosen and chosen.error:
            self.found.doubts.append(chosen.error)
        elif chosen and (self.marked or not self.opener(chosen)) and self.is_conserved(chosen):
            self.found.notes.append(
                f"`{name}` is read as a parameter: the total of line {chosen.line} is constant."
            )
        elif chosen:
            self.take(chosen, first_link(chosen.item))
            self.found.notes.append(f"`{name}` is read as line {chosen.line} defines it.")
        elif not formulas:
            self.doubt_family(name)
        elif varying:
            line = varying[0].line
            self.found.notes.append(
                f"`{name}` is read as a parameter, though line {line} gives it a formula in the states."
            )

    def from_elsewhere(
        self, name: str, candidates: list[_Formula], formulas: list[_Formula]
    ) -> _Formula | None:
        """The one definition that the rest of the text has. What follows a later system belongs to that."""
        last = (self.spans[-1][0], self.spans[-1][1][0])
        later = min(
            (place for place in self.prose.systems if place > last), default=(len(self.prose.words), 0)
        )
        candidates = [f for f in candidates if (f.passage, f.display.span[0]) < later]
        near = [formula for formula in candidates if self.is_near(formula)]
        stated = [formula for formula in near or candidates if self.is_announced(formula)]
        distinct = list(
            {_shape(formula): formula for formula in reversed(stated or near or candidates)}.values()
        )
        if not distinct:
            return None
        first = distinct[-1]
        has_value = any(not f.names and f.right[0].text != "0" for f in formulas)
        if len(distinct) == 1 and (near or (stated and not has_value)):
            return first
        if all(map(self.is_conserved, distinct)):
            return first
        lines = " and ".join(str(formula.line) for formula in distinct[:-3:-1])
        message = f"{name} could be a parameter, or the formula of line{'s' * (len(distinct) > 1)} {lines}"
        hint = f"Put its definition beside the equations, or declare {name} as a parameter."
        self.found.doubts.append(first.item.source.error(message, first.item.span, hint))
        return None

    def fits(self, formula: _Formula) -> bool:
        """A function defines a name only if the system calls it, or the very next sentence says so."""
        if formula.name in formula.names:
            return False
        if formula.arguments in ((), (self.time,)) or self.follows(formula):
            return True
        return any(_calls(item.tokens, formula) for item in self.items())

    def doubt_family(self, name: str) -> None:
        stems = {each.partition("_")[0] for each in self.varying}
        for formula in self.formulas if "_" in name else ():
            names = formula.names
            varies = any(each.partition("_")[0] in stems for each in names)
            is_general = covers(formula.name, names, name) and formula.name not in self.used()
            if is_general and varies and self.may_define(formula):
                self.found.doubts.append(family_error(name, formula.item.source, formula.item.span))
                return

    def varies(self, formula: _Formula) -> bool:
        varying = self.states if unknown_command(formula.right) else self.varying
        return not formula.names.isdisjoint({*varying, *formula.arguments})

    def is_conserved(self, formula: _Formula) -> bool:
        """Whether the formula is a sum of states that stays constant, as N = S + I + R may."""
        if formula.error or not formula.names <= {*self.states, self.time}:
            return False
        if any(
            token.kind not in ("NAME", "SIGN", "OPEN", "CLOSE", "GAP", "BREAK") for token in formula.right
        ):
            return False
        try:
            model = assemble(sort_items([*self.items(), first_link(formula.item)], formula.item.source), {})
        except InputError:
            return False
        total = model.definitions.get(formula.name)
        terms = sympy.Add.make_args(total.body) if total else ()
        if not terms or not set(terms) <= set(model.states):
            return False
        change = sympy.Add(*(model.equations[state] for state in terms))
        # One point settles most cases, at a cost that no input can raise.
        names = sorted(change.free_symbols, key=str)
        point = {name: sympy.Rational(101 + 7 * i * i, 97 + i) for i, name in enumerate(names)}
        return change.xreplace(point) == 0 and is_zero(change)

    def gap(self, formula: _Formula) -> str | None:
        """The words from the end of the nearest earlier display of the system up to the formula."""
        start = formula.display.span[0]
        ends = [end for passage, (_, end) in self.spans if passage == formula.passage and end <= start]
        ends = [end for end in ends if start - end < _LONGEST_SENTENCE]
        return self.prose.words[formula.passage][max(ends) : start] if ends else None

    def lead(self, formula: _Formula) -> str | None:
        """The words before the formula, if it stands in the sentence after the system."""
        if (gap := self.gap(formula)) is None:
            return None
        skipped = _GAP.match(gap)
        words = gap[skipped.end() if skipped else 0 :]
        return None if _SENTENCE_END.search(words + _FORMULA) else words

    def follows(self, formula: _Formula) -> bool:
        return self.lead(formula) is not None

    def opener(self, formula: _Formula) -> bool:
        return bool(_WHERE.match(self.lead(formula) or ""))

    def is_in_clause(self, formula: _Formula) -> bool:
        """Whether it is in a `where` clause that runs on from the display, and so is of the model."""
        gap = self.gap(formula) or ""
        return bool(_CLAUSE.match(gap)) and not _CLAUSE_END.search(gap) and not self.is_conditional(formula)

    def words_before(self, formula: _Formula) -> str:
        """Those of its sentence, up to the list of formulas that it is one of."""
        lead = self.lead(formula)
        words = (self.prose.sentence(formula)[0] if lead is None else lead).rstrip(_BETWEEN)
        while words.removesuffix("and").rstrip(", \r\n").endswith(_FORMULA):
            words = words.removesuffix("and").rstrip(_BETWEEN)
        return words

    def is_conditional(self, formula: _Formula) -> bool:
        """Whether an `if` governs it: one since the last formula, or before a list that it continues."""
        words = self.words_before(formula)
        return bool(_CONDITIONAL.search(words.rpartition(_FORMULA)[2] if self.opener(formula) else words))

    def is_only_sometimes(self, formula: _Formula) -> bool:
        return bool(_ONLY_IF.match(self.prose.sentence(formula)[1])) and bool(formula.names)

    def may_define(self, formula: _Formula) -> bool:
        if formula.is_initial or self.is_conditional(formula):
            return False
        words = _AT_TIME.sub("", self.words_before(formula))
        # In "the equilibria follow, where N = S + I" the clause defines all the same.
        words = re.split(r"\b(?:where|defin\w+|denot\w+)\b", words)[-1]
        if self.opener(formula) or self.has_defining_sign(formula):
            return True
        # "Now f = b I is the force" and "The force satisfies f = b I" define, straight after the system.
        is_named = _NAMING.match(self.prose.sentence(formula)[1]) or _PROCESS.search(words)
        is_derived = _DERIVING.search(words) and not (is_named and self.follows(formula))
        return not is_derived and not _SPECIAL.search(words)

    def has_defining_sign(self, formula: _Formula) -> bool:
        equals = next(token for token in formula.item.tokens if token.kind == "REL")
        return formula.item.source.text[slice(*equals.span)] not in ("=", "==")

    def is_announced(self, formula: _Formula) -> bool:
        before, after = self.words_before(formula), self.prose.sentence(formula)[1]
        return bool(self.has_defining_sign(formula) or _DEFINING.search(before) or _NAMING.match(after))

    def is_plain_constant(self, formula: _Formula) -> bool:
        """A value needs a `where`, since texts try many; a formula in parameters, words that announce it."""
        if formula.error:
            return False
        return self.opener(formula) or (bool(formula.names) and self.is_announced(formula))

    def is_near(self, formula: _Formula) -> bool:
        words, (start, end) = self.prose.words[formula.passage], formula.display.span
        gaps = (
            words[min(end, last) : max(start, first)]
            for p, (first, last) in self.spans
            if p == formula.passage
        )
        return any(len(re.findall(r"\n\s*\n", gap)) <= _NEAR and "section" not in gap for gap in gaps)


def _displays(passage: Source) -> list[LatexDisplay]:
    """A stray $ hides the formulas in the text after it, but no display."""
    try:
        return list(find_displays(passage, inline=True))
    except InputError:
        return []


def _with_worded_definitions(passage: Source, displays: Sequence[LatexDisplay]) -> list[LatexDisplay]:
    """The displays, with `$a$ is given by $b$` as the one formula a := b."""
    result: list[LatexDisplay] = []
    for display in displays:
        name = result[-1] if result and result[-1].inline else None
        is_worded = name and _EQUALS.fullmatch(passage.text, name.span[1], display.span[0])
        if name and is_worded and "=" not in name.body.text + display.body.text:
            result[-1] = LatexDisplay(
                join([name.body, display.body], " := "), (name.span[0], display.span[1]), True
            )
        else:
            result.append(display)
    return result


def _masked(display: LatexDisplay) -> str:
    shown = re.sub(
        r"\\(?:end|label|tag)\s*\{[^{}]*\}|\\right\.|\\[A-Za-z]+$|\\.|[\s}]", "", display.body.text
    )
    size = display.span[1] - display.span[0]
    return _FORMULA * (size - 1) + ("." if shown.endswith(".") else _FORMULA)


def _is_same_place(first: Source, second: Source) -> bool:
    return first.file == second.file and first.offsets[:1] == second.offsets[:1]


def _calls(tokens: Sequence[Token], function: _Formula) -> bool:
    """Whether the name stands before a bracket with as many arguments, other than a factor (1 - x)."""
    tokens = as_one_name(tokens, latex=True)
    for index, token in enumerate(tokens):
        if (
            token.kind == "NAME"
            and list(_words([token]))[-1] == function.name
            and at(tokens, index + 1).text == "("
        ):
            rest = tokens[index + 1 :]
            inner = rest[1 : [*top_level(rest), len(rest)][1] - 1]
            kinds = [inner[each].kind for each in top_level(inner)]
            if kinds.count("COMMA") + 1 == len(function.arguments) and at(inner, 0).text != "1":
                return True
    return False


def first_link(item: TextItem) -> TextItem:
    """Of N = S + I = 1, the definition."""
    cuts = relation_indices(item.tokens)
    is_call = len(cuts) > 1 and signature_of(item.sides[1], item.source)
    return replace(item, tokens=item.tokens[: cuts[1]]) if len(cuts) > 1 and not is_call else item


def _shape(formula: _Formula) -> str:
    """What two statements of one definition share."""
    text = "".join(
        spelling(t) if t.kind == "NAME" else t.text for t in formula.right if t.kind not in ("GAP", "MUL")
    )
    return "".join(sorted(text.replace("(t)", "")))


def names_in(tokens: Sequence[Token]) -> set[str]:
    """Those that the tokens may hold, where adjacent letters multiply and a superscript may be a label."""
    return set(_words(tokens)) | set(_words(as_one_name(tokens, latex=True)))


def _words(tokens: Sequence[Token]) -> Iterator[str]:
    for word in (token for token in tokens if token.kind == "NAME"):
        yield spelling(word)
        if not word.whole:
            yield from word.text[:-1]
            yield spelling(replace(word, text=word.text[-1]))
