"""The steps of a proof are true, and a second solver, cvc5, agrees with what is written out for it."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
import sympy

from symfish import audit_claims, load
from symfish.algebra.expressions import symbol
from symfish.audit import Finding, proofs_of, scripts_of
from symfish.language.printing import plain
from symfish.project import write_scripts

CVC5 = """
import sys, cvc5
parser = cvc5.InputParser(solver := cvc5.Solver(cvc5.TermManager()))
parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, sys.stdin.read(), "script")
while not (command := parser.nextCommand()).isNull():
    print(command.invoke(solver, parser.getSymbolManager()), end="")
"""
MODEL = """[model]\nequations = ["n' = r n (1 - n/k) - q n E", "E' = E (p q n - c)"]\n"""
n, E, r, k, q, p, c = map(symbol, "nErkqpc")


def answer(script, seconds=60):
    try:
        done = subprocess.run(
            [sys.executable, "-c", CVC5],
            input=script,
            capture_output=True,
            text=True,
            timeout=seconds,
            check=True,
        )
    except subprocess.TimeoutExpired:
        return "unknown"
    return done.stdout.split()[0]


@pytest.fixture
def claimed(tmp_path):
    def claimed(says, given=""):
        keys = {"id": "a/b", "says": says, "given": given, "let": ["z"]}
        text = "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items() if value)
        (tmp_path / "m.toml").write_text(f"{MODEL}[[claim]]\n{text}")
        return load(tmp_path / "m.toml")

    return claimed


def as_verified(derivation):
    return [Finding(claim, "verified", "solver") for claim in derivation.claims]


def proof_of(derivation):
    return proofs_of(derivation, as_verified(derivation))["a/b"]


def test_an_identity_shows_what_was_put_in_and_the_common_value(claimed):
    proof = proof_of(claimed("trace(J) = -r n/k", "interior"))
    at_rest = {n: c / (p * q), E: r / q * (1 - c / (p * q * k))}
    assert proof.is_whole
    assert proof.put_in
    assert all(sympy.cancel((name - value).subs(at_rest)) == 0 for name, value in proof.put_in)
    assert sympy.cancel((proof.forms[0].value + r * n / k).subs(at_rest)) == 0


def test_an_equivalence_shows_the_factors_whose_signs_settle_it(claimed):
    proof = proof_of(claimed("rate(E) > 0 <=> n > c/(p q)", "E > 0"))
    assert (proof.is_whole, proof.script) == (True, "")
    assert {plain(form.sides[0]): sympy.cancel(form.value / (p * q * n - c)) for form in proof.forms} == {
        "rate(E)": E,
        "n - c/(p*q)": 1 / (p * q),
    }
    assert all(form.value.is_Mul for form in proof.forms)


def test_a_value_that_holds_at_only_some_of_the_points_is_not_put_in(claimed):
    assert not proof_of(claimed("n E (p q n - c) = 0", "equilibrium")).put_in


@pytest.mark.parametrize(
    "says", ["n^2 - n k + k^2 > 0", "count(z^2 = k, z) = 2", "rate(E) = E (p q n - c), no_cycles"]
)
def test_steps_that_do_not_settle_the_claim_say_so(claimed, says):
    assert not proof_of(claimed(says)).is_whole


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("n^2 - n k + k^2 > 0", "n^2 - 3 n k + k^2 > 0"),
        ("sqrt(n k) <= (n + k)/2", "sqrt(n k) <= (n + k)/3"),
        ("abs(z - 1)/k >= (z - 1)/k", "abs(z - 1)/(k - 1) >= (z - 1)/(k - 1)"),
        ("count(z^2 = k, z) <= 2", "count(z^2 = k, z) <= 1"),
        ("some(z > k, z)", "some(z^2 < -k, z)"),
        ("interior => stable", "equilibrium => stable"),
    ],
)
def test_a_script_is_unsatisfiable_exactly_if_its_claim_is_true(claimed, true, false):
    scripts = [next(scripts_of(d, as_verified(d)[0]))[1] for d in map(claimed, (true, false))]
    assert list(map(answer, scripts)) == ["unsat", "sat"]


def test_a_refuted_claim_has_a_script_for_its_correction_alone(claimed, tmp_path):
    derivation = claimed("E = (r/q) (1 + n/k)", "interior")
    assert write_scripts([derivation], [audit_claims(derivation)], tmp_path / "out") == 1
    assert answer((tmp_path / "out/a-b-correction.smt2").read_text()) == "unsat"


def test_the_second_solver_confirms_what_rests_on_the_first_in_the_five_papers(root):
    answers = []
    for path in sorted((root / "derivations").glob("*.toml")):
        recorded = json.loads((root / "generated" / path.stem / "audit.json").read_text(encoding="utf-8"))
        ids = {c["id"] for c in recorded["claims"] if (c["verdict"], c["method"]) == ("verified", "solver")}
        if not ids:
            continue
        derivation = load(path)
        derivation = replace(derivation, claims=tuple(c for c in derivation.claims if c.id in ids))
        answers += [
            answer(script, 1.5) for f in as_verified(derivation) for _, script in scripts_of(derivation, f)
        ]
    assert "sat" not in answers
    assert 2 * answers.count("unsat") > len(answers) > 10


def test_no_script_is_written_that_leaves_a_solver_nothing_to_check(claimed):
    derivation = claimed("sqrt(2) < 2")
    assert not list(scripts_of(derivation, as_verified(derivation)[0]))


def test_each_case_of_a_proof_on_the_long_run_has_its_condition(tmp_path):
    model = """[model]\nequations = ["x' = x (1 - x) - x y", "y' = y (x - d)"]\n"""
    (tmp_path / "m.toml").write_text(model + '[[claim]]\nsays = "permanent <=> d < 1"\n')
    cases = audit_claims(load(tmp_path / "m.toml")).findings[0].reason.split("Let ")[1:]
    assert len(cases) == 2
    assert all(("no interior equilibrium" in case) == case.startswith("`d - 1 >= 0`") for case in cases)
