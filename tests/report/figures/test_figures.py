"""What the figures draw, read back from their artists and compared with theory."""

import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose

from symfish.errors import InputError
from symfish.project.loading import load
from symfish.report.figures.captions import describe_figure
from symfish.report.figures.render import draw_figure, render_figure, save_figure

PRICE = """
equations = ["n' = n (1 - n/k) - n E", "E' = E (n (1 - n E) - c)"]
values = { c = 0.2, k = 4 }
define = { "C(n)" = "n^3/k - n^2 + n" }
"""
LOGISTIC = """
equations = "x' = r x (1 - x)"
parameters = { r = 'costs $5 or $6 \\foo 100% _ é' }
values = { r = 1 }
initial = { x = 0.1 }
"""
SCHAEFER = """
equations = "N' = N (1 - N/K) - E N"
parameters = ["K", "E", "C"]
values = { K = 10, C = 2, E = 1 }
"""


@pytest.fixture
def stated(tmp_path):
    """The derivation with this model and one figure, and that figure."""

    def read(model, figure):
        path = tmp_path / "figure.toml"
        path.write_text(f"[model]\n{model}\n[[figure]]\n{figure.replace('; ', chr(10))}\n", encoding="utf-8")
        derivation = load(path)
        return derivation, derivation.figures[0]

    return read


@pytest.fixture
def draw(stated):
    return lambda model, figure: draw_figure(*stated(model, figure)).axes


def points(axes, label):
    """All the finite points of the lines with this label, as rows x and y."""
    found = np.concatenate([line.get_xydata() for line in axes.lines if line.get_label() == label])
    return found[np.isfinite(found).all(axis=1)].T


def test_the_phase_plane_of_a_bistable_fishery(draw):
    (axes,) = draw(PRICE, 'kind = "phase"; starts = [{ n = 2, E = 1 }]')
    low, middle, high = np.sort(np.roots([5, -20, 20, -4]))
    assert_allclose(points(axes, "stable focus")[:, 0], [low, 1 - low / 4])
    assert_allclose(points(axes, "stable node")[:, 0], [high, 1 - high / 4])
    assert_allclose(points(axes, "saddle")[0], [0, middle, 4])
    n, E = points(axes, "$dn/dt = 0$")
    assert_allclose(n * (1 - n / 4 - E), 0, atol=1e-9)
    n, E = points(axes, "$dE/dt = 0$")
    assert_allclose(E * (n * (1 - n * E) - 0.2), 0, atol=1e-3)
    assert_allclose(points(axes, "orbit")[:, [0, -1]], [[2, high], [1, 1 - high / 4]], rtol=1e-5)
    assert len([c for c in axes.collections if hasattr(c, "levels")]) == 2


def test_the_separatrix_and_the_basins_of_a_symmetric_switch_are_divided_by_the_diagonal(draw):
    (axes,) = draw("""equations = ["u' = 3/(1 + v^2) - u", "v' = 3/(1 + u^2) - v"]""", 'kind = "phase"')
    u, v = points(axes, "separatrix")
    assert_allclose(u, v, atol=1e-3)
    assert u.min() < 0.02 < 3 < u.max()
    upper, lower = (Path(c.get_paths()[0].vertices) for c in axes.collections if hasattr(c, "levels"))
    assert upper.contains_points([(1, 1.1), (1.1, 1)]).tolist() == [True, False]
    assert lower.contains_points([(1, 1.1), (1.1, 1)]).tolist() == [False, True]


@pytest.mark.parametrize(("sign", "label"), [("+", "stable cycle"), ("-", "unstable cycle")])
def test_a_limit_cycle_is_found_and_fits_the_window(draw, sign, label):
    growth = "(9 - x^2 - y^2)/20"
    model = f"""equations = ["x' = -y {sign} x {growth}", "y' = x {sign} y {growth}"]\nreal = ["x", "y"]"""
    (axes,) = draw(model, 'kind = "phase"; basins = false')
    assert_allclose(np.hypot(*points(axes, label)), 3, rtol=1e-3)
    assert axes.get_xlim()[1] > 3


def test_a_diagram_shows_the_extremes_of_cycles_and_their_fold(draw):
    growth = "(m + x^2 + y^2 - (x^2 + y^2)^2)"
    model = f"""equations = ["x' = x {growth} - y", "y' = y {growth} + x"]\nreal = ["x", "y", "m"]"""
    (axes,) = draw(model, 'kind = "bifurcation"; vary = { m = [-1, 1] }; show = ["x"]')
    for label, sign in (("stable cycle", 1), ("unstable cycle", -1)):
        m, x = points(axes, label)
        assert_allclose(x**2, 0.5 + sign * np.sqrt(np.abs(0.25 + m)), atol=2e-3)
        assert x.min() < 0 < x.max()
    assert_allclose(points(axes, "fold of cycles"), [[-0.25] * 2, [-(0.5**0.5), 0.5**0.5]], rtol=1e-3)


