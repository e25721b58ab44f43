"""Limit cycles against closed forms, and against values from AUTO-07p and SciPy's shooting."""

import doctest
import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import symfish
from symfish.cli import main

CASES = {c["id"]: c for c in json.loads((Path(__file__).parents[2] / "cases/cycles.json").read_text())}
TURN = 2 * math.pi


def search(equations, real="", vary=None, **values):
    model = symfish.parse_model(equations, values=values, real=real.split())
    return symfish.cycles(model, vary=vary, timeout=None)


def of_case(name, vary=None, **values):
    case = CASES[name]
    return search(case["equations"], " ".join(case["real"]), vary, **case["values"] | values)


def points(found):
    return [(point.type, pytest.approx(point.value, rel=1e-6)) for point in found.points]


@pytest.mark.parametrize("name", CASES)
def test_the_reference_models(name):
    case = CASES[name]
    found = of_case(name, {case["vary"]: case["range"]})
    for known in case["cycles"]:
        (cycle,) = (c for c in found.cycles if c.period == pytest.approx(known["period"], rel=1e-8))
        assert cycle.stable == known["stable"]
        assert_allclose(cycle.multipliers, known["multipliers"], rtol=2e-6)
        for own, given in ((cycle.min, known["min"]), (cycle.max, known["max"])):
            assert_allclose(list(own.values()), list(given.values()), rtol=1e-7)
    # Above its cascade the food chain's doubled cycles come back, and it has a second attractor.
    last = 2.4 if name == "hastings-powell" else math.inf
    assert [[kind, value] for kind, value in points(found) if value.expected < last] == case["points"]
    assert not found.complete


def test_a_stiff_cycle_and_its_tiny_multiplier():
    (cycle,) = of_case("van-der-pol", mu=10).cycles
    assert cycle.period == pytest.approx(19.07836957, rel=1e-8)
    assert cycle.multipliers[1] == pytest.approx(3.696378e-136, rel=1e-5, abs=0)


def test_a_prey_that_nearly_dies_out_keeps_its_digits():
    (cycle,) = of_case("rosenzweig-macarthur", K=40, m=0.2).cycles

    def logarithms(_, u):
        x, y = np.exp(u)
        return [1 - x / 40 - y / (1 + x), x / (1 + x) - 0.2]

    start = np.log(cycle.path[:, 0])
    run = solve_ivp(logarithms, (0, cycle.period), start, "DOP853", rtol=1e-11, atol=1e-11)
    assert_allclose(run.y[:, -1], start, atol=1e-6)
    assert min(cycle.min.values()) < 1e-90


def test_saddle_cycles_are_found_from_a_hopf_point_in_another_parameter():
    found = of_case("lorenz", rho=20)
    left, right = found.cycles[:2]
    assert left.period == pytest.approx(right.period)
    assert_allclose(list(left.min.values())[:2], [-value for value in right.max.values()][:2])
    assert not left.stable


def test_a_cycle_that_has_doubled_is_not_listed_again_as_two_turns():
    """The value of the doubling is AUTO's."""
    found = search(["x' = -y - z", "y' = x + y/5", "z' = 1/5 + z (x - c)"], "x y z", {"c": (2, 3.6)}, c=3.5)
    assert [cycle.stable for cycle in found.cycles] == [False, True]
    assert points(found) == [("period-doubling", 2.832445)]


def test_a_chaotic_attractor_gets_a_note_and_no_stable_cycle():
    found = of_case("lorenz", rho=28)
    assert found.cycles[0].period == pytest.approx(1.5586522107)  # Lorenz's shortest orbit
    assert not any(cycle.stable for cycle in found.cycles)
    assert "chaotic" in found.notes[0]


def test_a_centre_is_no_limit_cycle_and_a_spiral_has_none():
    rates = ["x' = x (1 - a x - y)", "y' = y (x - 1)"]
    centre, spiral = search(rates, "a", a=0), search(rates, "a", {"a": (0.1, 2)}, a=0.5)
    assert not centre.cycles
    assert "centre" in centre.notes[0]
    assert (spiral.cycles, spiral.points, spiral.notes) == ((), (), ())


def test_an_isola_with_no_hopf_point_and_no_cycle_at_the_values():
    growth = "(1/4 - (x^2 + y^2 - 1)^2 - (m - 2)^2)"
    found = search([f"x' = x {growth} - y", f"y' = y {growth} + x"], "x y", {"m": (0.5, 4)}, m=1)
    assert not found.cycles
    assert points(found) == [("fold", 1.5), ("fold", 2.5)]
    assert [branch.ends for branch in found.branches] == [("closed", "closed")]


def test_a_torus_point():
    """In polar form the cycle is the equilibrium z = 1/2 of a plane, whose trace is a - 1/4."""
    rates = ["x' = (z - 1/2) x - 3 y", "y' = 3 x + (z - 1/2) y", "z' = 1 + a z - z^3/3 - x^2 - y^2"]
    found = search(rates, "x y z", {"a": (0.1, 0.4)}, a=0.2)
    (cycle,) = found.cycles
    exponents = np.roots([1, 0.05, 2 * (1.1 - 1 / 24)]) * TURN / 3
    assert_allclose(np.sort_complex(cycle.multipliers[1:]), np.sort_complex(np.exp(exponents)), rtol=1e-7)
    assert points(found) == [("torus", 0.25)]


