"""Claims on control problems, each beside a near miss. The formulas were worked out apart from symfish."""

import json

import pytest

from symfish.errors import InputError

OWNER = 'control = { controls = ["E"], maximise = "(p q x - c) E", discount = "delta" }'
MODELS = {
    "owner": 'equations = "x\' = r x (1 - x/K) - q E x"\n' + OWNER,
    "ricker": 'equations = "x\' = b x exp(-a x) - d x - q E x"\n' + OWNER,
    "present": """equations = "x' = r x (1 - x/K) - q E x"
control = { controls = ["E"], maximise = "exp(-delta t) (p q x - c) E", costates = ["m"] }""",
    "roots": """equations = "x' = u sqrt(1 - x) - x"
control = { controls = ["u"], maximise = "log(x) - u^2", discount = 1 }""",
    "cure": """equations = "I' = I (1 - I) - u I"
control = {controls = ["u"], minimise = "I + u^2", horizon = "T", terminal = "I^2", bounds = {u = [0, 1]}}""",
}
RICKER = "pontryagin, x > 0, b = 1.2, a = 0.02, d = 0.3, q = 0.01, p = 12, c = 1, delta = 0.05"
CLAIMS = f"""
owner   | verified  | | rate(costate(x)) = costate(x) (delta - r + 2 r x/K + q E) - p q E
owner   | refuted   | | rate(costate(x)) = costate(x) (-r + 2 r x/K + q E) - p q E
owner   | verified  | pontryagin, x > 0 | c/(p q) < x < (K + c/(p q))/2
owner   | refuted   | pontryagin, x > 0 | x > K/2
owner   | undecided | | rate(E costate(x)) = E rate(costate(x))
ricker  | verified  | {RICKER} | x ~ 31.8115, E ~ 33.514
ricker  | refuted   | {RICKER} | x ~ 31.82
present | verified  | | rate(m) = -diff(hamiltonian, x)
present | verified  | pontryagin, x > 0 | m = exp(-delta t) (p - c/(q x))
present | refuted   | diff(hamiltonian, E) = 0 | m = p - c/(q x)
roots   | verified  | | hamiltonian = log(x) - u^2 + costate(x) (u sqrt(1 - x) - x)
roots   | refuted   | | hamiltonian = log(x) + u^2 + costate(x) (u sqrt(1 - x) - x)
cure    | verified  | extremal | u = min(1, max(0, costate(I) I/2))
cure    | refuted   | extremal | u = min(1, costate(I) I/2)
cure    | verified  | | costate(I)(T) = 2 I
cure    | refuted   | | costate(I)(T) = 0
"""
ROWS = [[part.strip() for part in line.split("|")] for line in CLAIMS.strip().splitlines()]


def verdict_of(question):
    verdicts = (question.settle(rounds, tidy=False).verdict for rounds in (1, 2))
    return next((verdict for verdict in verdicts if verdict != "undecided"), "undecided")


@pytest.mark.parametrize(("model", "verdict", "given", "says"), ROWS)
def test_verdicts(question_of, model, verdict, given, says):
    assert verdict_of(question_of(MODELS[model], given=given, says=says)) == verdict


@pytest.mark.parametrize(
    ("model", "says", "message"),
    [
        (None, "hamiltonian = 0", "model.control"),
        ("owner", "costate(E) = 0", "needs a state"),
        ("present", "m(0) = 0", "value at one time"),
        ("cure", "costate(I)(T) = 2 I(T)", "value at one time"),
        ("present", "tends_to(m > 0)", "knows no costate"),
    ],
)
def test_what_has_no_meaning_is_refused(question_of, model, says, message):
    with pytest.raises(InputError, match=message):
        question_of(MODELS.get(model), says=says)


def test_the_reference_claims(shared, question_of):
    def toml(value):
        is_table = isinstance(value, dict)
        return "{" + ", ".join(keys(value)) + "}" if is_table else json.dumps(value)

    def keys(table):
        return (f"{key} = {toml(value)}" for key, value in table.items())

    for case in json.loads((shared / "cases/claims/control.json").read_text()):
        question = question_of("\n".join(keys(case["model"])), **case["claim"])
        assert verdict_of(question) == case["truth"], case["id"]