def test_a_pole_is_no_nullcline_and_an_orbit_may_blow_up(draw):
    model = """equations = ["x' = tan(x) + x^2", "y' = y^2"]\nreal = ["x", "y"]"""
    figure = 'kind = "phase"; window = { x = [-0.5, 1.8], y = [-1, 3] }; starts = [{ x = 0, y = 1 }]'
    (axes,) = draw(model, figure)
    assert_allclose(points(axes, "$dx/dt = 0$")[0], 0, atol=1e-4)
    assert points(axes, "orbit")[1].max() > 50
    assert "numerical search" in axes.get_title("right")


def test_a_curve_of_equilibria_is_named(draw):
    (axes,) = draw("""equations = ["x' = x (1 - x - y)", "y' = y (1 - x - y)"]""", 'kind = "phase"')
    assert_allclose(points(axes, "curve of equilibria").sum(axis=0), 1)


def test_a_bifurcation_diagram_has_the_detached_branch_and_its_stability(draw):
    stock, _ = draw(PRICE, 'kind = "bifurcation"; vary = { k = [1, 8] }')
    assert_allclose(points(stock, "fold")[0], [1 + 4 * np.sqrt(10) / 5])
    k, n = points(stock, "stable")
    assert_allclose(n**3 / k - n**2 + n, 0.2, atol=1e-5)
    assert (3 * n**2 / k - 2 * n + 1 > -1e-2).all()
    assert n.min() < 0.3 < 6 < n.max()
    assert {line.is_dashed() for line in stock.lines if line.get_label() == "stable"} == {False}
    assert {line.is_dashed() for line in stock.lines if line.get_label() == "unstable"} == {True}


def test_a_centre_is_not_called_unstable(draw):
    prey, *_ = draw(
        """equations = ["x' = x (1 - y)", "y' = y (x - a)"]""", 'kind = "bifurcation"; vary = { a = [1, 2] }'
    )
    assert_allclose(*points(prey, "non-hyperbolic"))


def test_regions_show_the_cusp_and_the_counts(draw):
    (axes,) = draw(PRICE, 'kind = "regions"; vary = { k = [1, 8], c = [0, 0.5] }')
    assert_allclose(points(axes, "cusp")[:, 0], [3, 1 / 3])
    places = {text.get_text(): text.get_position() for text in axes.texts}
    assert set(places) == {"3 (1)", "5 (2)"}
    k, c = places["5 (2)"]
    assert np.isreal(np.roots([1 / k, -1, 1, -c])).all()


def test_a_series_for_each_value(draw):
    (axes,) = draw(LOGISTIC, 'kind = "series"; until = 5; each = { r = [0.5, 2] }; show = "x (1 - x)"')
    t, growth = points(axes, "$r = 0.5$")
    x = 1 / (1 + 9 * np.exp(-t / 2))
    assert_allclose(growth, x * (1 - x), rtol=1e-7)
    assert t[-1] == 5


def test_a_function_for_each_value(stated):
    figure = stated(PRICE, 'kind = "function"; vary = { n = [0, 4] }; each = { k = [2, 5] }')
    n, value = points(draw_figure(*figure).axes[0], "$k = 5$")
    assert_allclose(value, n**3 / 5 - n**2 + n, atol=1e-14)
    assert describe_figure(*figure) == "The graph of `C(n)` against `n`."


def test_a_graph_is_broken_at_its_pole_and_not_flattened_by_it(draw):
    (axes,) = draw(PRICE, 'kind = "function"; vary = { n = [0, 1] }; show = "1/(7 n - 3)"')
    assert np.nanmax(np.diff(axes.lines[0].get_ydata())) < 0
    assert 1 < axes.get_ylim()[1] < 20


def test_the_yield_curve_has_gordon_and_schaefers_reference_points(draw):
    model = SCHAEFER + 'fishery = { effort = "E", catch = "E N", price = "1", cost = "C" }'
    catch, profit = draw(model, 'kind = "yield"; set = { K = 20 }')
    assert_allclose(points(catch, "MSY")[:, 0], [0.5, 5])
    assert_allclose(points(profit, "MEY")[:, 0], [0.45, 4.05])
    assert_allclose(points(profit, "open access")[:, 0], [0.9, 0], atol=1e-12)


