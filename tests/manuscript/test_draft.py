import re
import tomllib

from symfish.algebra.expressions.real_forms import symbol
from symfish.language.printing.plain_text import plain
from symfish.project.loading import load
from symfish.project.start import start_project


def test_an_unmarked_manuscript_gives_drafts_and_a_list_of_the_rest(paper, tmp_path):
    model = load(paper).model
    for file in paper.parent.rglob("*.tex"):
        file.write_text(re.sub(r"(?m)^% symfish.*$", "%", file.read_text()))
    started = start_project(tmp_path / "new", paper)
    tomllib.loads(started.written[0].read_text())
    derivation = load(started.written[0])
    claims = derivation.claims
    assert derivation.model.equations == model.equations
    assert derivation.model.values == model.values
    (star,) = (c for c in claims if c.statement and plain(c.statement.tree) == "x = b*mu/(epsilon*a + mu)")
    assert plain(star.given.tree).startswith("interior")
    line = 1 + next(i for i, text in enumerate(paper.read_text().splitlines()) if "\\int" in text)
    assert any(c.where.endswith(f"line {line}") and "integrals" in c.note for c in claims)


def test_the_papers_own_system_is_preferred_to_one_that_it_recalls(tmp_path):
    (tmp_path / "p.tex").write_text(
        r"""Recall \[ \dot u = \rho u. \] \section{Our model} We study
\[ x' = rx - f(x)y \] and \[ y' = f(x)y - my, \] where $f(x) = ax$ is the response and $m > 0$. Then
\[ x^* = m/a \] and \[ y^* = r/a. \]"""
    )
    started = start_project(tmp_path / "new", tmp_path / "p.tex")
    derivation, (x, y, a, m) = load(started.written[0]), map(symbol, "xyam")
    assert derivation.model.equations[y] == a * x * y - m * y
    assert len(derivation.claims) == 2
    assert derivation.entries["system-1"].model.states == (symbol("u"),)


def test_a_marked_manuscript_is_pointed_to_and_not_copied(paper, tmp_path):
    started = start_project(tmp_path / "new", paper)
    assert tomllib.loads(started.written[0].read_text()) == {"manuscript": "../../paper/paper.tex"}
    assert [claim.id for claim in load(started.written[0]).claims] == [
        claim.id for claim in load(paper).claims
    ]
