"""Times the audit of the five papers beside the release; run `python benchmarks/audit.py` in a clone.

Both read the release's derivation files, through the command, with their bytecode compiled as in an installed
package. A cold run has an empty cache folder. Memory is the peak sum over all processes, sampled twice a
second. The run fails if a verdict that the release reached differs, or a correction is lost.
`--no-build` leaves out the cold build.
"""

import compileall
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "1bba5ea"
WITHDRAWN = {"H43"}
"""The release's correction misled at a non-hyperbolic equilibrium."""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def megabytes(pid):
    """Proportional set size, which counts a page that forked processes share only once."""
    try:
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except OSError:
        return 0
    return sum(int(line.split()[1]) / 1024 for line in lines if line.startswith("Pss:")) + sum(
        map(megabytes, children)
    )


def cpu_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measure(folder, cache, *arguments):
    """Runs the package that lies in the folder."""
    environment = os.environ | {"SYMFISH_CACHE": str(folder / cache), "PYTHONPATH": str(folder)}
    command = [sys.executable, "-m", "symfish", *arguments]
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        start, cpu, peak = time.perf_counter(), cpu_seconds(), 0
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output)
        while True:
            peak = max(peak, megabytes(process.pid))
            try:
                status = process.wait(0.5)
                break
            except subprocess.TimeoutExpired:
                continue
        # The release's files expect some claims to stay undecided, so `losses` judges the verdicts.
        assert status in (0, 1), "the command failed"
        output.seek(0)
        return Run(time.perf_counter() - start, cpu_seconds() - cpu, peak, output.read())


def unpacked(scratch):
    """Folders for the release and for the working tree."""
    release, current = scratch / "release", scratch / "current"
    archive = scratch / "release.tar"
    subprocess.run(["git", "archive", "-o", archive, RELEASE, "symfish", "derivations"], cwd=ROOT, check=True)
    release.mkdir()
    subprocess.run(["tar", "-xf", archive, "-C", release], check=True)
    shutil.copytree(ROOT / "symfish", current / "symfish")
    shutil.copytree(release / "derivations", current / "derivations")
    compileall.compile_dir(scratch, quiet=1)
    return release, current


def losses(before, after):
    """What the release found and the working tree does not."""
    for old, new in zip(*(json.loads(run.output)["claims"] for run in (before, after)), strict=True):
        is_lost = old["correction"] and not new["correction"]
        is_left_to_author = new["correction_kind"] == "author" != old["correction_kind"] and old["correction"]
        if old["verdict"] not in ("undecided", new["verdict"]):
            yield f"{old['id']} was {old['verdict']} and is {new['verdict']}"
        elif (is_lost or is_left_to_author) and old["id"] not in WITHDRAWN:
            yield f"{old['id']} has lost its correction: {old['change']}"


def row(work, run):
    print(f"| {work} | {run.seconds:.1f} s | {run.cpu_seconds:.1f} s | {run.megabytes:.0f} MB |", flush=True)
    return run


def main():
    with tempfile.TemporaryDirectory() as scratch:
        release, current = unpacked(Path(scratch))
        files = sorted(str(path.relative_to(release)) for path in release.glob("derivations/*.toml"))
        audit = ("audit", "audit", "--json", "--timeout=300", *files)  # a busy machine must cut nothing short
        print("| Work | Time | CPU time | Memory |\n|---|--:|--:|--:|")
        before = row(f"Cold audit of the five papers, release {RELEASE}", measure(release, *audit))
        after = row("Cold audit of the five papers", measure(current, *audit))
        edited = current / "derivations/makwata-stability.toml"
        text = edited.read_text(encoding="utf-8")
        assert "J[1,2] = -q n" in text
        edited.write_text(text.replace("J[1,2] = -q n", "J[1,2] = -n q", 1), encoding="utf-8")
        row("Audit of one paper after editing one claim", measure(current, "audit", "audit", str(edited)))
        if "--no-build" not in sys.argv:
            row("Cold build", measure(current, "build", "build"))
    ratio, cpu_ratio = before.seconds / after.seconds, before.cpu_seconds / after.cpu_seconds
    print(f"\nThe cold audit is {ratio:.2f} times as fast as the release's ({cpu_ratio:.2f} in CPU time).")
    if lost := list(losses(before, after)):
        sys.exit("\n".join(lost))
    print(f"No verdict is lost, nor any correction but that of {', '.join(sorted(WITHDRAWN))}.")


if __name__ == "__main__":
    main()
