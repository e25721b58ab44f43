"""A manuscript as sentences, with its formulas numbered and set apart from the words."""

import re
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise

from symfish.errors import InputError, Place
from symfish.language.source import Source, join
from symfish.manuscript.paper import Paper
from symfish.manuscript.recognition.text.tidying import shapes_in_use, tidied
from symfish.readers import LatexDisplay, Macros, expand_macros, find_displays

SLOT = re.compile(r"⟦(\d+)⟧")
"""Where a formula stands in a sentence."""

_THEOREMS = r"(?i:theo\w*|thm\w*|teo\w*|satz|lem\w*|prop\w*|cor\w*|claim|result|remark|rem)\*?"
_BLOCKS = {
    "theorem": rf"\\begin\s*\{{(?P<name>{_THEOREMS})\}}.*?\\end\s*\{{(?P=name)\}}"
    r"|\\(?:textbf|bf|textsc|paragraph|noindent)\W{1,3}(?:Theorem|Lemma|Proposition|Corollary)\b.*?(?=Proof|\n\s*\n|\Z)",
    "figure": r"\\begin\s*\{(?P<name>(?:wrap)?figure\*?)\}.*?\\end\s*\{(?P=name)\}",
    "table": r"\\begin\s*\{(?P<name>tabular[x*]?|longtable|tabu)\}.*?\\end\s*\{(?P=name)\}",
}
_NOT_TEXT = re.compile(
    r"\\begin\s*\{(tikzpicture|algorithm\w*|thebibliography|minted|picture)\*?\}.*?\\end\s*\{\1\*?\}", re.S
)
_END = re.compile(
    r"(?<!\be\.g)(?<!\bi\.e)(?<!\bresp)(?<!\b[Ee]q)(?<!\b[Ee]qs)(?<!\b[Ff]ig)(?<!\bal)(?<!\bcf)(?<!\b[Ee]qn)"
    r"[.?!](?=[\s\\}]|$)|\n\s*\n(?=\s*[A-Z\\])|(?=\\(?:item|(?:sub)*section|paragraph|caption)\b)"
    rf"|(?=\\(?:begin|end)\s*\{{(?:{_THEOREMS}|proof|figure|table|tabular|itemize|enumerate))"
)
_MARKUP = re.compile(
    r"\\(?:label|index|cite\w*|hspace|vspace|includegraphics)\*?(?:\[[^\]]*\])*\{[^{}]*\}"
    r"|\\(?:begin|end)\s*\{[^{}]*\}(?:\[[^\]]*\])?|\\item\s*(?:\[[^\]]*\])?|\\[A-Za-z]+\*?|\\.|[{}~]"
)
_ENDS_OPEN = re.compile(r"(?:[-+=]|\\(?:times|cdot))\s*$")
_GOES_ON = re.compile(r"\s*(?:\+|\\times|\\cdot|-[^=]*(?:=\s*0\W*)?$)", re.S)
_OPENING = re.compile(r"(?:\s|\\(?:begin|label)\{[^{}]*\}(?:\[[^\]]*\])?)*")
_REFERENCE = re.compile(r"\\\w*ref\w*\s*(?:\[[^\]]*\])?\{([^{}]*)\}")


@dataclass(frozen=True)
class Sentence:
    number: int
    source: str
    """Its LaTeX, with a slot for each formula."""
    paragraph: int
    section: int
    block: str
    """Whether it is in a theorem, a figure or a table; else empty."""
    block_start: int
    """The number of the first sentence of that, or of its list, or else of its paragraph."""
    origin: tuple[Source, int] = field(repr=False, compare=False)

    @property
    def place(self) -> Place:
        text, start = self.origin
        return text.place((start, start))

    @cached_property
    def words(self) -> str:
        """With no markup. A reference is (ref)."""
        text = _MARKUP.sub(" ", _REFERENCE.sub(" (ref) ", self.source))
        return " ".join(re.sub(r"\(\s*\(ref\)\s*\)", "(ref)", text).split())

    @cached_property
    def references(self) -> list[str]:
        return [label.strip() for found in _REFERENCE.findall(self.source) for label in found.split(",")]

    @cached_property
    def slots(self) -> list[int]:
        return [int(number) for number in SLOT.findall(self.source)]

    @property
    def is_item(self) -> bool:
        return self.source.lstrip().startswith("\\item")


