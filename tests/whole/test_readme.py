import json
import re
import shlex
import subprocess
import sys
from collections import Counter

import pytest


@pytest.fixture(scope="module")
def readme(root):
    return (root / "README.md").read_text(encoding="utf-8")


def block(text, language):
    return re.search(rf"```{language}\n(.*?)```", text, re.DOTALL)[1]


@pytest.mark.parametrize(
    ("page", "files", "commands"),
    [
        ("README.md", {"toml": "price.toml", "latex": "paper.tex"}, 4),
        ("docs/epidemics.md", {"toml": "seiar.toml"}, 2),
    ],
)
def test_the_output_shown_is_real(root, tmp_path, page, files, commands):
    text = (root / page).read_text(encoding="utf-8")
    for language, name in files.items():
        (tmp_path / name).write_text(block(text, language), encoding="utf-8")
    console = "".join(re.findall(r"(?s)```console\n(.*?)```", text))
    sessions = re.findall(r"(?ms)^\$ symfish (.*?)\n(.*?)(?=^\$ |\Z)", console)
    assert len(sessions) == commands
    for command, shown in sessions:
        run = [sys.executable, "-m", "symfish", *shlex.split(command)]
        done = subprocess.run(run, cwd=tmp_path, capture_output=True, encoding="utf-8")
        for excerpt in shown.split("...\n"):
            assert " ".join(excerpt.split()) in " ".join((done.stdout + done.stderr).split())


def test_the_table_counts_the_verdicts(readme, root):
    rows = re.findall(r"\(generated/([\w-]+)/audit\.md\).*?((?:\| \d+ )+)\|", readme)
    assert len(rows) == len(list((root / "derivations").glob("*.toml")))
    for paper, cells in rows:
        claims = json.loads((root / "generated" / paper / "audit.json").read_text(encoding="utf-8"))["claims"]
        counts = Counter(claim["verdict"] for claim in claims)
        verdicts = ("verified", "refuted", "vacuous", "undecided", "unchecked")
        assert [int(cell) for cell in re.findall(r"\d+", cells)] == [counts[verdict] for verdict in verdicts]


def test_ci_runs_the_test_command_as_shown(readme, root):
    (command,) = re.findall(r"(?m)^python3 .*pytest.*$", readme)
    assert command in (root / ".ci/run").read_text(encoding="utf-8").splitlines()


def test_every_link_leads_somewhere(root):
    for page in [root / "README.md", *(root / "docs").glob("*.md")]:
        for target in re.findall(
            r"\]\(([\w./-]+\.(?:md|png))(?:#[\w-]+)?\)", page.read_text(encoding="utf-8")
        ):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
