"""Each table, in each format, comes back equal in pandas, polars and DuckDB."""

import json
import shutil
import signal
import subprocess
from pathlib import Path

import duckdb
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
from conftest import CHECKOUT, ENDLESS, command, wait_for

import forksweep

pytestmark = pytest.mark.filterwarnings("ignore::forksweep.ForksweepWarning")


def arrow_stream(path):
    return pyarrow.ipc.open_stream(path).read_all()


# The options are those of the table in docs/reference/results.md. DuckDB reads Arrow through pyarrow.
READERS = {
    "csv": {
        "pandas": lambda path: pandas.read_csv(path, low_memory=False),
        "polars": lambda path: polars.read_csv(path, infer_schema_length=None),
        "duckdb": lambda path: duckdb.read_csv(path, sample_size=-1),
    },
    "jsonl": {
        "pandas": lambda path: pandas.read_json(path, lines=True, precise_float=True, dtype=False),
        "polars": lambda path: polars.read_ndjson(path, infer_schema_length=None),
        "duckdb": lambda path: duckdb.read_json(path, sample_size=-1),
    },
    "arrow": {
        "pandas": lambda path: arrow_stream(path).to_pandas(),
        "polars": polars.read_ipc_stream,
        "duckdb": lambda path: duckdb.from_arrow(arrow_stream(path)),
    },
    "feather": {
        "pandas": pandas.read_feather,
        "polars": polars.read_ipc,
        "duckdb": lambda path: duckdb.from_arrow(pyarrow.ipc.open_file(path).read_all()),
    },
    "parquet": {"pandas": pandas.read_parquet, "polars": polars.read_parquet, "duckdb": duckdb.read_parquet},
}


def rows_of(frame):
    """A list of dicts of Python's own values, which compare exactly, and 1 with 1.0."""
    if isinstance(frame, pandas.DataFrame):
        return frame.astype(object).where(frame.notna(), None).to_dict("records")
    if isinstance(frame, polars.DataFrame):
        return frame.to_dicts()
    if isinstance(frame, pyarrow.Table):
        return frame.to_pylist()
    return [dict(zip(frame.columns, row, strict=True)) for row in frame.fetchall()]


def export(*args, to):
    Path(to).write_bytes(command("export", *args, "--format", Path(to).suffix[1:]).stdout)
    return to


def stored(directory, table):
    paths = sorted(directory.glob("summary.parquet" if table == "summary" else "replications/*.parquet"))
    return [row for path in paths for row in pyarrow.parquet.ParquetFile(path).read().to_pylist()]


def widened(summary):
    """The wide table as the manual defines it, from the rows of a summary."""
    keys = [name for name in list(summary[0])[: list(summary[0]).index("metric")] if name != "work"]
    metrics = {row["metric"] for row in summary} - {None}
    formulas = {(r["metric"], r["method"]) for r in summary if r["value"] is not None and r["method"] != "simulation"}
    wide = []
    for point in dict.fromkeys(row["point"] for row in summary):
        rows = [row for row in summary if row["point"] == point]
        cells = {name: rows[0][name] for name in keys}
        for metric in metrics:
            own = [
                row for kind in ("estimate", "exact") for row in rows if (row["metric"], row["kind"]) == (metric, kind)
            ]
            best = own[0] if own else {"status": next((row["status"] for row in rows if row["metric"] is None), None)}
            for suffix, column in {"": "value", "_low": "ci_low", "_high": "ci_high", "_status": "status"}.items():
                cells[metric + suffix] = best.get(column)
        values = {(row["metric"], row["method"]): row["value"] for row in rows}
        wide.append(cells | {"_".join(formula): values.get(formula) for formula in formulas})
    return wide


@pytest.fixture(scope="module", params=["finished", "live", "format 1"])
def run_dir(request, tmp_path_factory):
    # A reader could take this name for a pattern, or for the value of a column.
    directory = tmp_path_factory.mktemp("run") / "servers=[2,4]"
    if request.param == "format 1":
        yield shutil.copytree(CHECKOUT / "test/user/testdata/format-1", directory)
    elif request.param == "finished":
        grid = {"servers": [2, 4], "v": [1, 1.5], "load": [0.3, 1.1]}
        keys = {"service": "gamma(mean=1, scv=v)", "quantiles": [0.9], "replications": 16, "jobs": 2000}
        yield forksweep.run(model="forkjoin", grid=grid, **keys, out=directory).dir
    else:
        sweep = [f"{key}={value}" for key, value in ENDLESS.items()]
        with subprocess.Popen(["forksweep", "run", *sweep, "--out", directory, "--slots=1", "-q"]) as live:
            try:
                wait_for(lambda: any(row["replications"] for row in stored(directory, "summary")))
                live.send_signal(signal.SIGSTOP)  # it keeps its lock, and every reader sees the same moment
                assert b"running" in command("status", directory).stdout
                yield directory
            finally:
                live.kill()


def expected(directory, table):
    rows = widened(stored(directory, "summary")) if table == "wide" else stored(directory, table)
    assert len(rows) > 1
    return rows


