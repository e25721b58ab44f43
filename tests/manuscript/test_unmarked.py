"""Manuscripts with no marks. The two in unmarked/ say on each line whether it is true or holds a slip."""

import json
import shutil
from functools import cache
from pathlib import Path

import pytest

from symfish import InputError, audit_claims, load
from symfish.algebra.expressions import symbol
from symfish.cli import main

PAPERS = Path(__file__).parent / "unmarked"
GRAZING = r"""\begin{align}
\dot u &= a u (1-u/K) - b u v, \\
\dot v &= c u v - d v.
\end{align}
"""
EPIDEMIC = r"\[ \dot S = g - b S I - m S, \qquad \dot I = b S I - (m+k) I. \]"


@cache
def findings_of(name):
    return audit_claims(load(PAPERS / name), timeout=300).findings


def status_of(arguments):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    return stopped.value.code


@pytest.fixture
def written(tmp_path):
    def written(*parts):
        path = tmp_path / "p.tex"
        path.write_text("\n".join([r"\documentclass{article}\begin{document}", *parts, r"\end{document}"]))
        return path

    return written


@pytest.mark.parametrize("name", ["harvest.tex", "epidemic.tex"])
def test_each_planted_slip_is_blamed_on_its_line_and_nothing_else_is(name):
    lines = dict(enumerate((PAPERS / name).read_text().splitlines(), 1))
    for verdict, word in (("refuted", "% slip"), ("verified", "% true")):
        found = {f.claim.place.line for f in findings_of(name) if f.verdict == verdict}
        planted = {number for number, line in lines.items() if line.endswith(word)}
        assert planted == found if verdict == "refuted" else planted <= found


def test_a_slip_gets_the_right_formula_and_names_its_reading():
    refuted = {f.claim.place.line: f for f in findings_of("harvest.tex") if f.verdict == "refuted"}
    assert refuted[35].correction.summary == "`1 + x` should be `(1 + x)^2`"
    assert "entry (2, 1)" in refuted[35].claim.recognised.reading
    assert "(1, 1.6)" in refuted[66].correction.summary  # x = m/(c - m), y = (1 + x)(1 - x/k)


def test_what_is_not_checked_is_listed_with_a_reason():
    text = (PAPERS / "harvest.tex").read_text().splitlines()
    unchecked = {
        f.claim.place.line: f.claim.note for f in findings_of("harvest.tex") if f.verdict == "unchecked"
    }
    for words in ("If the fleet is licensed", r"\frac{m}{c-m} = \frac{k}{2}"):
        assert unchecked[1 + next(i for i, line in enumerate(text) if words in line)]


def test_a_missing_file_is_a_warning():
    assert any("no-such-file" in warning for warning in load(PAPERS / "epidemic.tex").warnings)


@pytest.mark.parametrize(
    ("system", "text", "reading"),
    [
        (GRAZING, r"A positive steady state solves \[ a(1-u/K) - b v = 0. \]", "nullcline"),
        (GRAZING, r"Im Gleichgewicht ist $u^* = d/c$.", "interior"),
        (GRAZING, r"Along the prey nullcline \[ \frac{dv}{du} = -\frac{a}{bK}. \]", "slope"),
        (GRAZING, r"Put $V = cu + bv$. Then \[ \dot V = acu(1-u/K) - bdv. \]", "for all values"),
        (GRAZING, r"Take $b = 1$. Then \[ (1-c)^2 + 4bc = (1+c)^2. \]", "b = 1"),
        (GRAZING, r"\[ \begin{vmatrix} -a-\lambda & -bK \\ 0 & cK-d-\lambda \end{vmatrix} = 0 \]", "v = 0"),
        (EPIDEMIC, r"With no infection \[ S^* = \frac{g}{m}. \]", "disease-free"),
        (EPIDEMIC, r"\[ \mathcal{R}_0 = \frac{bg}{m(m+k)} \]", "reproduction number"),
        (
            r"It is sprayed at rate $t$. \[ \frac{dA}{dt} = g - tA - gA \]",
            r"$A^* = \frac{g}{t+g}$",
            "equilibrium",
        ),
    ],
)
def test_a_formula_is_verified_under_the_reading_in_which_it_holds(written, system, text, reading):
    last = audit_claims(load(written(system, text))).findings[-1]
    assert last.verdict == "verified"
    assert reading in last.claim.recognised.reading


@pytest.mark.parametrize(
    "text",
    [
        r"The two stocks are equal where \[ u = v. \]",
        r"Suppose that $cK = 2d$.",
        r"\begin{theorem} Under hypothesis (H), $(K,0)$ is stable. \end{theorem}",
        r"\begin{theorem} If $\int_0^1 f(s)\,ds < d$, then $(K,0)$ is stable. \end{theorem}",
        r"Without grazers \[ \dot u = a u (1-u/K). \]",
        r"To first order \[ u^* \approx \frac{d}{c}\left(1 + \frac{b}{a}\right). \]",
    ],
)
def test_what_need_not_hold_is_not_refuted(written, text):
    assert not audit_claims(load(written(GRAZING, text))).count("refuted")


