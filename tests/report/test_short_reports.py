"""A report opens with its findings, says a thing once, and holds what it is asked to."""

import re
from dataclasses import replace

import pytest

import symfish
from symfish.cli.reading import with_contents
from symfish.report import derive_all, to_latex, to_markdown, to_terminal
from symfish.report.views import to_html

FILE = """title = "Grazing"
[model]
equations = ["u' = a u (1 - u/K) - b u v", "v' = c u v - d v"]

[models.unit]
from = "model"
set = { a = 1, c = 1 }

[models.twin]
equations = ["u' = a u (1 - u/K) - b u v", "v' = 2 v (c u - d)"]

[models.other]
equations = ["u' = a u (1 - u/K) - b u v", "v' = c u v - 2 d v"]

[[claim]]
id = "one"
where = "Theorem 1"
given = "b > 0"
says = "count(interior) = 1"
impact = "conclusion"

[[claim]]
id = "slip"
says = "J[2,1] = -c v"
impact = "harmless"

[[claim]]
id = "trace"
given = "interior"
says = "trace(J) = -a u/K"
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("grazing") / "grazing.toml"
    path.write_text(FILE)
    derivation = symfish.load(path)
    return derive_all(derivation, audit=symfish.audit_claims(derivation))


def asking(results, sections="", proofs=False):
    return replace(results, derivation=with_contents(results.derivation, sections, proofs))


def sections_of(results):
    opening, *parts = re.split(r"(?m)^## ", to_markdown(results))
    return opening, *parts


def test_the_first_page_has_the_results_and_the_errors_that_change_a_conclusion(results):
    opening = sections_of(results)[0]
    assert "$R_{0} = Kc/d$" in opening
    assert "**Theorem 1.** Claimed: if $b > 0$, then there is exactly one interior equilibrium." in opening
    assert re.search(r"It is true if also \$\\boxed\{(d < Kc|Kc > d)\}", opening)
    assert "J_{21}" not in opening


def test_a_special_case_and_a_twin_repeat_nothing_and_another_model_is_analysed(results):
    _, main, unit, twin, other, _ = sections_of(results)
    assert "holds here too" in unit
    assert not re.search("Jacobian|Nullclines|Proof", unit)
    assert "Transcritical" in main
    assert re.search("same as in the model.*the reproduction number, the conditions for bifurcations", twin)
    assert "Transcritical" not in twin
    assert "Transcritical" in other
    assert "same as in" not in other


def test_a_value_outside_the_parents_range_is_no_special_case(tmp_path):
    (tmp_path / "m.toml").write_text(
        """[model]\nequations = "x' = r x - x^2"\n[models.free]\nfrom = "model"\nreal = ["r"]\n"""
    )
    assert "holds here too" not in to_markdown(derive_all(symfish.load(tmp_path / "m.toml")))


def test_sections_are_chosen_by_a_flag_or_by_the_file(results, tmp_path):
    usual, full, few = (to_markdown(asking(results, names)) for names in ("", "all", "stability,errors"))
    assert ("Rescaling" in usual, "Rescaling" in full) == (False, True)
    assert full.count("At any point the Jacobian") == 4
    assert "Equilibria" in few  # it names them
    assert not re.search("Nullclines|Main results|Verified claims|Transcritical", few)
    (tmp_path / "m.toml").write_text(FILE + '[report]\nsections = ["stability", "errors"]\nproofs = true\n')
    assert (
        symfish.load(tmp_path / "m.toml").contents
        == asking(results, "stability,errors", True).derivation.contents
    )
    with pytest.raises(symfish.InputError, match="Did you mean stability"):
        asking(results, "stabilty")


def test_proofs_fold_away_on_the_web_and_are_an_option_in_print(results, typeset):
    results = results.with_proofs()
    assert re.search(
        r'<details class="proof"><summary>Proof</summary><p>The hypotheses give', to_html(results)
    )
    assert "The hypotheses give" not in to_latex(results)
    printed = typeset(to_latex(asking(results, proofs=True)))
    assert printed.complaints == []
    assert "The hypotheses give" in printed.text
    assert "null vectors" in printed.text


@pytest.mark.parametrize("sections", ["", "counts"])
def test_every_label_of_the_full_report_can_be_cited_in_a_short_one(results, typeset, sections):
    labels = re.findall(r"\\label\{([^}]*)\}", to_latex(asking(results, "all"), fragment=True))
    twins = (f"grazing:eq:{name}:only-u:transcritical:condition" for name in ("model", "twin"))
    cited = r"SAME \ref{%s} \ref{%s} " % tuple(twins) + " ".join(rf"\ref{{{label}}}" for label in labels)  # noqa: UP031
    part = to_latex(asking(results, sections), fragment=True)
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}\input{part}\raggedright "
    printed = typeset(start + cited + r"\end{document}", part=part)
    assert printed.complaints == []
    assert sections or re.search(r"SAME (\d+) \1 ", printed.text)


def test_the_released_templates_still_serve(results, root, typeset):
    templates = root / "tests/compatibility/templates-1"
    assert typeset(to_latex(asking(results.with_proofs(), proofs=True), templates=templates)).complaints == []


def test_print_shows_what_the_terminal_does(results, capsys):
    model = results.derivation.model
    for result in (model, results.audit, results.audit.findings[1], results.models[0].analysis):
        print(result)
        assert capsys.readouterr().out == str(to_terminal(result))
    assert "correction:     J[2, 1] = c*v" in str(results.audit)
    assert repr(model) != str(model)


def report_on(tmp_path, text, model=None):
    (tmp_path / "m.toml").write_text(text)
    return to_markdown(derive_all(symfish.load(tmp_path / "m.toml"), model=model))


def test_a_made_model_states_its_own_signs_and_values_and_needs_its_parent(tmp_path):
    text = """[model]\nequations = "x' = a x - x^3"\nvalues = { a = 1 }\n[models.free]\nfrom = "model"\n"""
    made = report_on(tmp_path, text + 'real = ["x", "a"]\nvalues = { a = 3 }\n', "free").partition("“free”")
    assert "We start from the model (1)" in made[2]
    assert "$x$ and $a$ are real" in made[2]
    assert "$a = 3$" in made[2]
    assert "Equilibria" not in made[0]


def test_another_choice_of_new_infections_is_no_special_case(tmp_path):
    text = """[model]\nequations = ["S' = L - b S I - m S", "E' = b S I - k E", "I' = s E - g I"]\n"""
    text += """[models.alt]\nfrom = "model"\nnew_infections = { E = "b S I", I = "s E" }\n"""
    made = report_on(tmp_path, text).partition("“alt”")[2]
    assert "holds here too" not in made
    assert r"\sqrt" in made


def test_an_error_on_the_first_page_names_its_model(results):
    assert "Claimed:" in sections_of(results)[0]
    findings = list(results.audit.findings)
    findings[0] = replace(findings[0], claim=replace(findings[0].claim, model="other"))
    opening = sections_of(replace(results, audit=replace(results.audit, findings=tuple(findings))))[0]
    assert re.search(r"Claimed for model \([2-9]\d*\):", opening)


def test_a_model_that_stands_alone_refers_to_no_other(tmp_path):
    assert "as before" not in report_on(tmp_path, FILE, "twin")
