import os
import subprocess
import sys

import mpmath
import pytest
import sympy

from symfish.algebra.expressions.real_forms import symbol
from symfish.analysis.reductions.closed_solutions import check_solution, closed_form
from symfish.analysis.summary.unasked import survey
from symfish.readers.text import parse_model

t = symbol("t")


@pytest.mark.parametrize(
    ("rate", "kind", "solution", "limit"),
    [
        ("r*x*(1 - x/K)", "logistic", "K*x_0/(x_0 + (K - x_0)*exp(-r*t))", "K"),
        ("a - b*x", "linear", "a/b + (x_0 - a/b)*exp(-b*t)", "a/b"),
        ("-k*x^2", "logistic", "x_0/(1 + k*x_0*t)", "0"),
        ("r*x*log(K/x)", "Gompertz", "K*(x_0/K)^exp(-r*t)", "K"),
        (
            "a*x^(2/3) - b*x",
            "Bernoulli",
            "(a/b + (x_0^(1/2))^(2/3)*exp(-b*t/3) - a/b*exp(-b*t/3))^3",
            "(a/b)^3",
        ),
    ],
)
def test_textbook_solutions(rate, kind, solution, limit, formula, same):
    found = closed_form(parse_model(f"x' = {rate}"))
    point = {s: sympy.Rational(i + 2, 3) for i, s in enumerate(map(symbol, ["x_0", "t", *"rKabk"]))}
    assert found.kind == kind
    assert float(found.cases[0].value.xreplace(point)) == pytest.approx(
        float(formula(solution).xreplace(point))
    )
    assert same(found.limits[0].value, limit)


@pytest.mark.parametrize(
    "rate",
    ["r*x*(1 - (x/K)^z)", "r*x*(1 - x/K) - h*x", "x - x^3", "x*(h - r*log(x))", "h*x - r*x + K", "-h*x^3"],
)
@pytest.mark.parametrize("h", [1, 2, 3])
def test_the_case_that_applies_agrees_with_integration(rate, h):
    model = parse_model(f"x' = {rate}")
    point = {
        symbol(name): sympy.Rational(v) for name, v in {"r": 2, "K": 3, "z": 1.5, "h": h, "x_0": 0.5}.items()
    }
    point[t] = sympy.Rational(1, 2)
    (case,) = (case for case in closed_form(model).cases if case.condition.xreplace(point))
    function = sympy.lambdify(model.states, model.rates[0].xreplace(point), "mpmath")
    expected = mpmath.odefun(lambda _, x: function(x), 0, 0.5, tol=1e-9, degree=8)(0.5)
    assert float(case.value.xreplace(point)) == pytest.approx(float(expected), rel=1e-7)


def test_a_quadratic_harvest_is_logistic_with_a_smaller_capacity(same):
    found = closed_form(parse_model("N' = r*N*(1 - N/K) - q*E*N^2"))
    assert same(found.textbook, "K_0*N_0/(N_0 + (K_0 - N_0)*exp(-r*t))")
    assert same(found.abbreviations[symbol("K_0")], "r*K/(r + q*E*K)")


def test_the_limit_depends_on_the_harvest():
    found = closed_form(parse_model("x' = x*(1 - x) - h*x"))
    for h, limit in ((sympy.Rational(1, 4), sympy.Rational(3, 4)), (1, 0), (2, 0)):
        point = {symbol("h"): sympy.S(h), found.start: sympy.S.One}
        assert [c.value.xreplace(point) for c in found.limits if c.condition.xreplace(point)] == [limit]


def test_a_formula_ends_when_the_tank_is_empty():
    (case,) = closed_form(parse_model("x' = -sqrt(x)")).cases
    assert [bool(case.condition.xreplace({symbol("x_0"): 1, t: time})) for time in (1, 3)] == [True, False]


@pytest.mark.parametrize("equations", ["x' = x*(1 - x) - h", "x' = sin(x)", "x' = t*x", "x' = y\ny' = -x"])
def test_other_models_have_none(equations):
    assert closed_form(parse_model(equations)) is None


def test_a_printed_solution_is_checked(formula, statement, same):
    model = parse_model("N' = r*N*(1 - N/K)")
    right = check_solution(model, formula("B*K*exp(r*t)/(1 + B*exp(r*t))"), t, statement("B > 0"))
    assert right.solves is True
    assert same(right.initial, "B*K/(1 + B)")
    assert right.limit == symbol("K")
    wrong = check_solution(model, formula("B*K*exp(-r*t)/(1 + B*exp(-r*t))"), t, statement("B > 0"))
    assert (wrong.solves, wrong.limit) == (False, 0)
    # With B = 0 the formula is 0 for ever, so no one limit holds.
    assert check_solution(model, right.formula, t, statement("B >= 0")).limit is None


def test_the_survey_gathers_what_applies(enzyme):
    found = survey(enzyme)
    assert len(found.conservation.totals) == 2
    assert len(found.scaling.model.parameters) == 1
    assert (found.dulac, found.solution, found.unfinished) == (None, None, ())
    assert survey(parse_model("x' = r*x*(1 - x/K)")).solution.kind == "logistic"


def test_a_part_that_is_stopped_says_so(price):
    assert "The search for a scaling did not finish in 1e-09 s." in survey(price, timeout=1e-9).unfinished


HASHED = """
from symfish.algebra.expressions import symbol
from symfish.analysis.reductions import aggregate
from symfish.analysis.summary import survey
from symfish.readers.text import parse_model

model = parse_model([
    "n_1' = (b*n_2 - a*n_1)/epsilon + r_1*n_1*(1 - n_1) - q*n_1*E",
    "n_2' = (a*n_1 - b*n_2)/epsilon + r_2*n_2*(1 - n_2)",
    "E' = E*(q*n_1 - c)",
])
reduction = aggregate(model, small=symbol("epsilon"))
print(reduction, survey(reduction.model))
"""


def test_results_do_not_depend_on_hashing():
    command = [sys.executable, "-c", HASHED]
    outputs = [
        subprocess.run(
            command, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True, check=True
        ).stdout
        for seed in ("1", "2")
    ]
    assert b"Dulac's criterion" in outputs[0]
    assert outputs[0] == outputs[1]
