import dataclasses
import doctest
import pickle
from fractions import Fraction

import pytest
import sympy

import symfish
from symfish import InputError, Model
from symfish.algebra.expressions.real_forms import symbol

x, y, r, K = map(symbol, ["x", "y", "r", "K"])


def test_symbols_are_matched_by_name():
    positive, plain = sympy.Symbol("x", positive=True), sympy.Symbol("x")
    assert Model({positive: plain**2 + positive}).jacobian[0, 0] == 2 * x + 1


def test_functions_of_time_are_states():
    stock = sympy.Function("x")(sympy.Symbol("t"))
    assert Model({stock: -r * stock}).equations == {x: -r * x}


def test_floats_are_the_decimals_that_they_print_as():
    model = Model({x: x * y - 0.1, y: 3 * x * y - 0.3}, values={}, initial={"x": 0.1, "y": Fraction(1, 3)})
    assert sympy.expand(3 * model.rates[0] - model.rates[1]) == 0
    assert model.initial == {x: sympy.Rational(1, 10), y: sympy.Rational(1, 3)}


def test_odd_roots_are_real():
    assert Model({x: x ** sympy.Rational(2, 3) + sympy.cbrt(x)}).rates[0].subs(x, -8) == 2


def test_the_derivative_of_an_absolute_value_is_real():
    assert Model({x: abs(x / K - 1)}).jacobian[0, 0].subs({x: 1, K: 2}) == sympy.Rational(-1, 2)


def test_a_model_is_an_immutable_value():
    model = Model({x: r * x}, values={"r": 2})
    assert {pickle.loads(pickle.dumps(model))} == {model}
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.states = ()
    with pytest.raises(TypeError):
        model.values[r] = 3


def test_a_substitution_keeps_the_sign_of_what_it_replaces():
    model = Model({x: r * x - K * x**2}).substitute({r: 1 - K})
    assert model.assume == (1 - K > 0)
    with pytest.raises(InputError, match="contradicts"):
        model.substitute({K: 2})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"equations": {}}, "at least one equation"),
        ({"equations": {x: "r*x"}}, "neither a finite number"),
        ({"equations": {x: r * K}, "parameters": [r]}, "use K, which is no parameter"),
        ({"equations": {x: r}, "parameters": [r, x]}, "named twice"),
        ({"equations": {x: r}, "values": {"r": float("nan")}}, "neither a finite number"),
        ({"equations": {x: r}, "real": ["z"]}, "lists z"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Model(**arguments)


def test_every_public_name_can_be_imported_and_is_documented(root):
    manual = (root / "docs/python.md").read_text(encoding="utf-8")
    for name in symfish.__all__:
        assert getattr(symfish, name).__doc__
        assert f"`{name}" in manual


def test_the_manual_page_runs(root):
    assert doctest.testfile(str(root / "docs/python.md"), module_relative=False) == (0, 7)


def test_reductions_take_names_and_plain_symbols():
    model = symfish.parse_model("x' = r x (1 - x/K) - x y\ny' = a (x - y)")
    for fast in ("y", [sympy.Symbol("y")]):
        (rate,) = symfish.aggregate(model, fast=fast).model.rates
        assert sympy.expand(rate - (r * x * (1 - x / K) - x**2)) == 0
    assert symfish.check_dulac(model, 1 / sympy.Symbol("x")).sign == -1
