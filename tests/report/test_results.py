"""The terminal, JSON and notebook views of single results."""

import json
from dataclasses import replace

import pytest
import sympy

from symfish.algebra.expressions.real_forms import symbol
from symfish.analysis.bifurcations.in_range import bifurcations
from symfish.analysis.economics.fishery import make_fishery
from symfish.analysis.economics.game import make_game
from symfish.analysis.economics.game_solution import analyse_game
from symfish.analysis.equilibria.at_values import equilibria
from symfish.analysis.reductions.conservation import conserve
from symfish.analysis.regions.parameter_plane import regions
from symfish.analysis.summary.unasked import survey
from symfish.audit.results import Audit, Correction, ExactPoint, Finding, Side
from symfish.derivation.claim import Claim
from symfish.errors import Place
from symfish.language.parsing.parse import parse_statement
from symfish.language.tree import Binary, Compare, Marked, Name
from symfish.language.vocabulary import Vocabulary
from symfish.readers.text import parse_model
from symfish.report.views import to_html, to_json, to_latex, to_markdown, to_terminal
from symfish.report.words.decimals import rounded_digits

x, a, b, q, E, p, c = map(symbol, "xabqEpc")
HARVEST = "x' = x (1 - x) - h"


def words(result):
    return " ".join(str(to_terminal(result)).split())


def claim(name, text, line, **fields):
    return Claim(name, parse_statement(text, Vocabulary("xab")), place=Place("d/paper.toml", line), **fields)


@pytest.fixture
def audit():
    wrong = claim("slip", "x = a + b", 20, where="eq. 2", impact="harmless", extraction=True)
    left, right = wrong.statement.tree.operands
    mended = Compare((left, Marked(Binary("-", Name("a"), Name("b")), span=right.span)), ("=",))
    point = ExactPoint(
        ((x, sympy.Rational(2, 3)), (a, sympy.Rational(5, 3)), (b, sympy.S.One)),
        (Side(left, sympy.Rational(2, 3)), Side(right, sympy.Rational(8, 3))),
    )
    correction = Correction("edit", "x = a - b", mended, "`a + b` should be `a - b`")
    findings = (
        Finding(claim("fine", "a > 0", 10), "verified", "signs"),
        Finding(wrong, "refuted", "search", counterexample=point, correction=correction),
        Finding(
            claim("open", "x < a", 30), "undecided", "none", "too hard", evidence="It holds at 9 points."
        ),
    )
    return Audit("Paper", findings)


def test_the_terminal_audit_has_errors_first_with_all_their_explanations(audit):
    lines = str(to_terminal(audit)).splitlines()
    assert lines[:5] == [
        "d/paper.toml:20: refuted: slip (eq. 2; harmless; may be a slip of the text extraction)",
        "    claim:          x = a + b",
        "    correction:     x = a - b",
        "    change:         a + b should be a - b.",
        "    counterexample: x = 2/3, a = 5/3, b = 1, where x = 2/3 and a + b = 8/3.",
    ]
    assert [line.split(": ")[1] for line in lines if line.startswith("d/")] == [
        "refuted",
        "undecided",
        "verified",
    ]
    assert lines[-1] == "Paper. 3 claims: 1 verified, 1 refuted, 1 undecided. 2 not accepted."


@pytest.mark.parametrize("view", [words, to_latex, to_html, to_markdown])
def test_every_format_marks_evidence_and_the_extraction(audit, view):
    text = view(audit)
    assert "It holds at 9 points. This is no proof." in text
    assert "taken from a text extraction" in text
    assert "may be a slip of the text extraction" in text


def test_the_changed_part_is_marked_in_the_claim_and_in_its_correction(audit):
    source = to_latex(audit)
    assert r"x = \symfishchanged{a + b}" in source
    assert r"x = \symfishchanged{a - b}" in source


@pytest.mark.parametrize(
    ("fix", "marked"),
    [
        ("b = 0 => x = a + b", r"It is true if also $\symfishchanged{b = 0}$"),
        ("x = 2a + b", r"x = \symfishchanged{2a} + b"),
        ("x < a", r"\symfishchanged{x < a}"),
    ],
)
def test_a_correction_that_the_author_proposes_is_marked_too(audit, fix, marked):
    proposed = Correction("author", fix, parse_statement(fix, Vocabulary("xab")).tree, "")
    finding = replace(audit.findings[1], correction=proposed)
    assert marked in to_latex(replace(audit, findings=(finding,)))


def test_a_quoted_formula_keeps_its_brackets_and_commas(audit):
    finding = Finding(
        claim("fine", "a > 0", 10, note="On `[0, 1]` or `(a, b)`, for `0 < a, b < 1`; `a if b`."),
        "undecided",
        "none",
    )
    noted = replace(audit, findings=(finding,))
    assert r"On $[0, 1]$ or $(a, b)$, for $0 < a,\; \allowbreak b < 1$; \texttt{a" in to_latex(noted)
    assert "On [0, 1] or (a, b), for 0 < a, b < 1; a if b." in words(noted)


def test_an_idle_coordinate_is_left_to_the_json(audit):
    slip = audit.findings[1]
    point = replace(
        slip.counterexample, values=(*slip.counterexample.values, (q, sympy.Integer(77))), idle=(q,)
    )
    finding = replace(slip, counterexample=point)
    assert not any("77" in text for text in (words(Audit("", (finding,))), to_markdown(finding)))
    assert json.loads(to_json(finding))["counterexample"]["q"] == "77"


