"""The findings of `udz analyze`, for people."""

import textwrap
from collections.abc import Iterator
from itertools import groupby

from rich.table import Table

from udooc_cli.cli import display
from udooc_cli.cli.messages import printable
from udooc_cli.cli.reports.analyze_report import Report
from udooc_cli.paper.excerpt import SLICES

_HEADINGS = ("t", "UW", "rate", "+ranking", "bound 1", "bound 2", "bound 3")


def show(report: Report) -> None:
    if not report["rows"]:
        print(f"{printable(report['file'])}: no symbols to analyze")
        return
    console = display.console()
    decoded = f", decoded from {report['decoded_from']}" if "decoded_from" in report else ""
    print(f"{printable(report['file'])}: {_size(report)}{decoded}")
    _print_wrapped(_method(report), console.width)
    print()
    for table in (_source_table(report), _code_table(report)):
        console.print(table)
        print()
    _print_wrapped(_notes(report), console.width)
    if report["best"]:
        print(f"  udz compress {report['best']['flags']}")


def _print_wrapped(paragraphs: Iterator[str], width: int) -> None:
    for paragraph in paragraphs:
        print(textwrap.fill(paragraph, max(width, 20)))


def _size(report: Report) -> str:
    size = f"{report['analyzed_bytes']:,} byte{'' if report['analyzed_bytes'] == 1 else 's'}"
    if report["input_bytes"] is None:
        return f"sampled: only the first {size}"
    if report["sampled"]:
        return f"sampled: {size} of {report['input_bytes']:,}, in {SLICES} slices"
    return size


def _method(report: Report) -> Iterator[str]:
    if report["letters"]:
        yield f"Folded to {report['symbols']:,} letters and spaces."
    counted = "at every position" if report["sliding"] else "as the encoder takes them"
    yield f"Bits per source symbol, with groups of t counted {counted}."


def _cell(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:.3f}"


def _source_table(report: Report) -> Table:
    table = display.table("t", "distinct groups", "entropy", "Huffman")
    for t, row in {row["t"]: row for row in report["rows"]}.items():
        rates = map(_cell, [row["entropy"], row["huffman"]])
        table.add_row(str(t), f"{row['distinct_groups']:,}", *rates)
    return table


def _code_table(report: Report) -> Table:
    table = display.table(*_HEADINGS, "", text_columns=2)
    best = report["best"] and (report["best"]["t"], report["best"]["uw"])
    for t, rows in groupby(report["rows"], key=lambda row: row["t"]):
        for row in rows:
            cells = map(_cell, [row["rate"], row["rate_with_ranking"], *row["bounds"]])
            mark, style = ("*", "bold") if (t, row["uw"]) == best else ("", None)
            table.add_row(str(t), row["uw"], *cells, mark, style=style)
        table.add_section()
    return table


def _notes(report: Report) -> Iterator[str]:
    rows = report["rows"]
    yield "+ranking adds the stored ranking" + (
        ", for disjoint groups." if report["sliding"] else "."
    )
    if any(None in row["bounds"] for row in rows):
        yield "A bound shown as - is undefined for that UW, or for a single group."
    if any(row["ranking_bytes"] is None for row in rows):
        yield "+ranking is - where the file format cannot hold the code."
    for baseline in report["baselines"]:
        yield f"{baseline['codec']}: {baseline['rate']:.3f} (tokens: {baseline['tokens']})."
    if report["best"]:
        yield from _advice(report["best"]["rate_with_ranking"], report["letters"])


def _advice(rate: float, letters: bool) -> Iterator[str]:
    if rate >= 8:
        yield "None of these choices shrinks the data."
    yield f"* Best of these{' for the folded text' if letters else ''}, at {rate:.3f}:"