def test_a_slip_is_blamed_once(written):
    audit = audit_claims(
        load(
            written(
                GRAZING,
                r"At the interior equilibrium \[ v^* = \frac{a}{b}\left(1+\frac{d}{cK}\right), \]",
                r"and so \[ bv^* = a + \frac{ad}{cK}. \]",
            )
        )
    )
    assert [f.claim.place.line for f in audit.findings if f.verdict == "refuted"] == [7]


def test_the_main_system_is_the_one_spoken_of_and_the_others_are_kept(written):
    derivation = load(written(r"Recall \[ \dot z = \rho z. \] We study", GRAZING, r"Then $u^* = d/c$."))
    assert [[x.name for x in entry.model.states] for entry in derivation.entries.values()] == [
        ["u", "v"],
        ["z"],
    ]


def test_a_system_is_joined_across_displays_with_definitions_that_come_later(written):
    model = load(
        written(
            r"\begin{align} \frac{dA}{dt} &= G(A, B) - \lambda A \\",
            r"\frac{dB}{dt} &= \lambda A - m B \end{align}",
            r"where $\lambda = k C/N$. The spores follow \[ \frac{dC}{dt} = s B - n C. \]",
            r"We take \[ G(A, B) = g (A + B). \] Here $N(t) = A(t) + B(t)$.",
        )
    ).model
    A, B, C, g, k = map(symbol, "ABCgk")
    assert model.states == (A, B, C)
    assert (model.equations[A] - (g * (A + B) - k * C * A / (A + B))).simplify() == 0


def test_a_system_that_cannot_be_read_is_not_replaced_by_a_part_of_it(written):
    delayed = r"\begin{align} \dot x &= x - x y(t-\tau) \\ \dot y &= x y - y \\ \dot z &= y - z \end{align}"
    with pytest.raises(InputError, match="no system of ODEs could be read"):
        load(written("We study", delayed, r"where \[ \dot z = y - z. \]"))


def test_a_paper_with_no_system_says_so(written):
    with pytest.raises(InputError, match="no system of ODEs"):
        load(written(r"We know that \[ a^2 + b^2 = c^2. \]"))


def test_marks_override_guesses(written):
    path = written(
        "% symfish: model",
        GRAZING,
        r"At rest $u^* = c/d$.",
        "% symfish: claim given interior",
        r"\[ u = d/c \]",
    )
    assert [f.verdict for f in audit_claims(load(path)).findings] == ["verified"]


def test_the_terminal_opens_with_the_errors_and_json_has_each_reading(capsys):
    assert status_of(["audit", str(PAPERS / "harvest.tex")]) == 1
    said = capsys.readouterr().out
    assert said.rindex(": refuted") < said.index("Statements decided") < said.index(": verified")
    assert status_of(["audit", str(PAPERS / "harvest.tex"), "--json"]) == 1
    data = json.loads(capsys.readouterr().out)
    assert sorted(model["line"] for model in data["models"].values()) == [6, 9, 13]
    assert all(claim["reading"] or claim["reason"] for claim in data["claims"])
    assert {claim["file"] for claim in data["claims"]} == {"harvest.tex"}


def test_the_review_has_each_formula_in_order_as_text(written, tmp_path):
    path = written(GRAZING, r"Then $u^* = d/c$.", r"Also \[ \int \text{<script>} = 1. \]")
    assert status_of(["report", str(path), "-o", str(tmp_path / "review.html")]) == 0
    page = (tmp_path / "review.html").read_text()
    assert page.index("line 7") < page.index("line 8") < page.index("&lt;script&gt;")
    assert "{<script>}" not in page


def test_the_draft_has_the_same_verdicts(tmp_path):
    paper = shutil.copy(PAPERS / "harvest.tex", tmp_path)
    assert status_of(["init", str(tmp_path / "new"), "--from", str(paper)]) == 0
    drafted = audit_claims(load(tmp_path / "new/derivations/harvest.toml")).findings
    assert [f.verdict for f in drafted] == [f.verdict for f in findings_of("harvest.tex")]


def test_a_slip_is_not_excused_by_a_point_at_which_its_term_vanishes(written):
    matrix = r"\[ J = \begin{pmatrix} a-2au/K-bv & -bu \\ -cv & cu-d \end{pmatrix} \]"
    (finding,) = audit_claims(load(written(GRAZING, matrix))).findings
    assert finding.correction.summary == "`-c*v` should be `c*v`"
