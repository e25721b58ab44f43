"""Control problems with known answers. Each computed control is also perturbed, in separate arithmetic."""

import json
import re
from functools import cache

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import symfish
from symfish.algebra.expressions import symbol
from symfish.analysis.control import optimal_path
from symfish.errors import AnalysisError, InputError
from symfish.report import to_json, to_latex, to_terminal
from symfish.report.views import to_html

STOCK = """equations = "x' = r x (1 - x/K) - q E x"
values = { r = 0.5, K = 100, q = 0.01, p = 10, c = 2, delta = 0.05 }
"""
PROFIT = 'controls = ["E"], maximise = "(p q x - c) E", discount = "delta"'
MODELS = {
    "owner": (STOCK, PROFIT),
    "capped": (STOCK, PROFIT + ", bounds = { E = [0, 10] }"),
    "season": (STOCK + "initial = { x = 90 }", PROFIT + ", horizon = 2, bounds = { E = [0, 60] }"),
    "tax": (
        STOCK.replace("\"x'", '["E\' = ((p - tau) q x - c) E/5", "x\'').replace('E x"', 'E x"]'),
        'controls = ["tau"], maximise = "exp(-delta t) (p q x - c) E"',
    ),
    "utility": (
        'equations = "x\' = x (1 - x) - h"',
        'controls = ["h"], maximise = "log(h) + log(x)", discount = 0.2',
    ),
    "allee": (
        STOCK.replace("r x (1", "0.4 r x (x/10 - 1) (1"),
        PROFIT,
    ),
    "regulator": (
        "equations = \"x' = u\"\nreal = ['x', 'u']\ninitial = { x = 1 }",
        'controls = ["u"], minimise = "x^2 + u^2", horizon = 1, terminal = "x^2/2"',
    ),
    "vaccine": (
        """equations = ["S' = 0.02 - 0.6 S I - 0.02 S - u S", "I' = 0.6 S I - 0.12 I"]
initial = { S = 0.95, I = 0.05 }""",
        'controls = ["u"], minimise = "I + 5 u^2", horizon = 30, bounds = { u = [0, 0.2] }',
    ),
    "campaign": (
        """equations = ["S' = -S I/2 - u S", "I' = S I/2 - 0.15 I"]\ninitial = { S = 0.9, I = 0.05 }""",
        'controls = ["u"], minimise = "I + 2 u", horizon = 40, bounds = { u = [0, 0.9] }',
    ),
}
x, E, tau, r, K, q, p, c, delta = map(symbol, ["x", "E", "tau", "r", "K", "q", "p", "c", "delta"])
AT = {r: 0.7, K: 80, q: 0.02, p: 6, c: 3, delta: 0.1}
CLARK = K / 4 * (1 + c / (p * q * K) - delta / r)
CLARK += sympy.sqrt(CLARK**2 + c * delta * K / (2 * p * q * r))


@pytest.fixture(scope="module")
def problem_of(tmp_path_factory):
    def load(model, control):
        file = tmp_path_factory.mktemp("control") / "problem.toml"
        file.write_text(f"[model]\n{model}\ncontrol = {{ {control} }}\n")
        return symfish.load(file).entries["model"].control

    return load


@pytest.fixture(scope="module")
def solved(problem_of):
    return cache(lambda name: symfish.analyse_control(problem_of(*MODELS[name])))


def words(result):
    return " ".join(str(to_terminal(result)).split())


def same(found, expected):
    return all(float((found - expected).subs(AT).subs(x, v)) == pytest.approx(0, abs=1e-9) for v in (7, 31))


