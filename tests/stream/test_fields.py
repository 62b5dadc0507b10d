"""Field blocks through the whole product: what works on them."""

import io
import json

import pytest

import udooc_cli
from support import field_files
from support.crafting import stream_of
from support.field_crafting import Op, field_block, field_table
from udooc_cli.kinds.frames import FieldContents
from udooc_cli.reference.operations import Kind


def test_a_range_read_decodes_a_frame_or_two(monkeypatch):
    data, decoded, decode_into = field_files.text("log-large"), [], FieldContents.decode_into
    with udooc_cli.open(io.BytesIO(field_files.packed("log-large"))) as file:
        monkeypatch.setattr(
            FieldContents,
            "decode_into",
            lambda self, payload, pieces, *rest: (
                decoded.append(pieces) or decode_into(self, payload, pieces, *rest)
            ),
        )
        file.seek(900_000)
        assert file.read(4096) == data[900_000:904_096]
    assert 1 <= sum(map(len, decoded)) <= 2


def test_info_writes_the_operations_out(udz, tmp_path):
    symbols = field_table([Op(Kind.DECIMAL, b"n\0\0"), Op(Kind.STEP_UP, 2, b"\x1b\n")])
    (tmp_path / "a.udz").write_bytes(
        stream_of(field_block(symbols, (0, [0, 7, 1], b"n07n09\x1b\n")))
    )
    (block,) = json.loads(udz("info", "--json", "a.udz").stdout)["files"][0]["blocks"]
    assert (block["alphabet"], block["top_symbols"]) == ("fields", ["{r0:n##}", "{r0+2}\x1b\n"])
    assert b"\x1b" not in udz("info", "a.udz").stdout


def test_a_block_that_expands_past_the_bound_is_refused():
    symbols = field_table([Op(Kind.KEEP, b"x" * 4000), Op(Kind.RECALL)])
    file = stream_of(field_block(symbols, (0, [0] + [1] * 249, b"x" * 1_000_000)))
    with pytest.raises(udooc_cli.FormatError, match="sizes that the format does not allow"):
        udooc_cli.decompress(file)
