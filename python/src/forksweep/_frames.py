"""Reads the binary's tables with pyarrow, pandas and polars, each of which is imported only when needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import IO, TYPE_CHECKING, Generic, Literal, TypeVar

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

Frame = TypeVar("Frame")


@dataclass
class Source:
    """A table in an open file. Given a path, readers would take brackets and key=value in it for patterns."""

    file: IO[bytes]
    format: Literal["parquet", "feather"]
    integers: Sequence[str] = ()
    """The text columns to convert to int64."""
    floats: Sequence[str] = ()
    """The text columns to convert to float64."""


@dataclass(frozen=True)
class Library(Generic[Frame]):
    """How one library reads."""

    modules: Sequence[str]
    read: Callable[[Source], Frame]
    parquet_metadata: Callable[[IO[bytes]], dict[str, str]]

    def require(self) -> None:
        """Says what to install, before any work is done."""
        if missing := " ".join(module for module in self.modules if find_spec(module) is None):
            raise ModuleNotFoundError(f"this needs {' and '.join(self.modules)}: pip install {missing}")


def _read_arrow(source: Source) -> pyarrow.Table:
    import pyarrow.parquet

    if source.format == "parquet":
        table = pyarrow.parquet.ParquetFile(source.file, pre_buffer=True).read()
    else:
        table = pyarrow.ipc.open_file(source.file).read_all()
    for names, number_type in ((source.integers, pyarrow.int64()), (source.floats, pyarrow.float64())):
        for name in names:
            table = table.set_column(table.column_names.index(name), name, table[name].cast(number_type))
    return table


def _arrow_metadata(file: IO[bytes]) -> dict[str, str]:
    import pyarrow.parquet

    return {key.decode(): value.decode() for key, value in (pyarrow.parquet.read_metadata(file).metadata or {}).items()}


def _read_pandas(source: Source) -> pandas.DataFrame:
    import pandas
    import pyarrow

    table = _read_arrow(source)
    # Left to itself, pandas makes floats of integers with nulls, and objects of such booleans.
    nullable = {pyarrow.int64(): pandas.Int64Dtype(), pyarrow.bool_(): pandas.BooleanDtype()}
    with_nulls = [field.name for field in table.schema if field.type in nullable and table[field.name].null_count]
    frame: pandas.DataFrame = table.drop_columns(with_nulls).to_pandas()
    for name in with_nulls:
        frame.insert(table.column_names.index(name), name, table[name].to_pandas(types_mapper=nullable.get))
    return frame


def _read_polars(source: Source) -> polars.DataFrame:
    import polars

    frame = polars.read_parquet(source.file) if source.format == "parquet" else polars.read_ipc(source.file)
    return frame.with_columns(
        *(frame[name].cast(polars.Int64) for name in source.integers),
        *(frame[name].cast(polars.Float64) for name in source.floats),
    )


def _polars_metadata(file: IO[bytes]) -> dict[str, str]:
    import polars

    return polars.read_parquet_metadata(file)


ARROW = Library(["pyarrow"], _read_arrow, _arrow_metadata)
PANDAS = Library(["pandas", "pyarrow"], _read_pandas, _arrow_metadata)
POLARS = Library(["polars"], _read_polars, _polars_metadata)