def objective(problem, control, start, horizon):
    """To be maximised, for one control that is a function of time."""
    states, time, numbers = problem.model.states, problem.time, dict(problem.model.values)
    weight = problem.sense * (1 if problem.present_value else sympy.exp(-problem.discount * time))
    rates = [value.subs(numbers) for value in (*problem.model.rates, weight * problem.integrand)]
    field = sympy.lambdify([time, states, *problem.controls], rates)
    run = solve_ivp(
        lambda t, y: field(t, y[:-1], control(t)),
        (0, horizon),
        [*start, 0],
        rtol=1e-8,
        atol=1e-10,
        max_step=1,
    )
    assert run.success
    end = {time: horizon, **numbers, **dict(zip(states, run.y[:, -1], strict=False))}
    return run.y[-1, -1] + float((weight * problem.terminal).subs(end))


def test_the_golden_rule_and_its_limits(solved):
    found = solved("owner")
    ((law,), (family,)) = found.laws, found.steady
    assert law.kind == "linear"
    assert (law.singular.order, law.singular.is_met) == (1, True)
    assert same(law.singular.control, r * (1 - x / K) / q)
    assert [same(root, CLARK) for root in family.roots] == [True]
    assert [bool(family.condition.subs(c, cost).subs(AT)) for cost in (9.5, 9.7)] == [True, False]
    rule = family.golden_rule
    assert same(rule.growth, r * x * (1 - x / K))
    assert same(rule.patient, (K + c / (p * q)) / 2)
    assert same(rule.impatient, c / (p * q))
    assert "the stock of open access" in words(found)


def test_a_tax_in_present_value_gives_the_owners_stock(solved):
    found = solved("tax")
    ((law,), (family,)) = found.laws, found.steady
    assert (law.singular.order, law.singular.is_met) == (2, True)
    assert same(family.values[tau], p - c / (q * x))
    assert [same(root, CLARK) for root in family.roots] == [True]
    assert "present-value Hamiltonian" in words(found)


def test_only_concavity_makes_an_optimum(solved):
    verdicts = {
        name: [
            (point.is_optimal, point.is_excluded)
            for point in solved(name).at_values.points
            if not point.outside
        ]
        for name in ("owner", "utility", "tax", "allee")
    }
    assert verdicts["owner"] == verdicts["utility"] == [(True, False)]
    assert verdicts["tax"] == [(False, False)]
    assert sorted(verdicts["allee"]) == [(False, False), (False, True)]
    assert "only necessary" in words(solved("tax"))
    assert "only necessary" in words(solved("vaccine"))
    assert solved("utility").at_values.points[0].values[x] == sympy.Rational(3, 5)


@pytest.mark.parametrize("name", ["owner", "tax", "utility"])
def test_no_nearby_control_beats_a_steady_optimum(solved, name):
    problem, (point,) = solved(name).problem, solved(name).at_values.points
    start, best = (
        [float(point.values[s]) for s in problem.model.states],
        float(point.values[problem.controls[0]]),
    )

    def payoff(size, wave):
        return objective(problem, lambda t: best * (1 + size * np.exp(-t / 3) * wave(t)), start, 300)

    rivals = [payoff(size, wave) for size in (-0.03, 0.03) for wave in (np.cos, np.sin)]
    assert max(rivals) < payoff(0, np.cos)


@pytest.mark.parametrize("name", ["regulator", "vaccine", "season", "campaign"])
def test_no_nearby_control_beats_a_path(solved, name):
    problem, path = solved(name).problem, solved(name).path
    ((u, ends),), end = problem.bounds.items(), path.times[-1]
    start, row = [path.values[s][0] for s in problem.model.states], np.array(path.values[u])

    def payoff(size, turns):
        def control(t):
            held = path.times[np.searchsorted(path.times, t, "right") - 1] if path.method == "direct" else t
            bump = size * np.abs(row).max() * np.cos(turns * np.pi * t / end)
            return min(max(np.interp(held, path.times, row) + bump, float(ends[0])), float(ends[1]))

        return objective(problem, control, start, end)

    best = payoff(0, 0)
    assert best == pytest.approx(problem.sense * path.objective, rel=1e-4)
    assert all(payoff(size, turns) <= best + 1e-7 * abs(best) for size in (-0.05, 0.05) for turns in (0, 3))