@pytest.mark.parametrize("table", ["summary", "wide", "replications"])
@pytest.mark.parametrize("file_format", READERS)
def test_an_export_reads_back_equal(run_dir, table, file_format):
    path = export(run_dir, "--wide" if table == "wide" else f"--table={table}", to=f"table.{file_format}")
    want = expected(run_dir, table)
    for library, read in READERS[file_format].items():
        assert rows_of(read(path)) == want, library


@pytest.mark.parametrize("table", ["summary", "wide", "replications"])
def test_the_packages_frames_are_equal(run_dir, table):
    run, want = forksweep.open(run_dir), expected(run_dir, table)
    for read in (run.to_pandas, run.to_polars, run.to_arrow):
        rows = rows_of(read(wide=True) if table == "wide" else read(table))
        assert rows == want, read.__name__
        assert table == "wide" or list(rows[0]) == list(want[0])


def test_counts_with_nulls_stay_integers_in_pandas(run_dir):
    types = forksweep.open(run_dir).to_pandas().dtypes
    assert (str(types["replications"]), str(types["servers"])) == ("Int64", "int64")


def test_a_parquet_export_says_where_it_came_from(run_dir):
    info = json.loads((run_dir / "run.json").read_text())
    assert polars.read_parquet_metadata(export(run_dir, to="passed-on.parquet")).items() >= {
        ("forksweep.experiment", (run_dir / "experiment.yaml").read_text()),
        ("forksweep.build", info["build"]),
        ("forksweep.confidence", "0.95"),
    }


def test_a_summary_holds_an_experiment_that_gives_it_again():
    first = forksweep.run(model="forkjoin", servers=[2, 4], load=0.5, confidence=0.9).dir / "summary.parquet"
    metadata = dict(duckdb.sql(f"SELECT decode(key), decode(value) FROM parquet_kv_metadata('{first}')").fetchall())
    assert metadata["forksweep.confidence"] == "0.9"
    Path("again.yaml").write_text(metadata["forksweep.experiment"])
    assert (forksweep.run("again.yaml", out="again").dir / "summary.parquet").read_bytes() == first.read_bytes()


def theory(out, **keys):
    return forksweep.run(**{"model": "forkjoin", "servers": 2, "load": 0.5, "compute": "theory", **keys}, out=out)


def test_runs_whose_free_name_differs_in_type_are_read_together():
    for name, values in {"a": [1, 2], "b": [0.5, 1.5]}.items():
        theory(name, service="gamma(mean=1, scv=v)", v=values)
    runs = forksweep.open(["a", Path("b")])
    frames = [runs.to_pandas(), runs.to_polars(), runs.to_polars(wide=True)]
    for file_format, readers in READERS.items():
        path = export("a", "b", to=f"both.{file_format}")
        frames += [read(path) for read in readers.values()]
    for frame in frames:
        assert {(row["run"], row["v"]) for row in rows_of(frame)} == {("a", 1), ("a", 2), ("b", 0.5), ("b", 1.5)}
    assert forksweep.open(["a"]).to_polars().columns[0] == "run"


def test_constant_counts_are_numbers_in_frames_and_text_where_stored():
    run = theory("counts", model="multicomputer", servers=16, tasks=[2, 4, 16])
    for frame in (run.to_pandas(), run.to_polars(), run.to_arrow(), run.to_pandas(wide=True)):
        assert sorted({row["tasks"] for row in rows_of(frame)}) == [2, 4, 16]
    assert polars.read_parquet("counts/summary.parquet")["tasks"].dtype == polars.String

    theory("other")
    theory("law", model="multicomputer", servers=16, tasks="geometric(mean=4)")
    assert set(forksweep.open(["counts", "other"]).to_polars()["tasks"]) == {2, 4, 16, None}
    assert forksweep.open(["counts", "law"]).to_polars()["tasks"].dtype == polars.String


def test_a_fraction_that_comes_late_needs_no_option():
    theory("late", service="gamma(mean=1, scv=v)", v=[1, 1.5], seed=range(1, 6001))
    csv, jsonl = export("late", to="late.csv"), export("late", to="late.jsonl")
    for frame in (polars.read_csv(csv), polars.read_ndjson(jsonl)):
        assert set(frame["v"]) == {1, 1.5}
    for relation in (duckdb.read_csv(csv), duckdb.read_json(jsonl)):
        assert set(relation.select("v").distinct().fetchall()) == {(1,), (1.5,)}


def test_duckdb_reads_a_csv_whose_first_quoted_note_comes_late():
    run = theory("late", split_merge=True, load=[0.5, 0.9], seed=range(1, 21_001))
    csv = export("late", to="late.csv")
    notes = run.to_polars()["note"]
    assert notes.is_not_null().arg_max() > 20_480  # the rows that DuckDB samples
    assert "," in notes[-1]
    assert [note for (note,) in duckdb.read_csv(csv).select("note").fetchall()] == notes.to_list()


def test_polars_reads_late_notes_in_json_lines_with_the_documented_option():
    run = theory("late", load="0.1:0.9:0.1,1.1", servers="2:40")
    assert rows_of(READERS["jsonl"]["polars"](export("late", to="late.jsonl"))) == rows_of(run.to_polars())