def test_a_species_invades_a_cycle_where_its_mean_growth_is_zero():
    """On the unit circle x^2 has the mean 1/2, and inside the domain z has the mean 1/2 - d."""
    rates = ["x' = x (1 - x^2 - y^2) - y", "y' = y (1 - x^2 - y^2) + x", "z' = z (x^2 - d - z)"]
    found = search(rates, "x y", {"d": (0.2, 0.8)}, d=0.3)
    without, inside = found.cycles
    assert (without.stable, inside.stable) == (False, True)
    assert without.multipliers[1] == pytest.approx(math.exp(0.2 * TURN))
    assert list(inside.mean.values()) == pytest.approx([0, 0, 0.2])
    assert points(found) == [("branch", 0.5)]


def test_a_saddle_node_on_the_cycle():
    """On the unit circle the angle moves at the rate w - sin, so the period is 2 pi/sqrt(w^2 - 1)."""
    rates = ["x' = x (1 - x^2 - y^2) - y (w - y)", "y' = y (1 - x^2 - y^2) + x (w - y)"]
    found = search(rates, "x y", {"w": (0.5, 3)}, w=2)
    assert [cycle.period for cycle in found.cycles] == pytest.approx([TURN / math.sqrt(3)])
    assert points(found) == [("homoclinic", 1)]
    assert found.points[0].note == "saddle-node on the cycle"


def test_a_cycle_across_corners():
    (cycle,) = search(["x' = y - x + 2 max(-1, min(1, x))", "y' = -x"], "x y").cycles

    def field(_, u):
        return [u[1] - u[0] + 2 * np.clip(u[0], -1, 1), -u[0]]

    corners = [lambda _, u: abs(u[0]) - 1]
    run = solve_ivp(field, (0, cycle.period), cycle.path[:, 0], rtol=1e-10, atol=1e-10, events=corners)
    assert_allclose(run.y[:, -1], cycle.path[:, 0], atol=1e-6)
    crossings = run.t_events[0]
    half = crossings[1] - crossings[0]
    within = 2 * half if (abs(cycle.path[0, 0]) > 1) else cycle.period - 2 * half
    assert cycle.multipliers[1] == pytest.approx(math.exp(2 * within - cycle.period), rel=1e-5)


def test_a_cycle_across_a_jump_has_no_multipliers():
    """Each half turn is that of a damped oscillator, whose frequency is sqrt(15)/4."""
    found = search(["x' = y", "y' = sign(y) - x - y/2"], "x y")
    (cycle,) = found.cycles
    assert cycle.period == pytest.approx(4 * TURN / math.sqrt(15))
    assert max(cycle.max.values()) == pytest.approx(1 / math.tanh(TURN / 4 / math.sqrt(15)))
    assert (cycle.multipliers, cycle.stable, "jump" in found.notes[0]) == ((), True, True)


def test_a_cycle_just_at_its_fold_is_called_neither_stable_nor_unstable():
    found = search(["x' = -x (x^2 + y^2 - 1)^2 - y", "y' = -y (x^2 + y^2 - 1)^2 + x"], "x y")
    assert not found.cycles
    assert "second multiplier 1" in found.notes[0]


def test_what_is_refused_or_needs_no_search():
    assert search("x' = x (1 - x)").complete
    with pytest.raises(symfish.InputError, match="autonomous"):
        search(["x' = y", "y' = sin(t) - x"], "x y")
    with pytest.raises(symfish.InputError, match="one parameter"):
        of_case("rosenzweig-macarthur", {"K": (2, 8), "r": (1, 2)})


def test_the_command_gives_a_fisherys_mean_catch(tmp_path, capsys, monkeypatch):
    """The effort y rests on average, so the mean catch is m/c times its mean."""
    monkeypatch.setattr("sys.unraisablehook", None)  # the command sets its own
    case, file = CASES["rosenzweig-macarthur"], tmp_path / "fishery.toml"
    file.write_text(
        f"[model]\nequations = {json.dumps(case['equations'])}\n"
        "values = { r = 1, a = 1, h = 1, c = 1, m = 0.5, K = 4 }\n"
        'fishery = { effort = "y", catch = "a x y/(h + x)" }\n'
    )

    def run(*flags):
        with pytest.raises(SystemExit, match="0"):
            main(["cycles", str(file), *flags])
        return capsys.readouterr().out

    found = json.loads(run("--json"))
    (cycle,) = found["cycles"]
    assert cycle["mean_catch"] == pytest.approx(cycle["mean"]["y"] / 2, rel=1e-8)
    assert (found["complete"], cycle["stable"], "points" in found) == (False, True, False)
    text = " ".join(run("--vary", "K=2:8").split())
    assert all(words in text for words in ("18.436294", "Mean catch", "3 (Hopf point)", "Not complete"))


def test_the_example_in_the_manual(root):
    result = doctest.testfile(str(root / "docs" / "cycles.md"), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 3) == (0, True)
