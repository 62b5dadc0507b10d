"""`udz convert` and `udz cat --any` on each format, against that format's own tool."""

import shutil
import subprocess
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.commands import UDZ, drain
from benchmarks.inputs import scaled, write_records
from benchmarks.report import MB, Target, print_table, print_targets, race

SIZE = scaled(20 * MB)
# Each tool's suffix. Every tool compresses at its default level.
_TOOLS = {"gzip": ".gz", "bzip2": ".bz2", "xz": ".xz", "zstd": ".zst"}
# The bar is escaped for a Markdown table.
_PIPELINE = "TOOL -dc \\| udz"


def run() -> None:
    with TemporaryDirectory() as folder:
        text = write_records(Path(folder, "text"), SIZE)
        results = {tool: _measure(tool, text) for tool in _TOOLS if shutil.which(tool)}
    rows = (
        [f"`{tool}`", f"{share:.2f}", *(f"{SIZE / time / MB:,.0f}" for time in times.values())]
        for tool, (share, times) in results.items()
    )
    speeds = [f"`{name}`, MB/s" for name in results["gzip"][1]]
    print_table([f"{SIZE / MB:g} MB of records, from", "new size × old", *speeds], rows)
    ratios = [times["udz convert"] / times[_PIPELINE] for _, times in results.values()]
    print_targets([Target("time of convert, × the pipeline's", ratios, "≤", aim=1.1, each=True)])


def _measure(tool: str, text: Path) -> tuple[float, dict[str, float]]:
    """The new file's size as a share of the old one's, and the times."""
    old, new = text.with_suffix(_TOOLS[tool]), text.with_suffix(".udz")
    with old.open("wb") as file:
        subprocess.run([tool, "-qc", text], stdout=file, check=True)
    pipeline = 'set -o pipefail; "$0" -dc "$1" | "$2" > "$3"'
    rivals = {
        _PIPELINE: partial(drain, "bash", "-c", pipeline, tool, old, UDZ, new),
        "udz convert": partial(drain, UDZ, "convert", "-qf", "--no-sync", old),
        "TOOL -dc": partial(drain, tool, "-dc", old),
        "udz cat --any": partial(drain, UDZ, "cat", "--any", old),
    }
    times = race(rivals, 2)
    if subprocess.check_output([UDZ, "cat", new]) != text.read_bytes():
        raise SystemExit(f"converting from {tool} changed the text")
    return new.stat().st_size / old.stat().st_size, times
