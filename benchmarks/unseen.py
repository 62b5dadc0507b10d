"""The unseen set: public files that had no part in designing or tuning udz.

unseen.tsv names each file's repository on GitHub, its path there and the commit.
"""

import csv
import os
from pathlib import Path

LIST = Path(__file__).with_name("unseen.tsv")
FOLDER = os.environ.get("UDZ_UNSEEN", "")


def paths(kind: str | None = None) -> list[Path]:
    """All the files of a kind, such as "table", or none if UDZ_UNSEEN is not set.

    A missing file is an error, since a mean over fewer would pass for that of the set.
    """
    if not FOLDER:
        return []
    with LIST.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    found = [Path(FOLDER, row["name"]) for row in rows if kind in (None, row["kind"])]
    if missing := [path for path in found if not path.is_file()]:
        raise SystemExit(f"{missing[0]}: no such file; UDZ_UNSEEN must hold all of {LIST.name}")
    return found
