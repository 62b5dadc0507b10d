"""Describing compressed files, as tables or JSON."""

from __future__ import annotations

import re
import sys
from functools import partial
from typing import Any

from rich.cells import cell_len

from udooc_cli.block.decode import open_contents
from udooc_cli.cli import display
from udooc_cli.cli.files.inputs import Input, display_name
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.messages import EXIT_FAILED, printable, say, succeeds
from udooc_cli.container.headers import END, GROUPS, KIND_NAMES, VERSION
from udooc_cli.container.parser import Parser, Record

_TOP_SYMBOLS = 10
_SYMBOL_WIDTH = 14
# The most that the columns before the symbols take, but for a long UW.
_FIGURES_WIDTH = 52


def run_info(paths: list[str], *, as_json: bool = False) -> int:
    reports: list[dict[str, Any]] = []

    def describe(path: str) -> None:
        reports.append(_describe_file(path))

    results = [succeeds(partial(describe, path), display_name(path)) for path in paths]
    if as_json:
        display.print_json({"files": reports})
    else:
        for report in reports:
            _print_report(report)
    return 0 if all(results) else EXIT_FAILED


def _describe_file(path: str) -> dict[str, Any]:
    name = display_name(path)

    def on_repair(place: str) -> None:
        say(f"{name}: warning: repaired damage in {place}")

    with Input(path) as source:
        source.refuse_terminal()
        pipe, blocks, streams, size = transfer.pipe_source(source), [], 0, 0
        for record in iter(Parser(pipe, on_repair).next_record, None):
            header, size = record.header, record.stop
            if header.kind == END:
                streams += 1
                continue
            metadata, _, parity = header.sections(record.read_body(pipe))
            table = open_contents(record, metadata, parity, on_repair).table
            top = table.most_frequent(_TOP_SYMBOLS) if table else []
            blocks.append(_describe_block(record, len(table or ()), top))
    return {
        "file": name,
        "format_version": VERSION,
        "compressed_size": source.bytes_read,
        "original_size": size,
        "streams": streams,
        "blocks": blocks,
    }


def _describe_block(record: Record, symbols: int, top: list[bytes]) -> dict[str, Any]:
    header = record.header
    return {
        "position": record.position,
        "offset": record.start,
        "original_size": header.data_size,
        "compressed_size": header.record_size,
        "alphabet": KIND_NAMES[header.kind],
        "group": header.parameter if header.kind == GROUPS else None,
        "uw": header.uw or None,
        "symbols": symbols,
        "table_bytes": header.table_size,
        "payload_bytes": header.payload_size,
        "protection_bytes": header.record_size - header.table_size - header.payload_size,
        "top_symbols": [symbol.decode(errors="backslashreplace") for symbol in top],
    }


def _print_report(report: dict[str, Any]) -> None:
    console, blocks = display.console(), report["blocks"]
    original, compressed = report["original_size"], report["compressed_size"]
    share = f" ({compressed / original:.1%})" if original else ""
    counts = f"{_counted(len(blocks), 'block')}, {_counted(report['streams'], 'stream')}"
    summary = f"{printable(report['file'])}: {original:,} -> {compressed:,} bytes{share}, {counts}"
    console.print(summary, soft_wrap=True)
    table = display.table("alphabet", "UW", "original", "table", "payload", text_columns=2)
    width = max(console.width - _FIGURES_WIDTH, 12)
    table.add_column("top symbols", overflow="fold")
    for block in blocks:
        alphabet = f"{block['alphabet']} {block['group'] or ''}".strip()
        sizes = (f"{block[key]:,}" for key in ("original_size", "table_bytes", "payload_bytes"))
        table.add_row(alphabet, block["uw"], *sizes, _listed(block["top_symbols"], width))
    if blocks:
        console.print(table)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _listed(symbols: list[str], width: int) -> str:
    """As many whole symbols as fit, and at least one."""
    shown = [_quoted(symbol) for symbol in symbols]
    while len(shown) > 1 and cell_len(" ".join(shown)) > width:
        shown.pop()
    return " ".join(shown)


def _quoted(symbol: str) -> str:
    """A long symbol is cut, but never inside an escape."""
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