def test_best_responses_cross_at_cournots_equilibrium(draw):
    model = SCHAEFER + 'game = { effort = "E", payoffs = { u = "u N - C u", v = "v N - 3 v" } }'
    (axes,) = draw(model, 'kind = "responses"')
    u, v = points(axes, "best $u$ against $v$")
    assert_allclose(u, np.maximum(0, (0.8 - v) / 2), atol=1e-6)
    assert_allclose(points(axes, "Nash equilibrium"), [[0.3], [0.2]], atol=1e-6)


@pytest.mark.parametrize(("ending", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("PNG", b"\x89PNG")])
def test_each_format_has_the_same_bytes_whatever_the_users_settings(stated, tmp_path, ending, start):
    figure = stated(LOGISTIC, 'kind = "phase"')
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        save_figure(*figure, tmp_path / f"a.{ending}")
        assert matplotlib.rcParams["lines.linewidth"] == 9
    content = (tmp_path / f"a.{ending}").read_bytes()
    assert content.startswith(start)
    assert content == render_figure(*figure, ending.lower())


def test_a_description_stays_text(stated, tmp_path, program):
    save_figure(*stated(LOGISTIC, 'kind = "function"; vary = { r = [0, 1] }'), tmp_path / "a.pdf")
    text = subprocess.check_output([program("pdftotext"), tmp_path / "a.pdf", "-"], encoding="utf-8")
    assert "costs $5 or $6 \\foo 100% _ é" in text


def test_captions_need_no_matplotlib():
    script = "import sys, symfish.report.figures.render; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("figure", "message"),
    [
        ('kind = "bifurcation"', "needs one range in `vary`"),
        ('kind = "bifurcation"; vary = { n = [0, 1] }', "`vary` names n"),
        ('kind = "regions"; vary = { k = [1, 2] }', "needs two ranges"),
        ('kind = "phase"; each = { k = [1, 2] }', "no use for `each`"),
        ('kind = "phase"; show = "n"', "must name the states"),
        ('kind = "phase"; window = { k = [0, 1] }', "`window` names k"),
        ('kind = "series"', "no initial value for n, E"),
        ('kind = "function"; vary = { n = [0, 1] }; show = "n E"', "no value for E"),
        ('kind = "function"; vary = { n = [0, 1] }; show = "log(n - 2)"', "no real value"),
        ('kind = "yield"', "effort and catch"),
        ('kind = "responses"', "needs a game"),
    ],
)
def test_a_mistake_is_named_at_the_figures_line(draw, figure, message):
    with pytest.raises(InputError, match=rf"figure\.toml:7: .*{message}"):
        draw(PRICE, figure)


def test_an_unknown_ending_is_refused_before_anything_is_written(stated, tmp_path):
    with pytest.raises(InputError, match=r"\.jpg"):
        save_figure(*stated(LOGISTIC, 'kind = "phase"'), tmp_path / "a.jpg")
    assert not (tmp_path / "a.jpg").exists()


def test_a_caption_gains_the_values(stated):
    caption = describe_figure(*stated(LOGISTIC, 'kind = "series"; caption = "Growth"; set = { r = 0.25 }'))
    assert caption == "Growth. Here `r = 0.25`, with `x = 0.1` at the start."


def test_the_optimal_path_of_a_regulator(draw):
    model = """equations = "x' = u"\nreal = ["x", "u"]\ninitial = { x = 1 }\n"""
    state, control = draw(
        model + 'control = { controls = "u", minimise = "x^2 + u^2" }', 'kind = "control"; until = 1'
    )
    t, x = points(state, "with control")
    assert_allclose(x, np.cosh(1 - t) / np.cosh(1), rtol=1e-5)
    assert_allclose(points(state, "without")[1], 1)
    assert_allclose(control.lines[0].get_ydata(), -np.sinh(1 - t) / np.cosh(1), atol=1e-5)


def test_the_bars_are_the_indices_of_the_reproduction_number(draw):
    """R0 = b/(g + m) does not hold L, which so needs no value."""
    model = """equations = ["S' = L - b S I/(S + I) - m S", "I' = b S I/(S + I) - (g + m) I"]\n"""
    (axes,) = draw(model + "values = { b = 8, g = 3, m = 1 }", 'kind = "sensitivity"')
    assert_allclose([bar.get_width() for bar in axes.patches], [-0.25, -0.75, 1])
    assert axes.get_xlabel().endswith("= 2")
    with pytest.raises(InputError, match="no value for"):
        draw(model + "values = { b = 8 }", 'kind = "sensitivity"')
