"""What each word means: a name, a function, a derivative, the exponential or a word of the language."""

import re
from dataclasses import replace
from fractions import Fraction

from symfish.language import tree, words
from symfish.language.parsing.arguments import without_time
from symfish.language.parsing.function_words import function_called, is_unsupported_function
from symfish.language.parsing.labels import JACOBIANS, has_entries
from symfish.language.parsing.splitting import INFINITY, spelling
from symfish.language.parsing.stream import Head, Stream
from symfish.language.scanning import KEYWORDS, VALUE_STARTS, Token, at
from symfish.language.source import Fault
from symfish.language.vocabulary import FUNCTION_NAMES


class Namer(Stream):
    def word(self, token: Token) -> None:
        if token.is_bare(*KEYWORDS) and token.text not in self.vocabulary.known and self.vocabulary.words:
            self.emit(token, KEYWORDS[token.text][0])
            return
        bracketed = self.last.text == "[" and self.ahead().text == "]"
        pieces = self.splitter.pieces(
            replace(token, whole=True) if bracketed and self.vocabulary.concentrations else token,
            self.bracket_follows(),
        )
        if len(pieces) > 1 and "POW" in (self.last.kind, self.signed_exponent()):
            names = [spelling(piece) for piece in pieces]
            hint = f"Write ^({' '.join(names)}) or ^{names[0]} * {' '.join(names[1:])}."
            raise Fault("it is not clear how much of this word is the exponent", token.span, hint)
        for piece in pieces:
            self.name(piece, is_last=piece is pieces[-1])

    def signed_exponent(self) -> str:
        return at(self.result, len(self.result) - 2).kind if self.last.kind == "SIGN" else ""

    def bracket_follows(self) -> bool:
        return self.ahead().kind == "OPEN"

    def name(self, token: Token, is_last: bool) -> None:
        vocabulary = self.vocabulary
        if is_last and self.is_plain_star():
            token = replace(token, marks=(*token.marks, "star"), end=self.ahead().end)
            self.index += 1
        if (
            token.is_bare("d")
            and token.font in ("upright", "text")
            and is_last
            and self.ahead().kind == "NAME"
        ):
            raise Fault("a differential cannot stand alone", token.span, "Write a derivative as dx/dt.")
        name, primes, starred = self.identify(token)
        is_euler = token.is_bare("e") and (token.font in ("upright", "text") or name is None)
        if is_euler and self.exponential(token, is_last):
            return
        if name is None and (self.costate(token) or self.builtin(token, is_last)):
            return
        if name is None:
            if not vocabulary.open and not ("ROOTOF" in self.roles and len(token.text) == 1):
                raise self.splitter.unknown(token)
            name = spelling(token)
        if name in vocabulary.functions and self.user_function(token, name, primes, is_last):
            return
        if is_last and vocabulary.costates and self.is_state(name) and self.at_horizon(token, name):
            return
        if is_last:
            token = without_time(self, token, name)
        self.usage.names.append(replace(token, value=name))
        node: tree.Node = tree.Name(name, starred, span=token.span)
        for _ in range(primes + token.marks.count("dot")):
            node = tree.Call("rate", (node,), span=token.span)
        self.emit(token, "ATOM", node)
        ahead = [self.ahead(offset).kind for offset in range(5)]
        is_entry = ahead == ["OPEN", "NUMBER", "COMMA", "NUMBER", "CLOSE"] and not self.is_state(name)
        if vocabulary.words and name not in JACOBIANS and (is_entry or has_entries(token, vocabulary)):
            self.indexable = len(self.result)

    def identify(self, token: Token) -> tuple[str | None, int, bool]:
        """The known name, how many primes are derivatives of it, and whether it is starred."""
        vocabulary = self.vocabulary
        if name := vocabulary.find(spelling(token)):
            return name, 0, False
        primes = token.marks.count("prime")
        name = vocabulary.find(spelling(token, ("prime",))) if primes else None
        timed = [self.ahead(offset).text for offset in range(3)] == ["(", vocabulary.time, ")"]
        if name and (
            name in vocabulary.functions or self.is_state(name) or (timed and name in vocabulary.definitions)
        ):
            return name, primes, False
        if vocabulary.words and not vocabulary.open and "star" in token.marks and not primes:
            return vocabulary.find(spelling(token, ("star",))), 0, True
        return None, 0, False

    def is_state(self, name: str) -> bool:
        vocabulary = self.vocabulary
        states = vocabulary.states or (() if vocabulary.open else vocabulary.names)
        return name in states or name in vocabulary.costates.values()

    def is_plain_star(self) -> bool:
        """n* with nothing to multiply is the equilibrium value."""
        star, after = self.ahead(), self.ahead(1)
        if star.kind != "MUL" or star.text != "*" or star.spaced or not self.vocabulary.words:
            return False
        if after.kind == "SIGN":
            return after.spaced and self.ahead(2).spaced
        return after.kind not in VALUE_STARTS and (after.kind != "NOTHING" or self.last.kind != "MUL")

    def exponential(self, token: Token, is_last: bool) -> bool:
        if is_last and self.ahead().kind == "POW":
            self.usage.exponentials += [token] * (not token.font)
            self.emit(token, "ATOM", tree.Call("exp", (), span=token.span))
        elif token.font:
            one = tree.Number(Fraction(1), "1", span=token.span)
            self.emit(token, "ATOM", tree.Call("exp", (one,), span=token.span))
        else:
            return False
        return True

    def costate(self, token: Token) -> bool:
        """costate(x) is one name, so that it serves wherever a variable does."""
        costates = self.vocabulary.costates
        if not (costates and token.is_bare("costate")):
            return False
        last = self.closing[self.index] if self.bracket_follows() else self.index - 1
        state = self.identify(self.ahead(1))[0] if last == self.index + 2 else None
        whole = replace(token, end=self.tokens[last].end)
        if state is None or state not in costates:
            raise Fault("costate needs a state in brackets", whole.span, f"There are: {', '.join(costates)}.")
        self.index = last + 1
        if not self.at_horizon(whole, costates[state]):
            whole = without_time(self, whole, costates[state])
            self.emit(whole, "ATOM", tree.Name(costates[state], span=whole.span))
        return True

    def at_horizon(self, token: Token, name: str) -> bool:
        """Emits lambda(T). Neither it nor x(T) may pass for a product."""
        vocabulary, (bracket, moment, close) = self.vocabulary, map(self.ahead, range(3))
        if (bracket.text, close.text) != ("(", ")") or (bracket.spaced and not self.splitter.latex):
            return False
        time = moment.text if moment.kind == "NUMBER" else vocabulary.find(spelling(moment))
        whole, is_state = replace(token, end=close.end), name in vocabulary.states
        if time is None or time == vocabulary.time or (is_state and time != vocabulary.horizon):
            return False
        if f"{name}({time})" not in vocabulary.definitions or whole.marks:
            hint = "Only a costate can be taken at the `horizon`. Beside it, a bare state is the end state."
            raise Fault(
                f"{name}({time}) is a value at one time, which a formula cannot use", whole.span, hint
            )
        self.index += 3
        self.emit(whole, "ATOM", tree.Name(f"{name}({time})", span=whole.span))
        return True

    def builtin(self, token: Token, is_last: bool) -> bool:
        """Emits the token if it is a function or a word of the language."""
        name, after = spelling(token, ("star",)), self.ahead()
        claim, called = self.vocabulary.words, is_last and self.bracket_follows()
        function = FUNCTION_NAMES.get(name, name if name == "diff" else "")
        if called and not function and self.is_call(name):
            function = function_called(name)
        if function in ("det", "trace", "diff") and not claim and not (called and len(name) > 2):
            function = ""
        applied = called or after.kind in VALUE_STARTS or not self.vocabulary.open
        if function and (applied or (after.kind == "POW" and token.font == "upright")):
            self.emit(token, "FUNC", Head(function))
        elif called and is_unsupported_function(name) and (self.splitter.latex or not after.spaced):
            raise Fault(f"the function {name} is not supported", token.span)
        elif (
            claim
            and called
            and (name in words.CALLED_WORDS or (name in words.BARE_WORDS and after.text == "("))
        ):
            self.emit(token, "FUNC", Head(name))
        elif claim and name in words.CALLED_WORDS and not self.vocabulary.open:
            raise Fault(f"{name} needs its arguments in brackets", token.span, f"Write {name}(...).")
        elif name == "pi" and not self.vocabulary.open:
            self.emit(token, "ATOM", tree.Name(name, span=token.span))
        elif claim and (name in words.BARE_WORDS or name in words.CONSTANTS or name in INFINITY):
            name = "infinity" if name in INFINITY else name
            self.emit(token, "ATOM", tree.Name(name, "star" in token.marks, span=token.span))
            self.indexable = len(self.result) if name in JACOBIANS else self.indexable
        else:
            return claim and (
                self.entry(token, name) or self.identity(token, name) or self.short_word(token, name)
            )
        return True

    def is_call(self, name: str) -> bool:
        """Sin is as often an inflow as a sine, and then multiplies a bracket such as (1 - x)."""
        if not function_called(name) or (self.ahead().spaced and not self.splitter.latex):
            return False
        return name != "Sin" or self.ahead().text == "[" or self.ahead(1).text != "1"

    def entry(self, token: Token, name: str) -> bool:
        match = re.fullmatch(r"(J|jacobian)_?(?:(\d)(\d)|(\d{1,3})_(\d{1,3}))", name)
        if not match or match[1] in self.vocabulary.known or self.vocabulary.open:
            return False
        indices = tuple(tree.Number(Fraction(i), i, span=token.span) for i in match.groups()[1:] if i)
        matrix = tree.Name(match[1], "star" in token.marks, span=token.span)
        self.emit(token, "ATOM", tree.Index(matrix, indices, span=token.span))
        return True

    def identity(self, token: Token, name: str) -> bool:
        """The I of J - \\lambda I, where I is no name of the model."""
        size = len(self.vocabulary.states)
        beside_jacobian = any(t.kind == "NAME" and t.text in JACOBIANS for t in self.tokens)
        if name not in ("I", f"I_{size}") or not beside_jacobian or self.vocabulary.open:
            return False
        zero, one = (tree.Number(Fraction(digit), digit, span=token.span) for digit in "01")
        rows = (tuple(one if i == j else zero for j in range(size)) for i in range(size))
        matrix = tree.Listing(tuple(tree.Listing(row, span=token.span) for row in rows), span=token.span)
        self.emit(token, "ATOM", matrix)
        return True

    def short_word(self, token: Token, name: str) -> bool:
        """R0, and an I that takes its size from the matrices beside it, where every name is declared."""
        texts = {name for name, definition in self.vocabulary.definitions.items() if definition.in_place}
        brackets = "".join(t.text for t in self.tokens)
        is_identity = name == "I" and (
            "[[" in brackets or any(t.kind == "ENVIRONMENT" or t.text in texts for t in self.tokens)
        )
        if self.vocabulary.open or not (is_identity or name in words.REPRODUCTION_NUMBER):
            return False
        self.emit(token, "ATOM", tree.Name(name, span=token.span))
        return True

    def user_function(self, token: Token, name: str, primes: int, is_last: bool) -> bool:
        """Emits a call. Without a bracket the function stands for its value at its own arguments."""
        opener = at(self.tokens, self.after_power())
        if is_last and opener.kind == "OPEN" and opener.text != "|":
            self.emit(token, "FUNC", Head(name, primes + token.marks.count("dot")))
            return True
        definition = self.vocabulary.definitions.get(name)
        if primes or (definition and any(a.name not in self.vocabulary.known for a in definition.arguments)):
            raise Fault(f"{name} needs its arguments in brackets", token.span, f"Write {name}(...).")
        return False
