"""The findings of `udz analyze`, as the object that --json prints."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from udooc_cli.cli.files.inputs import display_name
from udooc_cli.cli.progress import ProgressBar
from udooc_cli.cli.reports.reading import read_input
from udooc_cli.code import Code
from udooc_cli.paper import lempel_ziv
from udooc_cli.paper.excerpt import read_excerpt
from udooc_cli.paper.rate_table import RateRow, best_row, rate_rows
from udooc_cli.paper.sources import fold_letters

Report = dict[str, Any]


def build(
    file: str,
    groups: Sequence[int],
    codes: Sequence[Code],
    *,
    letters: bool,
    sliding: bool,
    lz: bool,
) -> Report:
    excerpt = read_input(file, read_excerpt)
    data = fold_letters(excerpt.data) if letters else excerpt.data
    rows: list[RateRow] = []
    with ProgressBar("", len(groups) * len(codes) + lz, wanted=True, in_bytes=False) as bar:
        for t in groups:
            bar.update(len(rows), f"groups of {t}")
            for row in rate_rows(data, t, codes, sliding=sliding):
                rows.append(row)
                bar.update(len(rows))
        if lz:
            bar.update(len(rows), "LZ77 and LZ78")
        baselines = _baselines(data) if lz and data else []
    return {
        "file": display_name(file),
        **({"decoded_from": excerpt.decoded_from} if excerpt.decoded_from else {}),
        "input_bytes": excerpt.input_bytes,
        "analyzed_bytes": len(excerpt.data),
        "sampled": excerpt.sampled,
        "symbols": len(data),
        "letters": letters,
        "sliding": sliding,
        "rows": [asdict(row) for row in rows],
        "best": _choice(best_row(rows)),
        "baselines": baselines,
    }


def _choice(row: RateRow | None) -> Report | None:
    if row is None:
        return None
    return {
        "t": row.t,
        "uw": row.uw,
        "rate_with_ranking": row.rate_with_ranking,
        "flags": f"--group {row.t} --uw {row.uw}",
    }


def _baselines(data: bytes) -> list[Report]:
    return [
        {"codec": "LZ77", "rate": lempel_ziv.lz77_rate(data), "tokens": lempel_ziv.LZ77_FORMAT},
        {"codec": "LZ78", "rate": lempel_ziv.lz78_rate(data), "tokens": lempel_ziv.LZ78_FORMAT},
    ]