def test_the_json_audit_is_exact(audit):
    fine, slip, _ = json.loads(to_json([audit]))["claims"]
    assert (fine["id"], fine["verdict"], fine["counterexample"], fine["correction"]) == (
        "fine",
        "verified",
        None,
        None,
    )
    assert slip["counterexample"] == {"x": "2/3", "a": "5/3", "b": "1"}
    assert (slip["correction"], slip["method"], slip["change"]) == (
        "x = a - b",
        "search",
        "a + b should be a - b",
    )


def test_a_model_shows_what_was_inferred_and_reads_back_from_json():
    model = parse_model("x' = r x (1 - x/K) - h", values={"K": "8/5"})
    assert "Inferred parameters: r, K, h." in words(model)
    shown = json.loads(to_json(model))
    assert (shown["states"], shown["parameters"], shown["values"]) == (["x"], ["r", "K", "h"], {"K": 1.6})
    assert parse_model("x' = " + shown["equations"]["x"]).rates == model.rates


def test_a_notebook_gets_mathematics():
    bundle = parse_model("x' = beta x (1 - x/K)")._repr_mimebundle_()
    assert "$$\n" + r"\dot{x} = \beta x\left(1 - \frac{x}{K}\right)." + "\n$$" in bundle["text/markdown"]
    assert "x' = beta*x*(1 - x/K)" in bundle["text/plain"]


def test_equilibria_come_with_digits_and_exact_forms():
    result = equilibria(parse_model(HARVEST), {"h": sympy.Rational(1, 8)}, digits=30, timeout=None)
    found = json.loads(to_json(result))
    low, high = found["equilibria"]
    assert (found["complete"], low["stable"], high["stable"]) == (True, False, True)
    assert high["state"]["x"] == pytest.approx((2 + 2**0.5) / 4, rel=1e-15)
    assert high["digits"]["x"] == "0.853553390593273762200422181052"
    assert "there are exactly two equilibria" in words(result)
    assert "0.853553390593273762200422181052" in words(result)
    assert "sqrt(2)" in high["exact"]["x"]


def test_a_search_is_never_worded_as_a_proof():
    result = equilibria(parse_model(HARVEST), {"h": 1}, timeout=None)
    assert "there are no equilibria" in words(result)
    text = words(replace(result, complete=False, method="numerical search"))
    assert "no equilibria were found" in text
    assert "something may have been missed by this numerical search" in text


def test_bifurcations_as_json():
    result = bifurcations(parse_model(HARVEST), "h", sympy.Rational(1, 10), 1, timeout=None)
    (point,) = json.loads(to_json(result))["points"]
    wanted = {"type": "fold", "value": 0.25, "exact": "1/4", "state": {"x": 0.5}, "criticality": None}
    assert {key: point[key] for key in wanted} == wanted
    assert "fold 0.25 0.5" in words(result)


def test_regions_as_json():
    result = regions(
        parse_model("x' = x (a - x) - h"), {"a": (1, 2), "h": (sympy.Rational(1, 10), 2)}, timeout=None
    )
    found = json.loads(to_json(result))
    assert sorted((r["equilibria"], r["stable"]) for r in found["regions"]) == [(0, 0), (2, 1)]
    for region in found["regions"]:
        assert (region["sample"]["a"] ** 2 > 4 * region["sample"]["h"]) == bool(region["equilibria"])
    assert "exactly two regions" in words(result)


def test_an_effort_that_is_held_fixed_gets_no_star():
    model = parse_model("x' = x (1 - x) - q E x\nE' = E (p q x - c)")
    text = to_latex(make_fishery(model, E, q * E * x, p * q * E * x - c * E))
    assert r"x^{\ast} = 1 - qE$" in text


def test_reductions_and_economics_in_every_format(typeset):
    stock = parse_model("x' = x (1 - x) - q E x", values={"q": 1})
    fishery = make_fishery(stock, E, q * E * x, p * q * E * x - c * E)
    efforts = symbol("E_1"), symbol("E_2")
    game = analyse_game(
        make_game(stock, {e: p * q * e * x - c * e for e in efforts}, effort=E, catch=q * E * x)
    )
    sir = conserve(parse_model("S' = g I - b S I\nI' = b S I - g I"))
    results = (fishery, game, game.game, sir, survey(stock))
    assert "E_MSY = 1/(2*q)" in words(fishery)
    assert "Y_MSY = 1/4" in words(fishery)
    assert "There is no other Nash equilibrium." in words(game)
    assert "S + I is constant" in words(sir)
    assert all("<math" in to_html(r) and json.loads(to_json(r)) and "$" in to_markdown(r) for r in results)
    parts = "".join(to_latex(r, fragment=True, prefix=f"p{i}") for i, r in enumerate(results))
    assert typeset(r"\documentclass{amsart}\begin{document}" + parts + r"\end{document}").complaints == []
    unproved = words(replace(game, nash=replace(game.nash, undecided="A deviation was not excluded.")))
    assert "a candidate for a Nash equilibrium" in unproved
    assert "A deviation was not excluded." in unproved


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("2/3", "0.666667"),
        ("1200", "1200"),
        ("9999999/10000000", "1"),
        ("1e-17", "1e-17"),
        ("123456789012", "1.23457e11"),
    ],
)
def test_digits_are_rounded_and_short(value, text):
    assert rounded_digits(sympy.Rational(value), 6) == text
