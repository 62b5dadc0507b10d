"""The frozen files of field blocks: they read as they did, and they use all of the format."""

import io
import random
import zlib

import pytest

import udooc_cli
from support import field_files
from support.damage import blocks_of, decode, flipped, payload_start, recover, recover_honestly
from udooc_cli import reference
from udooc_cli.container.headers import FIELDS
from udooc_cli.reference import elements, frames, operations, symbol_table
from udooc_cli.reference.operations import SHAPES, WITH_SOURCE, Kind

EACH_FILE = pytest.mark.parametrize("name", field_files.NAMES)


def test_no_file_has_changed_or_is_unlisted():
    paths = field_files.FOLDER.glob("*.udz")
    found = {path.stem: f"{zlib.crc32(path.read_bytes()):08x}" for path in paths}
    assert found == {name: entry["crc32"] for name, entry in field_files.MANIFEST.items()}


@EACH_FILE
def test_a_file_reads_alike_in_every_way(name):
    file, text = field_files.packed(name), field_files.text(name)
    kinds = [block.header.kind for block in blocks_of(file)]
    assert set(kinds[name == "after-prose" :]) == {FIELDS}
    assert decode(file) == (text, False) and recover(file) == (text, [])
    with udooc_cli.open(io.BytesIO(file)) as reader:
        for start in random.Random(name).sample(range(len(text)), 5):
            reader.seek(start)
            assert reader.read(9000) == text[start : start + 9000]


@pytest.mark.parametrize("name", ["log", "log-parity-25", "log-blocks", "ids-table"])
def test_a_flipped_bit_anywhere_is_mended(name):
    file, chance = field_files.packed(name), random.Random(name)
    for _ in range(10):
        damaged = flipped(file, chance.randrange(8 * len(file)))
        assert decode(damaged)[0] == field_files.text(name)


def test_damage_beyond_repair_costs_only_its_frames():
    file, text = field_files.packed("log-no-parity"), field_files.text("log-no-parity")
    (block,) = blocks_of(file)
    start = payload_start(block) + block.header.payload_size // 2
    _, damage = recover_honestly(file[:start] + bytes(300) + file[start + 300 :], text)
    assert 0 < sum(extent.length for extent in damage) < 0.6 * len(text)


def features_of_step(operation, old, new):
    down = operation.kind in (Kind.STEP_DOWN, Kind.HOLE_DOWN)
    return {
        "a step that adds a digit": len(new) > len(old),
        "a step that drops a digit": len(new) < len(old),
        "a step that keeps a leading zero": old[:1] == new[:1] == b"0" and len(new) > 1,
        "a step that carries past a colon": old[-3:-2] == b":" and old[:-3] != new[:-3],
        "a step that carries past a point": old[-3:-2] == b"." and old[:-3] != new[:-3],
        "a step down that borrows": down and old[:-1] != new[:-1],
        "a step of over 32 bits": old.isdigit() and abs(int(new) - int(old)) >> 32,
        "a step of a number over 64 bits": old.isdigit() and int(old) >> 64,
    }


def features_of_frame(frame, states):
    return {
        "a frame that starts in a later state": frame.state,
        "a frame that starts inside a byte": frame.first_bit % 8,
        "a frame over several spans": frame.end_bit - frame.first_bit > 2 * 8 * 4096,
        "a frame with no newline": not frame.lines,
        "over 256 states": len(states) > 256,
        "a symbol with no codeword": any(state.size > state.coded for state in states),
    }


@pytest.fixture(scope="module")
def used():
    """Each feature of the format that the reference decoder met, as the keys that are true."""
    seen = {}
    value, value_of, decode_frame = elements.Elements.value, frames.value_of, frames.decode_frame

    def note(features):
        for feature, is_used in features.items():
            seen[feature] = seen.get(feature) or bool(is_used)

    def watch_value(self, channel, context):
        result = value(self, channel, context)
        seen[channel] = seen[channel, result] = True
        return result

    def watch_operation(operation, registers, hole):
        kind, old = operation.kind, registers.get(operation.source)
        new = value_of(operation, registers, hole)
        seen["run", kind] = True
        if kind in SHAPES:
            note({("several holes", kind): operation.string.count(0) > SHAPES[kind][1]})
        elif kind in WITH_SOURCE:
            note({("from another register", kind): operation.source != operation.target})
            note(features_of_step(operation, old, new) if old != new else {})
        return new

    def watch_frame(frame, ranks, states):
        note(features_of_frame(frame, states) | {("UW", states[0].uw): True})
        return decode_frame(frame, ranks, states)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(elements.Elements, "value", watch_value)
        patch.setattr(frames, "value_of", watch_operation)
        patch.setattr(frames, "decode_frame", watch_frame)
        for name in ("any-policy", "level-9", "long-frame", "longest-uw", "wide"):
            assert reference.decode(field_files.packed(name)) == field_files.text(name)
    return seen


def test_the_files_use_every_part_of_the_format(used):
    wanted = [
        *symbol_table.CHANNELS,
        *(("KIND", kind) for kind in operations.Kind),
        *(("MOVE", move) for move in range(symbol_table.COPY_AND_END + 1)),
        *(("MORE", parts) for parts in range(3)),
        *(("run", kind) for kind in range(Kind.KEEP, Kind.NEW_TAIL)),
        *(("several holes", kind) for kind in SHAPES),
        *(("from another register", kind) for kind in WITH_SOURCE),
        *(("UW", "1".zfill(bits)) for bits in range(3, 7)),
        *used,
    ]
    assert [feature for feature in wanted if not used.get(feature)] == []
