"""`cycles` over a range beside AUTO-07p, on the models of tests/cases/cycles.json.

Run `python benchmarks/cycles.py`. symfish gets the equations and the range, and its kernels are compiled
beforehand. AUTO also gets a cycle to start from, follows its branch both ways, and switches at branch points
and at two doublings; its time includes compiling the equations. Neither time includes starting Python.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import sympy

import symfish

CASES = json.loads((Path(__file__).resolve().parent.parent / "tests/cases/cycles.json").read_text())
RUNS = 5

FORTRAN = """\
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  implicit none
  integer :: ndim, icp(*), ijac
  double precision :: u(ndim), par(*), f(ndim), dfdu(ndim, *), dfdp(ndim, *)
{rates}
end
subroutine stpnt(ndim, u, par, t)
  implicit none
  integer :: ndim
  double precision :: u(ndim), par(*), t
  par(1) = {value}
end
""" + "".join(f"subroutine {name}\nend\n" for name in ("bcnd", "icnd", "fopt", "pvls"))
SCRIPT = """\
import json, time
begin = time.perf_counter()
start = load(e='model', dat='cycle', NDIM={size}, IPS=2, IRS=0, ICP=[1, 11], ILP=1, ISP=2, NTST=100, NCOL=4,
             NMX=2000, NPR=5000, DS={step}/10, DSMIN={step}/1e7, DSMAX={step}, THL={{11: 0}},
             EPSL=1e-8, EPSU=1e-8, EPSS=1e-6, UZSTOP={{1: {ends}, 11: {longest}}})
points = []
def note(branch, doublings, switched=True):
    rows = [branch[0](label) for label in branch[0].getLabels()]
    points.extend((r['TY name'], r['PAR(1)']) for r in rows if r['TY name'] in ('LP', 'PD', 'TR', 'BP'))
    if rows[-1]['PERIOD'] > 0.99 * {longest}:
        points.append(('HOM', rows[-1]['PAR(1)']))
    elif doublings < 2 and branch('PD'):
        note(run(branch('PD1'), ISW=-1, STOP=['PD1']), doublings + 1)
    elif branch('BP') and not switched:
        note(run(branch('BP1'), ISW=-1, STOP=['PD1']), 0)
note(run(start, STOP={stop}), 0, False)
note(run(start, DS='-', STOP={stop}), 0, False)
print('RESULT', json.dumps([time.perf_counter() - begin, points]))
"""
# AUTO is told where to stop, as it would go to and fro through a Hopf point until its steps ran out.
STOPS = {
    "rosenzweig-macarthur": {"ends": [3.001, 8]},
    "hastings-powell": {"ends": [2.114, 2.5]},
    "morris-lecar-fold": {"stop": ["LP1"]},
    "homoclinic-end": {"ends": [-0.9999, -0.5], "longest": 40},
}
KINDS = {"LP": "fold", "PD": "period-doubling", "TR": "torus", "BP": "branch", "HOM": "homoclinic"}


def model_of(case):
    return symfish.parse_model(case["equations"], values=case["values"], real=case["real"])


def ours(case):
    model, begin = model_of(case), time.perf_counter()
    found = symfish.cycles(model, vary={case["vary"]: case["range"]})
    return time.perf_counter() - begin, [(point.type, point.value) for point in found.points]


def autos(case, times, path):
    """From a cycle, given as its states at times from 0 to the period."""
    model, (low, high) = model_of(case), case["range"]
    (varied,) = (p for p in model.parameters if p.name == case["vary"])
    names = {**model.values, varied: sympy.Symbol("par(1)")}
    names |= {state: sympy.Symbol(f"u({i})") for i, state in enumerate(model.states, 1)}
    rates = [
        sympy.fcode(rate.xreplace(names), f"f({i})", source_format="free", standard=95)
        for i, rate in enumerate(model.rates, 1)
    ]
    value = sympy.fcode(sympy.Float(model.values[varied]), source_format="free")
    step = max(high - low, np.ptp(path, axis=1).max()) / 100
    script = SCRIPT.format(
        size=len(path),
        step=step,
        **{"ends": [low, high], "longest": 1e4, "stop": []} | STOPS.get(case["id"], {}),
    )
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.f90").write_text(FORTRAN.format(rates="\n".join(rates), value=value))
        Path(folder, "model.auto").write_text(script)
        np.savetxt(Path(folder, "cycle.dat"), np.column_stack([times, path.T]))
        run = subprocess.run(
            ["auto-07p", "model.auto"], cwd=folder, capture_output=True, text=True, check=True
        )
    if "RESULT" not in run.stdout:
        sys.exit(f"AUTO failed on {case['id']}:\n{run.stdout[-1500:]}{run.stderr[-1500:]}")
    seconds, points = json.loads(run.stdout.partition("RESULT")[2].splitlines()[0])
    return seconds, [(KINDS[kind], value) for kind, value in points]


def matched(expected, points):
    return sum(
        any(kind == k and abs(value - v) < 1e-4 * abs(value) for k, v in points) for kind, value in expected
    )


def one_model(case):
    model, cycle = model_of(case), case["cycles"][0]
    start = model.with_values(dict(zip(model.states, cycle["point"], strict=True)))
    orbit = symfish.simulate(start, cycle["period"], points=1001)
    ours(case)
    pairs = [(ours(case), autos(case, orbit.times, orbit.values)) for _ in range(RUNS)]
    (mine, points), (theirs, their_points) = (min(runs) for runs in zip(*pairs, strict=True))
    expected = case["points"]
    if matched(expected, points) < len(expected):
        sys.exit(f"{case['id']}: a point is missing from {points}")
    verdict = "met" if mine <= 2 * theirs else "MISSED"
    counts = f"{len(expected)} | {matched(expected, their_points)}"
    return f"| {case['id']} | {counts} | {mine:.2f} s | {theirs:.2f} s | {mine / theirs:.1f} | 2: {verdict} |"


def main():
    if not shutil.which("auto-07p"):
        sys.exit("AUTO-07p is not installed (Debian: auto-07p and gfortran).")
    print("| Model | Known points | Of them by AUTO | symfish | AUTO-07p | Ratio | Target |")
    print("|---|--:|--:|--:|--:|--:|---|")
    for case in CASES:
        print(one_model(case), flush=True)


if __name__ == "__main__":
    main()
