"""Measures what the package costs, against the command and the readers alone in the same run.

    python python/benchmarks/overhead.py

It exits with 1 if a target is missed.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import pandas
import polars

import forksweep
from forksweep._process import binary

ROUNDS = 9
MAX_ADDED_SECONDS = 0.2
MAX_LOAD_RATIO = 1.5


def compare(baseline: Callable[[], object], ours: Callable[[], object]) -> tuple[float, float]:
    """Median seconds of each. They take turns, so that a busy machine slows both."""
    times: tuple[list[float], list[float]] = ([], [])
    for _ in range(ROUNDS):
        for work, taken in zip((baseline, ours), times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return median(times[0]), median(times[1])


def report(what: str, baseline: float, ours: float, met: bool) -> bool:
    figures = f"{baseline:.3f} s -> {ours:.3f} s  ({ours - baseline:+.3f} s, x{ours / baseline:.2f})"
    print(f"{what:<44}{figures}{'' if met else '  MISSED'}")
    return met


def call_overhead(folder: Path) -> bool:
    def command() -> None:
        sweep = ["model=forkjoin", "servers=2,8", "load=0.5,0.8", "--out", tempfile.mkdtemp(dir=folder)]
        subprocess.run([str(binary()), "run", *sweep], check=True, capture_output=True)

    def package() -> None:
        forksweep.run(model="forkjoin", servers=[2, 8], load=[0.5, 0.8], out=tempfile.mkdtemp(dir=folder)).to_pandas()

    baseline, ours = compare(command, package)
    return report("the command -> run().to_pandas()", baseline, ours, ours - baseline < MAX_ADDED_SECONDS)


def load_time(folder: Path) -> bool:
    # Its tasks are stored as text, so the load includes checking and converting that column.
    grid = {"tasks": [2, 4, 8, 16], "seed": range(1, 50_001)}
    params = {"servers": 16, "load": 0.5}
    run = forksweep.run(model="multicomputer", params=params, grid=grid, compute="theory", out=folder / "large")
    summary = run.dir / "summary.parquet"
    print(f"a summary of {len(run.to_polars()):,} rows")
    readers: dict[str, tuple[Callable[[], object], Callable[[], object]]] = {
        "pandas": (lambda: pandas.read_parquet(summary), lambda: forksweep.open(run.dir).to_pandas()),
        "polars": (lambda: polars.read_parquet(summary), lambda: forksweep.open(run.dir).to_polars()),
    }
    met = True
    for name, (read, load) in readers.items():
        baseline, ours = compare(read, load)
        met &= report(f"{name}.read_parquet -> open().to_{name}()", baseline, ours, ours < MAX_LOAD_RATIO * baseline)
    return met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if all([call_overhead(Path(scratch)), load_time(Path(scratch))]) else 1)
