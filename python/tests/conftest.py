import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
# It takes hours, so it is surely still running when a test looks at it.
ENDLESS = {"model": "forkjoin", "servers": "4,8", "load": "0.5,0.9,1.1", "precision": "0.0001%", "max_jobs": "1e14"}


@pytest.fixture(autouse=True, scope="session")
def installed_command_on_path():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        yield


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*args, code=0):
    """Runs the installed forksweep command."""
    done = subprocess.run(["forksweep", *map(str, args)], capture_output=True, check=False)
    assert done.returncode == code, done.stderr.decode()
    return done


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def has_replications(directory):
    return len(list(Path(directory, "replications").glob("*.parquet"))) > 1  # the first part is empty
