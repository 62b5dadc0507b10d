"""A fault of the encoder loses nothing: the block is stored, and the user is told."""

import random
import subprocess
import sys
import warnings

import pytest

import udooc_cli
from support import records
from support.damage import blocks_of
from support.kinds import echoes
from support.texts import prose
from udooc_cli.container.packer import Draft
from udooc_cli.container.versions import COLUMNS, GROUPS, PHRASES, STORED, ZSTD
from udooc_cli.encoder import blocks as encode
from udooc_cli.encoder.settings import Settings

BLOCKS = {
    PHRASES: (prose(300_000), {}),
    GROUPS: (prose(50_000), {"group": 2}),
    COLUMNS: (records.log(3000), {}),
    ZSTD: (echoes(90_000), {}),
    STORED: (random.Random(0).randbytes(9000), {}),
}


def spoil(monkeypatch, change):
    """The encoder's output is changed before its checksums are made, so that those all hold."""
    monkeypatch.undo()
    honest = encode.planned_drafts

    def faulty(data, settings):
        ((draft, _),) = honest(data, settings)
        header = draft.header
        table, lists = draft.metadata[: header.table_size], draft.metadata[header.table_size :]
        table, payload = change(header, table, draft.payload)
        lists = lists[4 * header.span_count :]
        return [(Draft(header, table, lists, payload, draft.line_count), None)]

    monkeypatch.setattr(encode, "planned_drafts", faulty)


def flipped(section, chance):
    at = chance.randrange(len(section) // 2, len(section) - 1)
    return section[:at] + bytes([section[at] ^ 1 << chance.randrange(8)]) + section[at + 1 :]


def wrong_checksum(header, table, payload):
    header.data_crc ^= 1
    return table, payload


@pytest.mark.parametrize("kind", BLOCKS)
def test_a_block_that_is_wrong_in_any_part_is_stored(monkeypatch, kind):
    (data, options), chance = BLOCKS[kind], random.Random(kind)
    assert [b.header.kind for b in blocks_of(udooc_cli.compress(data, **options))] == [kind]
    changes = [wrong_checksum] + [lambda _, table, payload: (table, flipped(payload, chance))] * 4
    # A zstd block's table is only its count of lines, which has a test of its own.
    if kind not in (STORED, ZSTD):
        changes += [lambda _, table, payload: (flipped(table, chance), payload)] * 4
    for change in changes:
        spoil(monkeypatch, change)
        with pytest.warns(RuntimeWarning, match="a bug in udz"):
            file = udooc_cli.compress(data, **options)
        assert [block.header.kind for block in blocks_of(file)] == [STORED]
        assert udooc_cli.decompress(file) == data


@pytest.mark.parametrize("kind", [COLUMNS, ZSTD])
def test_a_block_with_a_wrong_count_of_lines_is_stored(monkeypatch, kind):
    spoil(monkeypatch, lambda _, table, payload: (bytes([table[0] ^ 1]) + table[1:], payload))
    with pytest.warns(RuntimeWarning, match="a bug in udz"):
        file = udooc_cli.compress(BLOCKS[kind][0])
    assert [block.header.kind for block in blocks_of(file)] == [STORED]


def test_a_sound_block_of_other_text_is_stored(monkeypatch):
    data = prose(20_000)
    other = encode.planned_drafts(memoryview(data.swapcase()), Settings())
    monkeypatch.setattr(encode, "planned_drafts", lambda *_: other)
    with pytest.warns(RuntimeWarning, match="other bytes"):
        assert udooc_cli.decompress(udooc_cli.compress(data)) == data


def test_in_these_tests_a_failed_check_is_an_error(monkeypatch):
    spoil(monkeypatch, wrong_checksum)
    with pytest.raises(RuntimeWarning):
        udooc_cli.compress(prose(20_000))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        udooc_cli.compress(prose(20_000))
    assert len(caught) == 1


def test_the_command_names_the_file_and_keeps_its_text(tmp_path):
    script = """
from udooc_cli.encoder import blocks as encode
from udooc_cli.cli.main import udz
honest = encode.planned_drafts
encode.planned_drafts = lambda data, settings: honest(memoryview(data[::-1].tobytes()), settings)
raise SystemExit(udz())"""
    (tmp_path / "a.txt").write_bytes(prose(20_000))
    command = [sys.executable, "-c", script, "compress", "--rm", "a.txt"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0 and result.stderr.count("\n") == 1
    assert result.stderr.startswith("udz: a.txt: a block failed its check")
    assert udooc_cli.decompress((tmp_path / "a.txt.udz").read_bytes()) == prose(20_000)
