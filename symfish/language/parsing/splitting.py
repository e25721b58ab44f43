"""How a run of letters such as qnE is divided into names."""

import re
from dataclasses import replace

from symfish.language import words
from symfish.language.names import GREEK_NAMES, MARKS, did_you_mean, spell
from symfish.language.parsing.function_words import function_called, is_unsupported_function
from symfish.language.scanning import Token
from symfish.language.source import Fault, doubt
from symfish.language.vocabulary import FUNCTION_NAMES, Vocabulary

INFINITY = ("inf", "oo", "infinity")
_LONGEST_FUNCTION = max(map(len, FUNCTION_NAMES))
_LONGEST_WORD = 200


def spelling(token: Token, without: tuple[str, ...] = ()) -> str:
    """The name of a token as one word. A dot is a derivative and never part of a name."""
    return spell(token.text, token.subscript, (m for m in token.marks if m in MARKS and m not in without))


class Splitter:
    """Divides words by a vocabulary. With `eager` off, an open vocabulary leaves plain words whole."""

    def __init__(self, vocabulary: Vocabulary, latex: bool, eager: bool = False) -> None:
        self.vocabulary = vocabulary
        self.latex = latex
        self.eager = eager

    def pieces(self, token: Token, bracket_follows: bool) -> list[Token]:
        """The names and functions in a word, each a token; its subscript and marks go to the last."""
        if len(token.text) > _LONGEST_WORD:
            raise Fault(f"a word may have at most {_LONGEST_WORD} characters", token.span)
        if token.whole or len(token.text) == 1:
            return [token]
        if self.is_known(token):
            self._require_one_reading(token)
            return [token]
        if self._is_word(token, bracket_follows):
            return [token]
        if self.latex and self.vocabulary.open:
            return self._letters(token, bracket_follows)
        stays_whole = token.text in GREEK_NAMES and not self.latex
        if stays_whole or (self.vocabulary.open and not self.eager):
            return [token]
        readings = self._readings(token, bracket_follows)
        if len(readings) > 1:
            first, second = (" ".join(spelling(piece) for piece in reading) for reading in readings)
            hint = "Put spaces or * between the names."
            raise Fault(f"{spelling(token)} could be {first} or {second}", token.span, hint)
        return readings[0] if readings else [token]

    def is_known(self, token: Token) -> bool:
        """Whether the token is a known name, or the derivative or equilibrium value of one."""
        spellings = (spelling(token), spelling(token, ("prime",)), spelling(token, ("prime", "star")))
        found = map(self.vocabulary.find, spellings)
        return any(found) if token.marks else bool(next(found))

    def unknown(self, token: Token) -> Fault:
        name, vocabulary = spelling(token), self.vocabulary
        choices = {*vocabulary.known, *FUNCTION_NAMES}
        if vocabulary.words:
            choices |= words.BARE_WORDS | words.CALLED_WORDS | words.CONSTANTS
        listed = f"The names are: {', '.join(sorted(vocabulary.known)[:40]) or 'none'}."
        hint = did_you_mean(name, choices) or listed
        if name in words.CONTROL_WORDS and vocabulary.words:
            hint = "It needs a [model.control] table."
            if vocabulary.costates:
                hint = "Nothing rests in a problem that depends on time beyond its discount."
        if name == "e":
            hint = f"For Euler's number write exp(1). {hint}"
        strangers = [letter for letter in token.text if letter not in vocabulary.known]
        if len(token.text) > 1 and not token.whole and len(strangers) == 1 and strangers[0].isalpha():
            hint += f" If it is a product, {strangers[0]} is the unknown name."
        return Fault(f"unknown name {name}", token.span, hint)

    def _is_word(self, token: Token, bracket_follows: bool) -> bool:
        text = token.text
        if text in FUNCTION_NAMES and (bracket_follows or not self.latex or not self.vocabulary.open):
            return bracket_follows or len(text) > 2 or not self._readings(token, False)
        is_foreign = function_called(text) or is_unsupported_function(text)
        if bracket_follows and is_foreign and (len(text) > 3 or text.istitle() or text.isupper()):
            return not self._readings(token, False)
        if not self.vocabulary.words:
            return text == "diff" and bracket_follows
        if text in words.CALLED_WORDS or (text == "costate" and self.vocabulary.costates):
            return bracket_follows or not self._readings(token, False)
        return text in words.BARE_WORDS or text in INFINITY or (text == "pi" and not self.latex)

    def _require_one_reading(self, token: Token) -> None:
        letters = self._cut(token, range(1, len(token.text)))
        if self.latex and all(map(self.is_known, letters)):
            name, product = spelling(token), " ".join(map(spelling, letters))
            hint = f"Write \\mathit{{{token.text}}} or {product}."
            raise Fault(f"{name} could be the name {name} or the product {product}", token.span, hint)

    def _readings(self, token: Token, bracket_follows: bool) -> list[list[Token]]:
        """Up to two ways to write the word as known names."""
        text, size = token.text, len(token.text)
        reach = max(self.vocabulary.longest, _LONGEST_FUNCTION)
        cuts: dict[int, list[tuple[int, ...]]] = {}
        for start in reversed(range(size)):
            last = replace(token, text=text[start:])
            called = bracket_follows and last.text in FUNCTION_NAMES and start > 0
            found: list[tuple[int, ...]] = [()] if self.is_known(last) or called else []
            for end in range(start + 1, min(size, start + reach + 1)):
                if cuts[end] and self.vocabulary.find(text[start:end]):
                    found += [(end, *rest) for rest in cuts[end]]
            cuts[start] = found[:2]
        return [self._cut(token, reading) for reading in cuts[0]]

    def _letters(self, token: Token, bracket_follows: bool) -> list[Token]:
        """In LaTeX each letter is a name, apart from longer names that are known."""
        text = token.text
        if (text in GREEK_NAMES and len(text) > 2) or (
            text in _UNMISTAKABLE and not self.vocabulary.find(text[-1])
        ):
            hint = f"Write \\{text}, or {' '.join(text)} for the product."
            raise Fault(f"LaTeX prints {text} as a product of {len(text)} letters", token.span, hint)
        if re.fullmatch("[A-Z](max|min)", text):
            hint = f"Write {text[0]}_{{\\{text[1:]}}}, or {' '.join(text)} for the product."
            raise Fault(f"LaTeX prints {text} as a product of 4 letters", token.span, hint)
        if _is_spelt(text) and not any(name in text for name in self.vocabulary.known):
            hint = f"Write \\mathit{{{text}}} for a name, or {' '.join(text)} for the product."
            doubt(Fault(f"LaTeX prints {text} as a product of {len(text)} letters", token.span, hint))
        cuts, start = [], 0
        while start < len(text):
            if text[start].isdigit():
                number = re.sub(r"\D.*", "", text[start:])
                letter = text[start - 1]
                hint = f"Write {letter}_{{{number}}}, {letter}^{{{number}}} or {number}{letter}."
                raise Fault(f"it is not clear what {letter}{number} means in LaTeX", token.span, hint)
            rest = replace(token, text=text[start:])
            if self.is_known(rest) or (bracket_follows and rest.text in _UNMISTAKABLE):
                break
            ends = range(min(len(text) - 1, start + self.vocabulary.longest), start, -1)
            start = next((end for end in ends if self.vocabulary.find(text[start:end])), start + 1)
            cuts.append(start)
        return self._cut(token, [cut for cut in cuts if cut < len(text)])

    def _cut(self, token: Token, cuts: range | tuple[int, ...] | list[int]) -> list[Token]:
        pieces, start = [], 0
        exact = token.end - token.start >= len(token.text)
        for end in cuts:
            span = (token.start + start, token.start + end) if exact else token.span
            pieces.append(
                Token("NAME", token.text[start:end], *span, token.spaced and not start, piece=start)
            )
            start = end
        spaced = token.spaced and not start
        return [
            *pieces,
            replace(
                token, text=token.text[start:], start=token.start + start * exact, spaced=spaced, piece=start
            ),
        ]


def _is_spelt(letters: str) -> bool:
    """`births` and `ATP` are seldom products."""
    return bool(re.fullmatch("[A-Z]{3,}", letters)) or bool(
        re.fullmatch("[A-Za-z][a-z]{4,}", letters) and re.search("[aeiou].", letters[1:])
    )


_UNMISTAKABLE = frozenset({"exp", "ln", "log", "sqrt", "sin", "cos", "tan", "tanh", "max", "min"})
