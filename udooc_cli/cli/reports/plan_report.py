"""`udz analyze --plan`: how the encoder codes the start of a file, and what it weighed."""

from __future__ import annotations

import re
import struct
from itertools import pairwise
from typing import Any, BinaryIO, NamedTuple

from udooc_cli.cli import display
from udooc_cli.cli.files.inputs import display_name
from udooc_cli.cli.messages import printable
from udooc_cli.cli.reports.reading import read_input
from udooc_cli.container.records import Draft
from udooc_cli.encoder import syntaxes
from udooc_cli.encoder.blocks import planned_drafts
from udooc_cli.encoder.columns import Findings
from udooc_cli.encoder.last_resort import zstd_frame
from udooc_cli.encoder.settings import Settings
from udooc_cli.kernels import _native
from udooc_cli.paper.excerpt import Excerpt

Report = dict[str, Any]

_SHOWN_COLUMNS, _EXAMPLE_BYTES, _NAME_LENGTH, _HEADER_REACH = 40, 32, 24, 1 << 16
_DELIMITER_NAMES = dict(zip(b"\t,;|", ("tabs", "commas", "semicolons", "bars"), strict=True))
# In the order of kernels/c/columns/format.h.
_STRINGS, _DICTIONARY, _NUMBERS, _PARTS = range(4)
_FORMS = ("text", "", "numbers", "smaller columns", "packed signs", "text with shared beginnings")
_GUESSES = ("", "the last one", "a run seen before", "what followed before", "{}")
_ORIGINS = (
    "",
    "as steps",
    "as steps under each {}",
    "as steps from {}",
    "as steps that follow those of {}",
)


class _Note(NamedTuple):
    """A Note of kernels/c/columns/encode/encode.h."""

    position: int
    label_at: int
    label_size: int
    example_at: int
    example_size: int
    values: int
    distinct: int
    form: int
    word_form: int
    guess: int
    origin: int
    parent: int
    tree_end: int
    string_end: int
    list_count: int
    list_end: int


def build(file: str) -> Report:
    settings = Settings()

    def read_start(source: BinaryIO) -> Excerpt:
        return Excerpt(source.read(settings.block_size), None)

    excerpt = read_input(file, read_start)
    data, blocks, offset = memoryview(excerpt.data), [], 0
    for draft, found in planned_drafts(data, settings) if data else ():
        blocks.append({"offset": offset, **_block(draft, found, data)})
        offset += draft.header.data_size
    decoded = {"decoded_from": excerpt.decoded_from} if excerpt.decoded_from else {}
    return {"file": display_name(file), **decoded, "analyzed_bytes": len(data), "blocks": blocks}


def _block(draft: Draft, found: Findings | None, data: memoryview) -> Report:
    """`states` and `rare_values` are the columns again, under the keys that udz 2.1 had."""
    kind, prices = draft.header.layout.name, found.plan.prices if found else {}
    columns = _columns(found, data) if found and kind == "columns" else []
    if found and columns and not prices:
        # A plain table is not tried on a sample, so its only price is the real one.
        prices = {found.syntax: 8 * draft.header.record_size / draft.header.data_size}
    total = max(sum(column["bytes"] for column in columns), 1)
    return {
        "original_size": draft.header.data_size,
        "compressed_size": draft.header.record_size,
        "alphabet": kind,
        "reading": _reading_name(found.syntax) if found and columns else None,
        "readings": [
            {"reading": _reading_name(syntax), "estimate": round(prices[syntax], 3)}
            for syntax in sorted(prices, key=prices.__getitem__)
        ],
        "columns": columns,
        "rare_values": [
            {"example": column["example"], "divided": "fields"}
            for column in columns
            if _FORMS[_PARTS] in column["written_as"]
        ],
        "states": [
            {
                "example": column["example"],
                "written_as": column["written_as"],
                "estimated_percent": round(100 * column["bytes"] / total),
            }
            for column in sorted(columns, key=lambda column: -column["bytes"])
        ],
    }


def _columns(found: Findings, data: memoryview) -> list[Report]:
    """The strings are packed together, so each column gets a share by what its own pack to."""
    notes = [_Note(*each) for each in struct.iter_unpack(f"={len(_Note._fields)}I", found.notes)]
    spans = list(pairwise([_Note(*[0] * len(_Note._fields)), *notes]))
    alone = [len(zstd_frame(found.strings[a.string_end : b.string_end], 3)) - 8 for a, b in spans]
    header = _header(found.syntax, data)
    names = ["(the lines' fixed text)", *(_name(note, found, header) for note in notes[1:])]
    return [
        {
            "name": name,
            "example": _text(found.labels[note.example_at :][: note.example_size])[:_EXAMPLE_BYTES],
            "values": note.values,
            "written_as": _coding(note, names[note.parent - 1]),
            "bytes": (note.tree_end - before.tree_end) // 8
            + (note.list_end - before.list_end)
            + round(found.packed_size * size / sum(alone)),
        }
        for name, (before, note), size in zip(names, spans, alone, strict=True)
    ]


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace").partition("\n")[0]