@dataclass(frozen=True, eq=False)
class Formula:
    """A display, or a formula in the text, with no macros left in it."""

    number: int
    body: Source
    inline: bool
    sentence: Sentence = field(repr=False)
    error: str = ""
    """Why its macros could not be expanded."""

    @property
    def place(self) -> Place:
        return self.body.strip().place()

    @property
    def before(self) -> str:
        return self.sentence.words.partition(f"⟦{self.number}⟧")[0]

    @property
    def after(self) -> str:
        return self.sentence.words.partition(f"⟦{self.number}⟧")[2]


class RunningText:
    def __init__(self, paper: Paper) -> None:
        found = [(text, list(_joined(text, _displays(text)))) for text in _bodies(paper)]
        macros = {**paper.class_macros, **paper.macros}
        expanded = [[_expanded(display.body, macros) for display in displays] for _, displays in found]
        shapes = shapes_in_use([body for bodies in expanded for body, _ in bodies])
        drafts: list[tuple[Source, bool, str]] = []
        masked: list[tuple[str, Source, int]] = []
        for (text, displays), bodies in zip(found, expanded, strict=True):
            done = 0
            for display, (body, error) in zip(displays, bodies, strict=True):
                start, end = display.span
                body = tidied(body, shapes)
                masked += [
                    (_words(text, done, start), text, done),
                    (f"⟦{len(drafts)}⟧" + ". " * _ends_sentence(body), text, start),
                ]
                drafts.append((body, display.inline, error))
                done = end
            masked.append((_words(text, done, len(text.text)) + "\n", text, done))
        self.sentences = list(_sentences(masked))
        homes = {slot: sentence for sentence in self.sentences for slot in sentence.slots}
        self.formulas = [
            Formula(i, body, inline, homes[i], why) for i, (body, inline, why) in enumerate(drafts)
        ]

    def words_between(self, first: Formula, second: Formula) -> str:
        sentences = self.sentences[first.sentence.number : second.sentence.number + 1]
        text = " ".join(sentence.words for sentence in sentences)
        return text.partition(f"⟦{first.number}⟧")[2].partition(f"⟦{second.number}⟧")[0]

    def lead_up(self, sentence: Sentence) -> list[Sentence]:
        """The sentences of its theorem, list or paragraph that stand before it."""
        return self.sentences[sentence.block_start : sentence.number]


def _bodies(paper: Paper) -> Iterator[Source]:
    """The text after the preamble, without drawings and listings."""
    texts = [stretch.text for stretch in paper.stretches]
    begins = [re.search(r"\\begin\s*\{document\}", text.text) for text in texts]
    first = next((index for index, begin in enumerate(begins) if begin), 0)
    for text, begin in list(zip(texts, begins, strict=True))[first:]:
        text = text.slice(begin.end() if begin else 0, len(text.text))
        yield text.edited((match.span(), " ") for match in _NOT_TEXT.finditer(text.text))


def _displays(text: Source) -> Iterator[LatexDisplay]:
    """A formula that is never closed, or that runs over a paragraph's end, hides nothing after it."""
    start = 0
    while start < len(text.text):
        rest, found, resume = text.slice(start, len(text.text)), start, None
        try:
            for display in find_displays(rest, inline=True):
                first, last = (start + edge for edge in display.span)
                if display.inline and _has_break(display.body):
                    resume = first + 1
                    break
                yield LatexDisplay(display.body, (first, last), display.inline)
                found = last
        except InputError:
            opener = re.compile(r"(?<!\\)(?:\$|\\[\[(]|\\begin)").search(text.text, found)
            resume = opener.end() if opener else None
        if resume is None:
            return
        start = resume


