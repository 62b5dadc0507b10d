"""Two columns of a wide table: by `udz cut`, and into pandas beside Parquet and .csv.zst.

A large table is a public one whose rows are repeated. Each copy is shuffled in runs of rows, so
that blocks differ while neighbours stay alike. Sizes are taken on the tables as they are.
"""

import io
import random
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas
import pyarrow

import udooc_cli
from benchmarks import inputs
from benchmarks.commands import UDZ, drain
from benchmarks.figures import Column, Figures, print_means
from benchmarks.report import MB, Target, print_table, print_targets, race, start_section

LARGE_SIZE = inputs.scaled(200 * MB)
# Tables of 15 columns or more that have no quoted newlines, and the two that are read of each.
WIDE_TABLES = {
    "nyc_flights.csv": ["carrier", "dep_delay"],
    "nyc_weather.csv": ["origin", "temp"],
}
_RIVALS = ("Parquet with Snappy", "Parquet with zstd", ".csv.zst")
_RUN_ROWS = 200
_ZSTD_LEVEL = 3  # the default of its command


def run() -> None:
    _print_sizes()
    start_section("two columns")
    with TemporaryDirectory() as folder:
        times = {name: _time(Path(folder), name, fields) for name, fields in WIDE_TABLES.items()}
    ways = next(iter(times.values()))
    print_table(
        [f"two columns of {LARGE_SIZE / MB:g} MB, ms", *times],
        ([way, *(f"{1e3 * each[way]:,.0f}" for each in times.values())] for way in ways),
    )

    def ratios(way: str, other: str) -> list[float]:
        return [each[way] / each[other] for each in times.values()]

    speed = ratios("`udz cat`, all columns", "`udz cut`")
    over_zstd, over_parquet = (
        ratios("pandas, `udooc_cli.cut`", f"pandas, {other}") for other in (".csv.zst", "Parquet")
    )
    print_targets(
        [
            Target("`udz cut`, speed ÷ `udz cat`", speed, "≥", 3, each=True),
            Target("into pandas, time ÷ .csv.zst", over_zstd, "≤", 0.5, each=True),
            Target("into pandas, time ÷ Parquet", over_parquet, "≤", aim=1),
        ]
    )


def _print_sizes() -> None:
    tuned = inputs.record_files() | inputs.everyday_files()
    sets = {
        "unseen tables": inputs.unseen_files("table"),
        "tables of everyday and records": {n: d for n, d in tuned.items() if n.endswith(".csv")},
    }
    start_section("sizes of each table")
    sizes = {
        title: Figures({name: _sizes(data) for name, data in files.items()})
        for title, files in sets.items()
        if files
    }
    for title, figures in sizes.items():
        columns: dict[str, Column] = {name: (name, None) for name in ("CSV", "udz", *_RIVALS)}
        figures.print_files(f"{title}, bytes", columns, 0)
    start_section("tables")
    print_means("size", sizes, [("udz", rival) for rival in _RIVALS])


def _sizes(data: bytes) -> dict[str, float]:
    """Parquet holds the values as pandas reads them, and so cannot give the same text back."""
    data = data[: data.rfind(b"\n") + 1] or data
    frame = pandas.read_csv(io.BytesIO(data), low_memory=False, encoding="latin-1")
    rivals = (*(frame.to_parquet(compression=way) for way in ("snappy", "zstd")), _with_zstd(data))
    sizes: dict[str, float] = dict(zip(_RIVALS, map(len, rivals), strict=True))
    return {"CSV": len(data), "udz": len(udooc_cli.compress(data))} | sizes


def _with_zstd(data: bytes) -> bytes:
    packed: bytes = pyarrow.Codec("zstd", _ZSTD_LEVEL).compress(data, asbytes=True)
    return packed


def _enlarged(data: bytes) -> Iterator[bytes]:
    header, *rows, _ = data.split(b"\n")
    runs = [b"\n".join([*rows[at : at + _RUN_ROWS], b""]) for at in range(0, len(rows), _RUN_ROWS)]
    chance = random.Random(0)
    yield header + b"\n"
    for _copy in range(-(-LARGE_SIZE // len(data))):
        yield from chance.sample(runs, len(runs))


def _time(folder: Path, name: str, fields: list[str]) -> dict[str, float]:
    data = b"".join(_enlarged(inputs.record_files()[name]))
    packed, zstd, parquet = (folder / f"table.{suffix}" for suffix in ("udz", "zst", "parquet"))
    packed.write_bytes(udooc_cli.compress(data))
    zstd.write_bytes(_with_zstd(data))
    pandas.read_csv(io.BytesIO(data), low_memory=False).to_parquet(parquet, compression="zstd")

    def from_zstd() -> pandas.DataFrame:
        with pyarrow.input_stream(zstd, compression="zstd") as text:
            return pandas.read_csv(text, usecols=fields)[fields]

    readers: dict[str, Callable[[], pandas.DataFrame]] = {
        "pandas, `udooc_cli.cut`": lambda: pandas.read_csv(udooc_cli.cut(packed, fields)),
        "pandas, `udooc_cli.cut`, pyarrow's parser": lambda: pandas.read_csv(
            udooc_cli.cut(packed, fields), engine="pyarrow"
        ),
        "pandas, .csv.zst": from_zstd,
        "pandas, Parquet": lambda: pandas.read_parquet(parquet, columns=fields),
    }
    expected = from_zstd()
    for way, read in readers.items():
        pandas.testing.assert_frame_equal(read(), expected, obj=way)
    commands = {
        "`udz cat`, all columns": partial(drain, UDZ, "cat", packed),
        "`udz cut`": partial(drain, UDZ, "cut", "-f", ",".join(fields), packed),
    }
    return race(commands, 5) | race(readers, 3)