def _header(syntax: syntaxes.Syntax | None, data: memoryview) -> list[str]:
    """A table's first full row, if it looks like names: no cell of it is a number."""
    if syntax is None or syntax[0] != syntaxes.TABLE:
        return []
    text, dialect = bytes(data[:_HEADER_REACH]), bytes([syntax[1]]) + b'"'
    rows: list[list[str]] = [[]]
    ends = [end for (end,) in struct.iter_unpack("=Q", _native.find_separators(text, dialect))]
    for start, end in pairwise([-1, *ends]):
        rows[-1].append(_text(text[start + 1 : end]).strip('\ufeff"\r '))
        rows += [[]] * (text[end] != syntax[1])
    width = len(rows[len(rows) // 2])
    full = (row for row in rows if len(row) == width and 2 * sum(map(bool, row)) > width)
    names = next(full, [])
    return [] if any(re.fullmatch(r"[-+\d.:/ ]+", name) for name in names) else names


def _name(note: _Note, found: Findings, header: list[str]) -> str:
    """From the header, or else from the fixed text before the column's values."""
    if note.position < len(header) and header[note.position]:
        return header[note.position]
    label = _text(found.labels[note.label_at :][: note.label_size].rpartition(b"\n")[2])
    label = re.sub(r"^\W+|\W+$", "", re.split(r"[,{]", label)[-1][-_NAME_LENGTH:])
    return label or f"field {note.position + 1}"


def _coding(note: _Note, parent: str) -> str:
    words = f"{_FORMS[note.word_form]} {_ORIGINS[note.origin].format(parent)}".strip()
    if note.form != _DICTIONARY:
        return words
    guess = f", guessed from {_GUESSES[note.guess].format(parent)}" if note.guess else ""
    return f"one of {note.distinct:,}{guess}; those are {words}"


def _reading_name(syntax: syntaxes.Syntax | None) -> str:
    if syntax is None:
        return "words and phrases"
    if syntax[0] == syntaxes.TABLE:
        return f"a table with {_DELIMITER_NAMES[syntax[1]]}"
    if syntax[0] == syntaxes.WHOLE_LINES:
        return f"records of {syntax[2]} lines" if syntax[2] > 1 else "a list of lines"
    return "a table with spaces" if syntax[0] == syntaxes.SPACED else "fields in running text"


def show(report: Report) -> None:
    decoded = f", decoded from {report['decoded_from']}" if "decoded_from" in report else ""
    print(f"{printable(report['file'])}: the plan for {report['analyzed_bytes']:,} bytes{decoded}")
    for block in report["blocks"]:
        sizes = f"{block['original_size']:,} -> {block['compressed_size']:,} bytes"
        print(f"\nFrom byte {block['offset']:,}: {block['alphabet']}, {sizes}.")
        if block["alphabet"] == "stored":
            print("Coding would not make these bytes smaller.")
        elif block["alphabet"] == "zstd":
            print("zstd made these bytes smaller than udz's own coders did.")
        elif block["reading"]:
            print(f"It is read as {block['reading']}.")
        _print_table([[*row.values()] for row in block["readings"]], "tried as", "bits a byte")
        columns = block["columns"]
        costliest = sorted(range(len(columns)), key=lambda at: -columns[at]["bytes"])
        shown = [columns[at] for at in sorted(costliest[:_SHOWN_COLUMNS])]
        rows = [[each[key] for key in ("name", "written_as", "values", "bytes")] for each in shown]
        _print_table(rows, "column", "written as", "values", "bytes")
        if len(columns) > len(shown):
            print(f"{len(columns) - len(shown):,} cheaper columns are listed only by --json.")


def _print_table(rows: list[list[Any]], *headings: str) -> None:
    if not rows:
        return
    table = display.table(*headings, text_columns=sum(type(cell) is str for cell in rows[0]))
    for row in rows:
        table.add_row(*(printable(cell) if isinstance(cell, str) else f"{cell:,}" for cell in row))
    print()
    display.console().print(table)