def _joined(text: Source, displays: Iterator[LatexDisplay]) -> Iterator[LatexDisplay]:
    """A long formula is often set as two displays, with nothing between them."""
    last = next(displays, None)
    for display in displays:
        assert last is not None
        is_next = (
            not text.text[last.span[1] : display.span[0]].replace("\\\\", "").strip()
            and last.inline == display.inline
        )
        is_whole = re.search(r"[.,;]\s*$", last.body.text) or (
            "=" in last.body.text and "=" in display.body.text
        )
        if is_next and (
            _ENDS_OPEN.search(last.body.text) or (_GOES_ON.match(display.body.text) and not is_whole)
        ):
            body = join([last.body, display.body], " ")
            last = LatexDisplay(body, (last.span[0], display.span[1]), last.inline)
        else:
            yield last
            last = display
    yield from filter(None, [last])


def _has_break(text: Source) -> bool:
    gaps = re.finditer(r"\n[^\S\n]*\n", text.text)
    return any("%" not in text.document[text.offsets[g.start()] : text.offsets[g.end() - 1]] for g in gaps)


def _words(text: Source, start: int, end: int) -> str:
    """A line that held only a comment ends no paragraph."""
    part = text.slice(start, end)
    return re.sub(
        r"\n(?:[^\S\n]*\n)+",
        lambda gap: ("\n\n" if _has_break(part.slice(*gap.span())) else "\n").rjust(len(gap[0])),
        re.sub("[⟦⟧]", " ", part.text),
    )


def _expanded(body: Source, macros: Macros) -> tuple[Source, str]:
    try:
        return expand_macros(body, macros), ""
    except InputError as error:
        return body, error.message


def _ends_sentence(body: Source) -> bool:
    shown = re.sub(
        r"\\(?:end|label|tag)\s*\{[^{}]*\}|\\right\s*\.|\\[A-Za-z]+\s*$|\\[^A-Za-z]|[\s}]", "", body.text
    )
    return shown.endswith(".") and not shown.endswith("..")


def _sentences(pieces: Sequence[tuple[str, Source, int]]) -> Iterator[Sentence]:
    """Each piece of the text comes with its place."""
    text = "".join(piece for piece, _, _ in pieces)
    starts = list(accumulate((len(piece) for piece, _, _ in pieces), initial=0))
    blocks = [(m.span(), kind) for kind, pattern in _BLOCKS.items() for m in re.finditer(pattern, text, re.S)]
    cuts = sorted({0, len(text), *(end.end() for end in _END.finditer(text))})
    number = paragraph = section = first = depth = 0
    home = None
    for start, end in pairwise(cuts):
        source = text[start:end]
        begin = start + len(source) - len(source.lstrip())
        block = next((found for found in blocks if found[0][0] <= begin < found[0][1]), None)
        is_section = bool(re.match(r"\s*\\(?:sub)*section\b", source))
        gap = text[max(0, start - 40) : begin]
        is_new = is_section or bool(re.search(r"\n\s*\n\s*$", gap))
        depth = max(0, depth - bool(re.match(r"\s*\\end\s*\{(?:itemize|enumerate)", source)))
        depth += bool(re.match(r"\s*\\begin\s*\{(?:itemize|enumerate)", source))
        section, paragraph = section + is_section, paragraph + is_new
        if block != home or (is_new and not block and not depth):
            first, home = number, block
        if source.strip():
            opening = _OPENING.match(source)
            first_word = min(start + (opening.end() if opening else 0), end - 1)
            _, file, offset = pieces[index := bisect(starts, first_word) - 1]
            origin = file, min(offset + first_word - starts[index], len(file.text))
            yield Sentence(number, source, paragraph, section, block[1] if block else "", first, origin)
            number += 1
