"""Printing the findings of `udz info`, as tables or JSON."""

from __future__ import annotations

import re
import sys
from functools import partial
from typing import Any

from rich.cells import cell_len

from udooc_cli.cli import display
from udooc_cli.cli.files.inputs import display_name
from udooc_cli.cli.files.names import find_compressed
from udooc_cli.cli.messages import EXIT_FAILED, printable, succeeds
from udooc_cli.cli.reports.info_report import describe_file

_SYMBOL_WIDTH = 14
# The most that the columns before the symbols take, but for a long UW.
_FIGURES_WIDTH = 52


def run_info(paths: list[str], *, as_json: bool = False) -> int:
    reports: list[dict[str, Any]] = []

    results = [
        succeeds(partial(describe_file, path, reports.append), display_name(path))
        for path in map(find_compressed, paths)
    ]
    if as_json:
        display.print_json({"files": reports})
    else:
        for report in reports:
            _print_report(report)
    return 0 if all(results) else EXIT_FAILED


def _print_report(report: dict[str, Any]) -> None:
    console, blocks = display.console(), report["blocks"]
    original, compressed = report["original_size"], report["compressed_size"]
    share = f" ({compressed / original:.1%})" if original else ""
    counts = f"{_counted(len(blocks), 'block')}, {_counted(report['streams'], 'stream')}"
    summary = f"{printable(report['file'])}: {original:,} -> {compressed:,} bytes{share}, {counts}"
    console.print(summary, soft_wrap=True)
    console.print(_facts(report))
    if report["zstd_bytes"]:
        console.print(f"zstd wrote {report['zstd_bytes'] / compressed:.1%} of it.")
    if times := report.get("times"):
        console.print(printable(_span(times)), soft_wrap=True)
    console.print(report["survives"])
    table = display.table("alphabet", "UW", "original", "table", "payload", text_columns=2)
    width = max(console.width - _FIGURES_WIDTH, 12)
    table.add_column("top symbols", overflow="fold")
    for block in blocks:
        alphabet = f"{block['alphabet']} {block['group'] or ''}".strip()
        sizes = (f"{block[key]:,}" for key in ("original_size", "table_bytes", "payload_bytes"))
        table.add_row(alphabet, block["uw"], *sizes, _listed(block["top_symbols"], width))
    if blocks:
        console.print(table)


def _facts(report: dict[str, Any]) -> str:
    versions = report["format_versions"]
    facts = [f"Format version{'s' * (len(versions) > 1)} {' and '.join(map(str, versions))}"]
    if report["lines"] is not None:
        facts.append(_counted(report["lines"], "line"))
    if report["cut_streams"]:
        facts.append(f"{_counted(report['cut_streams'], 'stream')} cut short")
    return ", ".join(facts) + "."


def _span(times: dict[str, Any]) -> str:
    ends = " to ".join(times[end].replace("T", " ") for end in ("first", "last") if times[end])
    doubt = f" Warning: {times['doubt']}." if times["doubt"] else ""
    return f"Times from {ends}, found {times['place']}, as in {times['example']!r}.{doubt}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _listed(symbols: list[str], width: int) -> str:
    """As many whole symbols as fit, and at least one."""
    shown = [_quoted(symbol) for symbol in symbols]
    while len(shown) > 1 and cell_len(" ".join(shown)) > width:
        shown.pop()
    return " ".join(shown)


def _quoted(symbol: str) -> str:
    """A long symbol is shortened, but never inside an escape."""
    shown = ""
    for character in re.findall(r"\\x[0-9a-f]{2}|.", symbol, re.DOTALL):
        longer = shown + _spelled(character)
        if cell_len(longer) > _SYMBOL_WIDTH:
            return f'"{shown}..."'
        shown = longer
    return f'"{shown}"'


def _spelled(text: str) -> str:
    """Escaped here, not on the way out, so that the table knows how wide it is."""
    encoding = sys.stdout.encoding
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)
