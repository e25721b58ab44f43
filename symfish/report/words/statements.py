"""A claim in English and ordinary mathematics: "there are exactly three interior equilibria".

The sentence means just what the claim does. A part that could be read in two ways is put in brackets.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from sympy import Expr, Symbol

from symfish.language import tree
from symfish.language.tree import Call, Compare, Group, Logic, Marked, Name, Node, Not
from symfish.report.document import Math, Phrase, Text, joined, listed, say
from symfish.report.words.claim_words import (
    AMOUNTS,
    NOUNS,
    OF_A_POINT,
    PLACES,
    QUALITIES,
    SENTENCES,
    VARYING,
    WORDS,
    conjuncts,
    emphasised,
    numeral,
    parameter_value,
    unbracketed,
    whole_number,
)
from symfish.report.words.notation import Notation
from symfish.report.words.ordinary import ordinary, word_of

_TURNED = {"=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_MOST_NAMES = 4
_FEWEST_VALUES = 4


@dataclass(frozen=True)
class Speaker:
    write: Notation
    own: frozenset[str] = frozenset()
    """The author's names, which hide the words of their spelling."""
    at_rest: bool = False
    """The sentence has said that it speaks of an equilibrium."""
    is_bound: bool = False
    """Hypotheses that the sentence does not repeat may limit the parameters."""
    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    """The model's, if the report has a table of them."""
    letters: Mapping[Node, Node] = field(default_factory=dict)

    def claim(self, given: Node | None, statement: Node, *, exists: bool = False) -> Text:
        """With no capital and no full stop."""
        premises = conjuncts(given) if given else []
        settings = {
            part: pair for part in premises if (pair := parameter_value(part)) and pair[0] in self.values
        }
        usual = [part for part, (name, value) in settings.items() if self.values[name] == value]
        if len(usual) < _FEWEST_VALUES or sorted(map(str, self.values)) != sorted(
            str(n) for n, _ in settings.values()
        ):
            return self._claim(premises, statement, exists=exists)
        others = listed(self.formula(part) for part in settings if part not in usual)
        rest = [part for part in premises if part not in settings]
        said = replace(self, is_bound=True)._claim(rest, statement, exists=exists)
        return self._then(
            say("at the model's values{}", say(", but with {}", others) if others else ()), said
        )

    def _claim(self, premises: list[Node], statement: Node, *, exists: bool) -> Text:
        if exists:
            kinds, others = self._sorted([*premises, *conjuncts(statement)])
            if kinds:
                return say("there can be {}{}", self._noun(kinds), self._meeting(kinds, others))
            return say("it can happen that {}", self._all(others))
        if isinstance(whole := unbracketed(statement), Logic) and whole.operator == "=>":
            premises, statement = premises + conjuncts(whole.operands[0]), whole.operands[1]
        kinds, others = self._sorted(premises)
        if not kinds:
            said = self.clause(statement)
            return say("if {}, then {}", self._all(others), said) if others else self._always(statement, said)
        every = say("every {}{}", self._noun(kinds, article=False), self._meeting(kinds, others))
        qualities, rest = self._sorted(conjuncts(statement))
        if not rest and not self.is_wordy(*others):
            return say("{} is {}", every, self._predicate(qualities, is_known=True))
        return self._then(say("at {}", every), replace(self, at_rest=True).clause(statement))

    def under(self, given: Node | None) -> Speaker:
        return replace(self, at_rest=bool(given and self._sorted(conjuncts(given))[0]), is_bound=bool(given))

    def prose(self, text: str) -> Text:
        """A sentence of a finding or a note, with the statements that it quotes in words."""
        items = self.write.sentence(text)
        return joined((self._quoted(item) if isinstance(item, Math) else item for item in items), "")

    def _quoted(self, item: Math) -> Text:
        """A lone word is English already."""
        if isinstance(item.tree, Name) and self._is_word(item.tree):
            return (item,)
        return self.clause(item.tree) if self.is_wordy(item.tree) else (self.formula(item.tree),)

    def formula(self, node: Node) -> Math:
        return self.write(self.write.dressed(ordinary(node, self.own, self.letters)))

    def clause(self, node: Node) -> Text:
        if not self.is_wordy(node):
            return (self.formula(unbracketed(node)),)
        match node:
            case Group(inner):
                return self.clause(inner)
            case Marked(inner):
                return emphasised(self.clause(inner))
            case Logic("and"):
                return self._all(conjuncts(node))
            case Logic("or", parts):
                return say("either {}", joined(map(self._enclosed, parts), ", or "))
            case Logic("=>", (premise, conclusion)):
                return say(
                    "if {}, then {}", self._enclosed(premise, "and"), self._enclosed(conclusion, "and or")
                )
            case Logic("<=>", parts):
                return say(
                    "{} if and only if {}",
                    self._enclosed(parts[0], "and"),
                    self._enclosed(parts[1], "and or"),
                )
            case Not(inner):
                return self._atom(unbracketed(inner), denied=True) or say(
                    "it is false that {}", self._enclosed(inner)
                )
            case Compare():
                return self._comparison(node)
            case Call("at", (inner, *settings)):
                values = listed(map(self.formula, settings))
                return self._then(say("for {}", values), replace(self, at_rest=False).clause(inner))
            case Call("some" | "every" as word, (inner, *variables)):
                return replace(self, at_rest=False)._quantified(word, inner, variables)
        return self._atom(node) or (self.formula(node),)

    def _is_word(self, node: Node, words: frozenset[str] = WORDS) -> bool:
        return word_of(node) in words - self.own

    def is_wordy(self, *nodes: Node) -> bool:
        return any(self._is_word(part) for node in nodes for part in tree.walk(node))

    def _place(self, node: Node) -> tuple[Node, ...] | None:
        """For a word on a point, the coordinates that it is given; else None."""
        if not self._is_word(node, OF_A_POINT):
            return None
        return node.arguments if isinstance(node, Call) and node.function not in VARYING else ()

    def _sorted(self, parts: Sequence[Node]) -> tuple[list[Node], list[Node]]:
        """Those that say what kind of equilibrium the state is, and the others."""
        return [p for p in parts if self._place(p) == ()], [p for p in parts if self._place(p) != ()]

    def _enclosed(self, node: Node, loose: str = "") -> Text:
        """In brackets if its end could not be told, as that of the `loose` connectives can."""
        inner = unbracketed(node.inner if isinstance(node, Marked) else node)
        is_open = isinstance(inner, Logic) and inner.operator not in loose.split()
        is_open |= self._is_word(inner, frozenset({"some", "every", "at"})) and self.is_wordy(inner)
        is_one = isinstance(inner, Logic) and inner.operator == "and" and not self._sorted(inner.operands)[1]
        return say("({})", self.clause(node)) if is_open and not is_one else self.clause(node)

    def _all(self, parts: Sequence[Node]) -> Text:
        if not parts[1:]:
            return self.clause(parts[0])
        if not self.is_wordy(*parts):
            return listed(map(self._enclosed, parts))
        cases = [tree.children(part) for part in parts if isinstance(part, Logic) and part.operator == "=>"]
        if len(cases) == len(parts) and all(
            isinstance(a, Compare) and self._place(b) is not None for a, b in cases
        ):
            return joined((say("{} if {}", self.clause(b), self.clause(a)) for a, b in cases), ", ", ", and ")
        said = list(self._each(parts))
        is_heavy = any(isinstance(i, str) and ("," in i or " and " in i) for text in said[:-1] for i in text)
        return joined(said, "; ", "; and ") if is_heavy else joined(said, ", ", ", and ")

    def _each(self, parts: Sequence[Node]) -> Iterator[Text]:
        """Words on one point make one clause, and so do the counts of one set and of its parts."""
        waiting = list(parts)
        while waiting:
            part = waiting.pop(0)
            if (place := self._place(part)) is not None:
                others = [other for other in waiting if self._place(other) == place]
                waiting = [other for other in waiting if other not in others]
                yield self._about([part, *others])
                self = replace(self, at_rest=self.at_rest or not place)
                continue
            shares = []
            while waiting and (share := self._share(part, waiting[0])):
                shares.append(share)
                waiting.pop(0)
            yield joined([self._enclosed(part), listed(shares)], ", ")

    def _then(self, lead: Text, clause: Text) -> Text:
        """Two formulas never meet at a comma."""
        has_verb = any(isinstance(item, str) and re.match(" (is|does|solves) ", item) for item in clause[1:2])
        if has_verb or not isinstance(clause[0], Math):
            return say("{}, {}", lead, clause)
        is_long = any(re.search("such that|but with", item) for item in lead if isinstance(item, str))
        return say("{}{} we have {}", lead, "," * is_long, clause)

    def _meeting(self, kinds: Sequence[Node], conditions: Sequence[Node]) -> Text:
        """The conditions on a point, which is an equilibrium if it has `kinds`."""
        if not conditions:
            return ()
        said = replace(self, at_rest=bool(kinds))._all(conditions)
        is_open = not conditions[1:] and isinstance(unbracketed(conditions[0]), Logic)
        return say(" such that {}" if self.is_wordy(*conditions) or is_open else " with {}", said)

    def _always(self, statement: Node, said: Text) -> Text:
        """That a claim holds for every c goes without saying, except before "there is"."""
        if not isinstance(statement, Call) or not self._is_word(statement, frozenset({"some"})):
            return said
        free = [p for p in self.write.order if Name(p.name) not in statement.arguments[1:]]
        if len(free) == len(self.write.order) or not free or self.is_bound:
            return said
        if len(free) > _MOST_NAMES:
            return say("for all values of the other parameters, {}", said)
        return say("for every {}, {}", self.write.symbols(free), said)

    def _noun(self, kinds: Sequence[Node], *, plural: bool = False, article: bool = True) -> Text:
        """Such as "a stable interior equilibrium", or "interior folds in k"."""
        words, s = [word_of(kind) for kind in kinds], "s" * plural
        adjectives = [text for word, text in (QUALITIES | PLACES).items() if word in words]
        nouns: list[Phrase] = [text + s for word, text in NOUNS.items() if word in words]
        nouns += [
            say("{}{} in {}", VARYING[kind.function], s, listed(map(self.formula, kind.arguments)))
            for kind in kinds
            if isinstance(kind, Call) and kind.function in VARYING
        ]
        nouns = nouns or ["equilibria" if plural else "equilibrium"]
        text = joined([*adjectives, joined(nouns, " that are also " if plural else " that is also a ")])
        return (
            text if plural or not article else say("{} {}", "an" if str(text[0])[0] in "aeiu" else "a", text)
        )

    def _predicate(self, kinds: Sequence[Node], *, is_known: bool) -> Text:
        words = list(map(word_of, kinds))
        is_quality = is_known and set(words) <= QUALITIES.keys() | PLACES.keys()
        return listed((QUALITIES | PLACES)[word] for word in words) if is_quality else self._noun(kinds)

    def _about(self, kinds: Sequence[Node], *, denied: bool = False) -> Text:
        place = self._place(kinds[0])
        is_known = self.at_rest and not place
        subject: Phrase = "the equilibrium" if is_known else "the state"
        if place or (not is_known and 0 < len(self.write.states) <= _MOST_NAMES):
            subject = say("the point {}", self.formula(self.write.point(place or self.write.states)))
        return say("{} is {}{}", subject, "not " * denied, self._predicate(kinds, is_known=is_known))

    def _atom(self, node: Node, *, denied: bool = False) -> Text:
        word, arguments = word_of(node), node.arguments if isinstance(node, Call) else ()
        if not self._is_word(node):
            return ()
        if word in OF_A_POINT:
            return self._about([node], denied=denied)
        if word == "tends_to" and arguments:
            return say(
                "the solution {} {}", "does not tend to" if denied else "tends to", self._limit(arguments)
            )
        template = SENTENCES[word][denied] if word in SENTENCES else ""
        if not template or ("{}" in template) != bool(arguments):
            return ()
        subject = self.formula(self.write.point(arguments)) if arguments[1:] else ()
        return say(template, *([subject or self.clause(arguments[0])] if arguments else []))

    def _limit(self, arguments: Sequence[Node]) -> Text:
        inner = arguments[0].inner if isinstance(arguments[0], Marked) else arguments[0]
        if arguments[1:] or not (
            self.is_wordy(inner) or isinstance(unbracketed(inner), Compare | Logic | Not)
        ):
            return (self.formula(self.write.point(arguments)),)
        kinds, others = self._sorted(conjuncts(inner))
        said = say("{}{}", self._noun(kinds) if kinds else "a state", self._meeting(kinds, others))
        return said if inner is arguments[0] else emphasised(said)

    def _are_states(self, variables: Sequence[Node]) -> bool:
        return not variables or {Name(x.name) for x in self.write.states} <= set(variables)

    def _quantified(self, word: str, inner: Node, variables: Sequence[Node]) -> Text:
        kinds, others = self._sorted(conjuncts(inner))
        is_implication = isinstance(whole := unbracketed(inner), Logic) and whole.operator == "=>"
        premises = conjuncts(tree.children(whole)[0]) if is_implication else []
        if word == "every" and not variables and self._sorted(premises)[0]:
            return self.claim(None, inner)
        if word == "some" and kinds and self._are_states(variables):
            said = {Name(x.name) for x in self.write.states} | {a for k in kinds for a in tree.children(k)}
            further = listed(self.formula(v) for v in variables if v not in said)
            lead = say("for some {} ", further) if further else ()
            return say("{}there is {}{}", lead, self._noun(kinds), self._meeting(kinds, others))
        names = listed(map(self.formula, variables)) or "state"
        return self._then(say("for {} {}", word, names), self.clause(inner))

    def _comparison(self, node: Compare) -> Text:
        match node:
            case Compare((Call("eigenvalues", (matrix,)), tree.Listing(values)), ("=",)):
                return say(
                    "the eigenvalues of {} are {}", self.formula(matrix), listed(map(self.formula, values))
                )
            case Compare((Call("at", (inner, *settings)), tree.Number() as value), signs):
                return self.clause(Call("at", (Compare((inner, value), signs), *settings)))
            case Compare((low, Call("count") as count, high), ("<=", "<=")) if None not in map(
                whole_number, (low, high)
            ):
                amount = say("from {} to {}", *(numeral(end) for end in (low, high)))
                return self._there_are(amount, count, plural=True)
        if found := self._count(node):
            count, sign, number = found
            amount = say("{} {}", AMOUNTS[sign], numeral(number))
            if sign == "=" and whole_number(number) == 0:
                return self._there_are(numeral(number, "no"), count, plural=False)
            return self._there_are(amount, count, plural=whole_number(number) != 1)
        if (
            node.operators == ("=",)
            and node.operands[1] == Name("infinity")
            and word_of(node.operands[0]) == "count"
        ):
            assert isinstance(node.operands[0], Call)
            return self._there_are(say("infinitely many"), node.operands[0], plural=True)
        return (self.formula(node),)

    def _count(self, node: Node) -> tuple[Call, str, Node] | None:
        """The count, the relation and the whole number that it is compared with."""
        if isinstance(node, Compare) and len(node.operands) == 2 and (sign := node.operators[0]) in AMOUNTS:
            for (count, number), relation in ((node.operands, sign), (node.operands[::-1], _TURNED[sign])):
                if (
                    isinstance(count, Call)
                    and self._is_word(count, frozenset({"count"}))
                    and whole_number(number) is not None
                ):
                    return count, relation, number
        return None

    def _there_are(self, amount: Text, count: Call, *, plural: bool) -> Text:
        inner, *variables = count.arguments
        kinds, others = self._sorted(conjuncts(inner))
        states, s = {Name(x.name) for x in self.write.states}, "s" * plural
        if not variables or set(variables) == states:
            what = self._noun(kinds, plural=plural, article=False) if kinds else say("state{}", s)
        else:
            is_free = all(word_of(variable) not in self.write.names for variable in variables)
            what = say("{}value{} of {}", "real " * is_free, s, self.formula(self.write.point(variables)))
            kinds, others = [], [*kinds, *others]
        rest = self._meeting(kinds, others)
        return say("there {} {} {}{}", "are" if plural else "is", amount, what, rest)

    def _share(self, whole: Node, part: Node) -> Text:
        """Such as "exactly two of them stable", if the second count is of some of what the first counts."""
        first, second = self._count(whole), self._count(part)
        if not (first and second) or first[0].arguments[1:] or second[0].arguments[1:]:
            return ()
        counted_first, counted_second = (conjuncts(found[0].arguments[0]) for found in (first, second))
        more, rest = self._sorted([each for each in counted_second if each not in counted_first])
        if (
            rest
            or not more
            or self._sorted(counted_first)[1]
            or not set(counted_first) <= set(counted_second)
        ):
            return ()
        (_, sign, number), quality = second, self._predicate(more, is_known=True)
        if (first[1], whole_number(first[2]), sign, number) == ("=", 1, "=", first[2]):
            return say("which is {}", quality)
        if whole_number(number) != 1 and not set(map(word_of, more)) <= QUALITIES.keys() | PLACES.keys():
            quality = self._noun(more, plural=True)
        if (sign, whole_number(number)) == ("=", 0):
            return say("{} of them {}", numeral(number, "none"), quality)
        return say("{} {} of them {}", AMOUNTS[sign], numeral(number), quality)
