"""`udz analyze --plan`: how the encoder reads the start of a file, and what it weighed."""

from __future__ import annotations

from typing import Any, BinaryIO

from udooc_cli.cli import display
from udooc_cli.cli.files.inputs import display_name
from udooc_cli.cli.messages import printable
from udooc_cli.cli.reports.reading import read_input
from udooc_cli.container.headers import FIELDS, STORED
from udooc_cli.container.packer import Draft
from udooc_cli.encoder import plan as plans
from udooc_cli.encoder import policies
from udooc_cli.encoder.blocks import planned_drafts
from udooc_cli.encoder.settings import Settings
from udooc_cli.paper.excerpt import Excerpt

Report = dict[str, Any]

_SHOWN_STATES, _EXAMPLE_BYTES = 12, 32
_DELIMITER_NAMES = dict(zip(b"\t,;|", ("tabs", "commas", "semicolons", "bars"), strict=True))
_PARTS = {plans.AS_VALUES: "kept whole", plans.AS_FIELDS: "fields", plans.AS_WORDS: "words"}
_SOURCES = ("its last value", "the last value of its sort", "the last similar value")


def build(file: str) -> Report:
    settings = Settings()

    def read_start(source: BinaryIO) -> Excerpt:
        return Excerpt(source.read(settings.block_size), None)

    data, blocks, offset = memoryview(read_input(file, read_start).data), [], 0
    for draft, plan in planned_drafts(data, settings) if data else ():
        stop = offset + draft.header.data_size
        blocks.append({"offset": offset, **_block(draft, plan, data[offset:stop])})
        offset = stop
    return {"file": display_name(file), "analyzed_bytes": len(data), "blocks": blocks}


def _block(draft: Draft, plan: plans.Plan | None, data: memoryview) -> Report:
    kind = draft.header.kind
    report: Report = {
        "original_size": len(data),
        "compressed_size": draft.header.record_size,
        "alphabet": {FIELDS: "fields", STORED: "stored"}.get(kind, "phrases"),
        "readings": [
            {"reading": _reading_name(reading), "estimate": round(price, 3)}
            for price, reading in (plan.prices if plan else ())
        ],
        "rare_values": [],
        "states": [],
    }
    if plan and plan.states and kind == FIELDS:
        encoding = ("utf-16-le", "utf-16-be", "utf-8")[
            2 if plan.utf16_low_byte is None else plan.utf16_low_byte
        ]
        report["rare_values"] = [
            {"example": _example(division.sample, "utf-8"), "divided": _PARTS[division.syntax]}
            for division in plan.divisions.values()
        ]
        choices = sorted(plan.states.choices(), key=lambda choice: -choice.bits)
        all_bits = sum(choice.bits for choice in choices)
        report["states"] = [
            {
                "example": _example(data[choice.example_offset :], encoding),
                "written_as": _policy_name(choice),
                "estimated_percent": round(100 * choice.bits / all_bits),
            }
            for choice in choices[:_SHOWN_STATES]
            if choice.bits
        ]
    return report


def _example(text: bytes | memoryview, encoding: str) -> str:
    return bytes(text[:_EXAMPLE_BYTES]).decode(encoding, "replace").partition("\n")[0]


def _reading_name(reading: plans.Reading) -> str:
    syntax, _, delimiter, _ = reading
    if syntax == plans.AS_TABLE:
        return f"a table with {_DELIMITER_NAMES[delimiter]}"
    return "words and phrases" if syntax == plans.AS_WORDS else "fields in running text"


def _policy_name(choice: policies.StateChoice) -> str:
    if choice.policy == policies.PLAIN:
        return "text or digits" if choice.shape_kind else "text"
    source = policies.source_of(choice.policy)
    origin = _SOURCES[source] if source < policies.FROM_BACK else "a field before it"
    return f"a {'step from' if policies.takes_steps(choice.policy) else 'repeat of'} {origin}"


def show(report: Report) -> None:
    print(f"{printable(report['file'])}: the plan for {report['analyzed_bytes']:,} bytes")
    for block in report["blocks"]:
        sizes = f"{block['original_size']:,} -> {block['compressed_size']:,} bytes"
        print(f"\nFrom byte {block['offset']:,}: {block['alphabet']}, {sizes}.")
        if block["alphabet"] == "stored":
            print("Coding would not make these bytes smaller.")
        elif not block["readings"]:
            print("The text is too short to be worth reading as fields.")
        _print_table(block["readings"], "read as", "estimated bits a byte")
        _print_table(block["rare_values"], "rare values such as", "divided into")
        _print_table(block["states"], "costliest fields, at", "written as", "rough % of the cost")


def _print_table(rows: list[Report], *headings: str) -> None:
    if not rows:
        return
    table = display.table(*headings, text_columns=sum(type(v) is str for v in rows[0].values()))
    for row in rows:
        table.add_row(*(printable(v) if isinstance(v, str) else f"{v:,}" for v in row.values()))
    print()
    display.console().print(table)
