"""A paper in present value is audited as it stands."""

import pytest

from symfish import audit_claims
from symfish.errors import InputError

HEAD = r"""% symfish: model
\[ \frac{dx}{dt} = rx\left(1 - \frac{x}{K}\right) - qE(t)x \]
% symfish: control E; maximise; costates \lambda; bounds 0 \le E(t) \le E_{\max}
"""
PAPER = r"""\[ \max_E J(E) = \int_0^{t_f} e^{-\delta t}\left[pqx(t) - cE(t)\right]E(t)\,dt. \]
% symfish: define
\[ H = e^{-\delta t}(pqx - cE)E + \lambda(t)\left[rx(1 - x/K) - qEx\right] \]
% symfish: claim says H = hamiltonian
% symfish: claim
\[ \frac{d\lambda}{dt} = -\frac{\partial H}{\partial x}
   = -e^{-\delta t}pqE - \lambda\left(r - \frac{2rx}{K} + qE\right), \qquad \lambda(t_f) = 0 \]
% symfish: claim given extremal
\[ E = \min\left\{E_{\max}, \max\left\{0, \frac{qx(p - \lambda e^{\delta t})}{2c}\right\}\right\} \]"""


def test_a_slip_in_an_adjoint_equation_is_corrected(marked):
    findings = audit_claims(marked(PAPER, HEAD)).findings
    assert [finding.verdict for finding in findings] == [*["verified"] * 2, "refuted", *["verified"] * 2]
    assert "2*r*x/K - q*E" in str(findings[2].correction.statement)


@pytest.mark.parametrize(
    ("display", "message"),
    [
        (r"J = \frac12\int_0^T Ex\,dt", "before the integral"),
        (r"J = \int_0^T Ex\,dt + x(T)", "follow the integral"),
        (r"J = \int_1^T Ex\,dt", "start at 0"),
        (r"\min J = \int_0^T Ex\,dt", "the opposite"),
        ("J = Ex", "one integral"),
    ],
)
def test_an_objective_is_read_whole_or_not_at_all(marked, display, message):
    with pytest.raises(InputError, match=message):
        marked(rf"\[ {display} \]", HEAD)
