"""A call's process, seen from outside: Ctrl-C, the death of Python, and the bar in a terminal."""

import contextlib
import os
import re
import signal
import subprocess
import sys

import pytest
from conftest import ENDLESS, command, has_replications, wait_for

import forksweep

pty = pytest.importorskip("pty", reason="needs Unix")

SCRIPT = f"""
import forksweep, os
try:
    forksweep.run(**{ENDLESS!r}, out="out", slots=1)
except KeyboardInterrupt as interrupt:
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        print("no child is left;", interrupt)
"""


@contextlib.contextmanager
def endless_call(**streams):
    """Python in a process group of its own, once its run has stored something."""
    with subprocess.Popen([sys.executable, "-c", SCRIPT], start_new_session=True, text=True, **streams) as python:
        try:
            wait_for(lambda: has_replications("out") or python.poll() is not None)
            yield python
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(python.pid, signal.SIGKILL)


def state():
    return re.search(r"state +(\w+)", command("status", "out").stdout.decode())[1]


@pytest.mark.parametrize("send", [os.killpg, os.kill], ids=["to the group, as a terminal does", "to Python alone"])
def test_ctrl_c_saves_raises_and_leaves_no_process(send):
    with endless_call(stdout=subprocess.PIPE, stderr=subprocess.PIPE) as python:
        send(python.pid, signal.SIGINT)
        printed, errors = python.communicate(timeout=60)
        assert printed.startswith("no child is left; interrupted with")
        assert errors == ""  # nor a bar, since this is no terminal
        assert state() == "stopped"
    with pytest.warns(forksweep.ForksweepWarning, match="pending|unstable"):
        assert forksweep.open("out").to_polars()["replications"].max() > 0


def test_the_run_stops_when_python_is_killed():
    with endless_call() as python:
        assert state() == "running"
        python.kill()
        wait_for(lambda: state() == "stopped")


def test_a_terminal_gets_a_bar_that_is_wiped(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    with endless_call(stderr=terminal, stdout=subprocess.DEVNULL) as python:
        python.send_signal(signal.SIGINT)
        python.wait(timeout=60)
        shown = os.read(screen, 1 << 16).decode()
    os.close(screen)
    os.close(terminal)
    assert re.search(r"\r +\d+% \[[=-]{30}\] \d of 6 points", shown)
    assert re.search(r"\r +\r$", shown)


def test_a_warning_that_is_an_error_stops_the_process():
    with pytest.raises(forksweep.ForksweepWarning, match="no worker is present"):
        forksweep.run(**ENDLESS, out="out", slots=0, listen="127.0.0.1:0")
    assert state() == "stopped"
