"""`udz info`."""

import io
import json
import os

import pytest

import udooc_cli
from cli.harness import PACKED_BOOK, failed, succeeded
from support import field_files
from support.texts import BOOK, noise, prose

# Markup, an emoji code, terminal controls, a bidi override, wide letters and broken UTF-8.
HOSTILE = [b"[/bold]", b"[red]..", b":smile:", b"\x1b[31m\r\n", "\u202e漢.".encode(), b"\xff" * 7]


def described(udz, data):
    (report,) = json.loads(succeeded(udz("info", "--json", input=data)))["files"]
    return report


def test_json_describes_each_block(udz):
    streams = [
        udooc_cli.compress(prose(40_000), block_size=20_000),
        udooc_cli.compress(b"ab" * 3000 + b"cd" * 1000, group=2, uw="0001"),
        udooc_cli.compress(noise(500)),
    ]
    report = described(udz, data := b"".join(streams))
    blocks = report.pop("blocks")
    assert report.pop("parity_bytes") > 0
    assert "it survives" in report.pop("survives")
    assert report == {
        "file": "stdin",
        "format_version": 3,
        "format_versions": [3],
        "zstd_bytes": 0,
        "lines": len(io.BytesIO(udooc_cli.decompress(data)).readlines()),
        "cut_streams": 0,
        "compressed_size": len(data),
        "original_size": 48_500,
        "streams": 3,
    }
    assert [(block["alphabet"], block["offset"], block["original_size"]) for block in blocks] == [
        ("phrases", 0, 20_000),
        ("phrases", 20_000, 20_000),
        ("groups", 40_000, 8000),
        ("stored", 48_000, 500),
    ]
    first, second, groups, stored = blocks
    assert second["position"] == first["position"] + first["compressed_size"]
    assert (groups["group"], groups["uw"], groups["symbols"]) == (2, "0001", 2)
    assert groups["top_symbols"] == ["ab", "cd"]
    assert (stored["uw"], stored["table_bytes"], stored["payload_bytes"]) == (None, 0, 500)
    assert first["protection_bytes"] > 0


def test_text_gives_the_same_figures(udz, packed):
    (block,) = described(udz, PACKED_BOOK)["blocks"]
    summary, facts, survives, heading, _, row = (
        succeeded(udz("info", "packed.udz")).decode().splitlines()
    )
    assert summary.startswith(f"packed.udz: {len(BOOK):,} -> {len(PACKED_BOOK):,} bytes (")
    assert facts == f"Format version 3, {len(BOOK.splitlines())} lines."
    assert survives.startswith("No parity")
    assert heading.split() == ["alphabet", "UW", "original", "table", "payload", "top", "symbols"]
    sizes = [f"{block[key]:,}" for key in ("original_size", "table_bytes", "payload_bytes")]
    assert row.split()[:5] == ["phrases", block["uw"], *sizes]
    assert row.rstrip().endswith('"')


def test_an_empty_original(udz):
    text = succeeded(udz("info", input=udooc_cli.compress(b""))).decode()
    assert text.startswith("stdin: 0 -> ")
    assert " bytes, 0 blocks, 1 stream\nFormat version 3, 0 lines.\n" in text


def test_a_bad_file_does_not_spoil_the_json_of_the_others(udz, book, packed):
    result = udz("info", "--json", "book", "packed.udz")
    failed(result, "book: not a udz file")
    assert [report["file"] for report in json.loads(result.stdout)["files"]] == ["packed.udz"]


@pytest.fixture
def hostile(tmp_path):
    """A file with a hostile name, and one block for each hostile symbol."""
    name = os.fsdecode(b"[bold]:cat:\x1b[2J\n\xff.udz")
    streams = (udooc_cli.compress(symbol * 500, group=7) for symbol in HOSTILE)
    (tmp_path / name).write_bytes(b"".join(streams))
    return name


@pytest.mark.parametrize(("encoding", "wide"), [("utf-8", "漢"), ("ascii", r"\u6f22")])
def test_hostile_symbols_and_names_stay_plain_text(udz, hostile, monkeypatch, encoding, wide):
    monkeypatch.setenv("PYTHONIOENCODING", encoding)
    summary, *table = succeeded(udz("info", hostile)).decode(encoding).splitlines()
    assert summary.startswith(r"[bold]:cat:\x1b[2J\n\xff.udz: ")
    assert all(line.isprintable() and len(line) <= 80 for line in table)
    assert [row.split('"')[1] for row in table[4:]] == [
        "[/bold]",
        "[red]..",
        ":smile:",
        r"\x1b[31m\r\n",
        rf"\u202e{wide}.",
        r"\xff\xff\xff...",
    ]


def test_hostile_symbols_and_names_survive_json(udz, hostile):
    output = succeeded(udz("info", "--json", hostile))
    (report,) = json.loads(output.decode("ascii"))["files"]
    assert report["file"] == hostile
    assert [block["top_symbols"] for block in report["blocks"]] == [
        [symbol.decode(errors="backslashreplace")] for symbol in HOSTILE
    ]


@pytest.mark.parametrize(("percent", "run"), [("0", "No parity"), ("25%", "dead run of")])
def test_parity_is_as_asked_and_told_in_words(udz, percent, run):
    stored = succeeded(udz("compress", "--parity", percent, input=noise(400_000)))
    report = described(udz, stored)
    assert run in report["survives"]
    assert round(100 * report["parity_bytes"] / 400_000) in (
        int(percent.strip("%")) + e for e in (-1, 0, 1)
    )


@pytest.mark.parametrize("at", [100, -15_000], ids=["table", "payload"])
def test_a_dead_sector_does_not_hide_the_description(udz, at):
    stored = udooc_cli.compress(prose(600_000))
    result = udz("info", "--json", input=stored[:at] + bytes(4096) + stored[at + 4096 :])
    assert json.loads(result.stdout)["files"] == [described(udz, stored)]


@pytest.mark.parametrize("name", ["log", "tabs"], ids=["a last newline", "none"])
def test_field_blocks_are_named_counted_and_cut_into_lines(udz, tmp_path, name):
    lines = field_files.text(name).splitlines(keepends=True)
    (tmp_path / "log.udz").write_bytes(stored := field_files.packed(name))
    report = described(udz, stored)
    assert [block["alphabet"] for block in report["blocks"]] == ["fields"]
    assert report["lines"] == len(lines)
    row = succeeded(udz("info", "log.udz")).decode().splitlines()[-1]
    assert row.startswith("fields") and row.isprintable() and len(row) <= 80
    assert succeeded(udz("cat", "--lines", "800:801", "log.udz")) == b"".join(lines[799:801])
