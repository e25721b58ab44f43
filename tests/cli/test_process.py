import os
import signal
import subprocess
import sys
import time

import pytest

import symfish

COMMAND = [sys.executable, "-m", "symfish"]


def test_help_imports_nothing_heavy():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "symfish", "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in ran.stderr.splitlines()}
    assert "bifurcations" in ran.stdout
    assert "typer" in imported
    assert not imported & {"sympy", "numpy", "rich", "flint", "z3", "jinja2", "lark"}


def test_version(run):
    assert run("--version") == (0, f"symfish {symfish.__version__}\n", "")


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    ran = subprocess.run([*COMMAND, "--version"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (141, b"")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and named pipes")
def test_ctrl_c_ends_the_command_quietly(tmp_path):
    os.mkfifo(tmp_path / "m.txt")
    with (
        subprocess.Popen(
            [*COMMAND, "show", tmp_path / "m.txt"],
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        ) as process,
        open(tmp_path / "m.txt", "w"),
    ):
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read().strip()) == (130, b"")


def test_our_own_fault_is_not_reported_as_a_failed_claim(run, harvest, monkeypatch):
    monkeypatch.setattr("symfish.project.pooled.load_with", lambda path, progress: 1 / 0)
    ran = run("audit", harvest)
    assert (ran.status, "fault in symfish" in ran.err) == (70, True)


def test_a_ctrl_c_that_lands_in_a_destructor_is_not_lost(run, harvest, monkeypatch):
    class Interrupted:
        def __del__(self):
            raise KeyboardInterrupt

    def slow(path, progress):
        Interrupted()
        time.sleep(60)

    monkeypatch.setattr("symfish.project.pooled.load_with", slow)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert run("audit", harvest).status == 130
    finally:
        signal.signal(signal.SIGINT, previous)