def test_the_regulator_agrees_with_riccatis_equation(solved):
    found = solved("regulator")
    assert found.path.objective == pytest.approx(np.tanh(1 + np.arctanh(0.5)), rel=1e-6)
    assert found.sufficiency.theorem == "Mangasarian"
    assert "lambda = x at t = 1" in words(found)


def test_the_vaccination_path_agrees_with_the_reference(solved, shared):
    cases = json.loads((shared / "cases/reference/control.json").read_text())["cases"]
    expected, path = next(case["solution"] for case in cases if "solution" in case), solved("vaccine").path
    rows = {name.name: row for name, row in path.values.items()}
    found = {
        "cost": path.objective,
        "cost_without_control": path.idle_objective,
        "lambda_1(0)": rows["costate(S)"][0],
        "lambda_2(0)": rows["costate(I)"][0],
        "S(30)": rows["S"][-1],
        "I(30)": rows["I"][-1],
    }
    assert found == pytest.approx({key: expected[key] for key in found}, rel=1e-6)
    assert [path.phases[0].until] == pytest.approx(expected["leaves_upper_bound_at"], rel=1e-4)
    for time, value in expected["u"].items():
        assert np.interp(float(time), path.times, rows["u"]) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("page", "language"), [("economics", "toml"), ("control", "toml"), ("control", "latex")]
)
def test_the_manuals_examples_hold(root, tmp_path, page, language):
    blocks = re.findall(rf"```{language}\n(.*?)```", (root / f"docs/{page}.md").read_text("utf-8"), re.DOTALL)
    file = tmp_path / f"example.{language.removeprefix('la')}"
    file.write_text(next(block for block in blocks if "control" in block))
    assert {finding.verdict for finding in symfish.audit_claims(symfish.load(file)).findings} == {"verified"}


def test_every_format(solved):
    assert "u = min(1/5, max(0, lambda_S*S/10))" in words(solved("vaccine"))
    assert "numerical result" in words(solved("vaccine"))
    for name in ("owner", "vaccine"):
        assert "<math" in to_html(solved(name))
        assert "costate(" not in to_latex(solved(name), fragment=True)
        assert json.loads(to_json(solved(name)))["laws"]


def test_no_interior_optimum_is_said(solved, problem_of):
    assert "there is no interior steady optimum" in words(solved("capped"))
    for integrand, message in (("x", "no interior steady optimum"), ("x + u^2", "no interior optimum")):
        control = f'controls = ["u"], maximise = "{integrand}", discount = "d", bounds = {{ u = [0, 1] }}'
        found = symfish.analyse_control(problem_of('equations = "x\' = x (1 - x - u)"', control))
        assert message in words(found)
        assert not found.steady


def test_a_linear_control_needs_bounds_for_a_path(problem_of):
    with pytest.raises(AnalysisError, match="two finite"):
        optimal_path(problem_of(STOCK, PROFIT + ", horizon = 5"))


@pytest.mark.parametrize(
    ("control", "message"),
    [
        ('controls = ["x"], maximise = "x"', "x is a state, and a control must be a parameter"),
        ('controls = ["h"], maximise = "x"', "h is no parameter"),
        ('controls = ["E"]', "`maximise` is missing"),
        ('controls = ["E"], maximise = "x", minimise = "E"', "one objective"),
        ('controls = ["E"], maximise = "x", bounds = { E = [2, 1] }', "range is empty"),
        ('controls = ["E"], maximise = "x", horizon = "E"', "cannot depend on the control"),
        ('controls = ["E"], maximise = "x", terminal = "x"', "no end state"),
        ('controls = ["E"], maximise = "x exp(-t)", discount = 1', "discounted twice"),
        ('controls = ["E"], maximise = "x", costates = ["E"]', "has a meaning already"),
    ],
)
def test_faults_are_named(problem_of, control, message):
    with pytest.raises(InputError, match=message):
        problem_of('equations = "x\' = x (1 - x - E)"', control)
