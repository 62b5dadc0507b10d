"""`udz cut`: some columns of a table, or some keys of JSON lines."""

from __future__ import annotations

from udooc_cli.cli.flags.model import Command, Flag
from udooc_cli.cli.flags.table import TIME_FLAGS, shared
from udooc_cli.query.tables.fields import parse_fields
from udooc_cli.query.tables.rows import parse_delimiter, parse_quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.cli.flags.model import Chosen


def _cut(paths: list[str], chosen: Chosen) -> int:
    from udooc_cli.cli.jobs.cut import run_cut

    return run_cut(paths, chosen)


COMMAND = Command(
    "cut",
    "[FILE]...",
    """Write some columns of a table, or some keys of JSON lines.

    FIELDS has commas between its fields. Each is a name in the header, a number from 1, or a range
    such as 2-4 or 5-. Cells come out in that order, as they were written. The delimiter, the
    quoting and the header are found in the file. For JSON lines a field is a key, with dots for a
    nested one, and the values come out with tabs between them.

    No FILE, or -, means stdin. Files of any format are read, as with `udz cat --any`.""",
    [
        Flag(
            "-f --fields",
            "fields",
            "The columns or keys to write.",
            value="FIELDS",
            convert=parse_fields,
            required=True,
        ),
        Flag(
            "-d --delimiter",
            "delimiter",
            "One character, or tab. Default: found in the file.",
            value="DELIMITER",
            convert=parse_delimiter,
        ),
        Flag(
            "--quote",
            "quote",
            "One character, or none. Default: found in the file.",
            value="QUOTE",
            convert=parse_quote,
        ),
        Flag("--no-header", "header", "Write only the rows of data.", sets=False),
        *map(shared, TIME_FLAGS),
        *map(shared, ("--threads", "--recursive", "--quiet")),
    ],
    _cut,
    examples=[
        "udz cut -f carrier,dep_delay flights.csv.udz",
        "udz cut -f 1,4-6 -d ';' --no-header prices.csv.gz",
        "udz cut -f response.status --since '1h ago' app.jsonl.udz | sort | uniq -c",
    ],
)
