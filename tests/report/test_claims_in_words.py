"""A report says each claim in English and ordinary mathematics, and means by it just what the claim does."""

import re

import pytest

from symfish import parse_model
from symfish.algebra.expressions import symbol
from symfish.language.parsing import parse_statement
from symfish.language.printing import plain
from symfish.language.tree import Marked
from symfish.language.vocabulary import Vocabulary
from symfish.language.words import BARE_WORDS, CALLED_WORDS
from symfish.report.document import Math
from symfish.report.math import latex
from symfish.report.words.introduced_names import renamed
from symfish.report.words.notation import Notation
from symfish.report.words.statements import Speaker

MODEL = parse_model(["n' = n (1 - n/k - E)", "E' = E (n - c)"])
k, c, Delta = map(symbol, ("k", "c", "Delta"))


def read(text):
    return parse_statement(text, Vocabulary.of(MODEL, ["z"])).tree


def said(says, given="", exists=False, own=()):
    speak = Speaker(Notation.of(MODEL), frozenset(own))
    text = speak.claim(read(given) if given else None, read(says), exists=exists)
    return "".join(latex(item.tree) if isinstance(item, Math) else item for item in text)


@pytest.mark.parametrize(
    ("says", "sentence"),
    [
        ("some(interior and fold(k), n, E, k)", "for every c, there is an interior fold in k"),
        ("count(interior) = 3", "there are exactly three interior equilibria"),
        ("count(interior) = 0", "there is no interior equilibrium"),
        ("count(interior) >= 1", "there is at least one interior equilibrium"),
        ("2 > count(stable)", "there are fewer than two stable equilibria"),
        ("1 <= count(equilibrium) <= 3", "there are from one to three equilibria"),
        ("count(equilibrium) = infinity", "there are infinitely many equilibria"),
        ("count(z^2 = k, z) = 2", "there are exactly two real values of z with z^{2} = k"),
        ("count(n^2 = k, n) = 1", "there is exactly one value of n with n^{2} = k"),
        (
            "count(interior) = 1, count(interior and stable) = 1",
            "there is exactly one interior equilibrium, which is stable",
        ),
        (
            "count(interior) = 3, count(interior and saddle) = 2",
            "there are exactly three interior equilibria, exactly two of them saddles",
        ),
        (
            "count(interior) = 1, count(stable) = 1",
            "there is exactly one interior equilibrium, and there is exactly one stable equilibrium",
        ),
        ("k < c => stable(k, 0)", "if k < c, then the point (k, 0) is a stable equilibrium"),
        ("not hopf(k, 0)", "the point (k, 0) is not a Hopf point"),
        ("not no_cycles", "some closed orbit has every state positive"),
        (
            "not (stable or bounded)",
            "it is false that (either the point (n, E) is a stable equilibrium, or the solution is bounded)",
        ),
        (
            "(stable or saddle) and k > c",
            "(either the point (n, E) is a stable equilibrium, or the point (n, E) is a saddle); and k > c",
        ),
        ("every(interior => stable)", "every interior equilibrium is stable"),
        ("at(count(interior), k = 2) = 1", "for k = 2, there is exactly one interior equilibrium"),
        ("tends_to(interior)", "the solution tends to an interior equilibrium"),
        ("invariant(n <= k)", r"the region where n \leq k is positively invariant"),
        ("eigenvalues(J(0, 0)) = [1, -c]", "the eigenvalues of J(0, 0) are 1 and -c"),
        ("trajectory(n, 8) < k", "n(8) < k"),
        ("at(rate(E), n = c) = 0", r"[\dot{E}]_{n = c} = 0"),
    ],
)
def test_a_statement_is_a_sentence(says, sentence):
    assert said(says) == sentence


def test_hypotheses_come_first():
    assert said("stable", "interior, k > c") == "every interior equilibrium with k > c is stable"
    assert said("n = c", "interior") == "at every interior equilibrium we have n = c"
    assert said("k < 2 => n < 2", "n < k") == "if n < k and k < 2, then n < 2"
    assert said("hopf and k > 1", "interior", exists=True) == "there can be an interior Hopf point with k > 1"


def test_a_name_of_the_author_is_no_word():
    assert "equilibri" not in said("stable(k, 0)", own=["stable"])


@pytest.mark.parametrize("path", ["auger", "makwata-bifurcation", "makwata-stability", "shah", "sorouri"])
def test_no_word_of_ours_is_left_in_the_formulas_of_an_appendix(root, path):
    text = (root / "generated" / path / "appendix.tex").read_text(encoding="utf-8")
    ours = (BARE_WORDS | CALLED_WORDS) - {"J", "det"}
    typeset = set(re.findall(r"\\(?:operatorname|text|mathit)\{([A-Za-z\\_]+)\}", text))
    assert typeset
    assert not {word.replace("\\", "") for word in typeset} & ours


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("k^2 + 18 k c > 4 k^2 c + 4 k + 27 c^2", "Delta > 0"),
        ("8 k^2 c + 8 k + 54 c^2 >= 2 k^2 + 36 k c", "Delta <= 0"),
        ("k^2 + 18 k c > 4 k^2 c + 4 k + 26 c^2", "k^2 + 18*k*c > 4*k^2*c + 4*k + 26*c^2"),
    ],
)
def test_a_correction_uses_a_name_only_for_a_multiple_of_its_polynomial(text, short):
    names = {Delta: k**2 - 4 * k**2 * c + 18 * k * c - 4 * k - 27 * c**2}
    assert plain(renamed(Marked(read(text)), names)) == short
    assert renamed(read(text), names) == read(text)


def test_a_count_speaks_of_its_own_point():
    sentence = said("count(not equilibrium) >= 1", "interior")
    assert sentence.endswith("at least one state such that the point (n, E) is not an equilibrium")
