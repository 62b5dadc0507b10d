"""The C of field blocks against the reference decoder, on sound, crafted and damaged input."""

import random

import pytest

from support import field_files
from support.causes import assert_alike, outcome
from support.damage import flipped
from support.field_crafting import UW, Op, field_sections, field_table
from udooc_cli.kernels import _native
from udooc_cli.kinds.frames import FRAME
from udooc_cli.reference.frames import decode_frames, read_frames
from udooc_cli.reference.operations import Kind
from udooc_cli.reference.symbol_table import read_symbol_table


def size_of(frame_list):
    return sum(entry[1] for entry in FRAME.iter_unpack(frame_list[:-4]))


def native(uw, frame_list, table, payload):
    size = size_of(frame_list)
    out, unpacked = _native.blank(size), _native.read_field_table(table, len(uw), size)
    _native.decode_frames_into(unpacked, frame_list, payload, 0, out, 0, size)
    return out


def plain(uw, frame_list, table, payload):
    states = read_symbol_table(table, uw, size_of(frame_list))
    return decode_frames(states, read_frames(frame_list), payload)


def native_symbols(table, uw, size):
    unpacked = _native.read_field_table(table, len(uw), size)
    sizes = enumerate(_native.state_sizes(unpacked))
    return [[_native.operations(unpacked, state, rank) for rank in range(n)] for state, n in sizes]


def plain_symbols(table, uw, size):
    def as_native(op):
        """The C counts registers from 1, with 0 for none."""
        return tuple(op._replace(source=op.source + 1, target=op.target + 1 if op.kind else 0))

    return [
        [[*map(as_native, state.symbols[rank].operations)] for rank in range(state.coded)]
        for state in read_symbol_table(table, uw, size)
    ]


def mixed():
    return field_files.text("small-frames-mixed"), field_files.sections("small-frames-mixed")[0]


@pytest.mark.parametrize("name", ["small-frames-log", "small-frames-table", "small-frames-json"])
def test_the_reference_reads_the_same(cpu, name):
    data, (sections,) = field_files.text(name), field_files.sections(name)
    uw, frame_list, table, _ = sections
    assert len(frame_list) > 3 * FRAME.size
    assert native(*sections) == plain(*sections) == data
    assert native_symbols(table, uw, len(data)) == plain_symbols(table, uw, len(data))


def test_every_frozen_block_decodes_on_every_processor(cpu):
    for name in field_files.NAMES:
        text = b"".join(native(*sections) for sections in field_files.sections(name))
        assert text == field_files.text(name)[60_000 if name == "after-prose" else 0 :], name


def test_damaged_tables_get_the_same_verdict():
    (data, (uw, _, table, _)), chance, verdicts = mixed(), random.Random(3), set()
    for _ in range(120):
        damaged = flipped(table, chance.randrange(8 * len(table)) >> chance.choice([0, 0, 0, 6]))
        verdict = outcome(native_symbols, damaged, uw, len(data))
        assert_alike(verdict, outcome(plain_symbols, damaged, uw, len(data)))
        verdicts.add(verdict if isinstance(verdict, str) else "accepted")
    assert len(verdicts) >= 6


def test_no_damaged_frame_gives_wrong_text(cpu):
    (data, (uw, frame_list, table, payload)), chance = mixed(), random.Random(4)
    states, verdicts = read_symbol_table(table, uw, len(data)), set()
    for _ in range(40):
        damaged = flipped(payload, chance.randrange(8 * len(payload) - 8))
        verdict = outcome(native, uw, frame_list, table, damaged)
        other = outcome(decode_frames, states, read_frames(frame_list), damaged)
        assert verdict == other == data or (isinstance(verdict, str) and isinstance(other, str))
        verdicts.add(verdict)
    assert "a frame does not decode to its stated checksum" in verdicts and len(verdicts) >= 2


def run(operations, ranks, text):
    frame_list, payload = field_sections((0, ranks, text))
    arguments = UW, frame_list, field_table(operations), payload
    assert_alike(outcome(native, *arguments), outcome(plain, *arguments))
    return outcome(native, *arguments)


@pytest.mark.parametrize("padding", [b"", b" " * 100])
@pytest.mark.parametrize(
    ("old", "amount", "new"),
    [
        (b"41", 1, b"42"),
        (b"999", 1, b"1000"),
        (b"9.8", 2**36 - 1, b"6871947683.3"),
        (b"1003", -1003, b"0"),
        (b"10.2", -93, b"0.9"),
        (b"0100", -1, b"0099"),
        (b"n10", -1, b"n09"),
        (b"-19", 1, b"-20"),
        (b"12:59:59", 1, b"13:00:00"),
        (b"10:00:00", -1, b"9:59:59"),
        (b"a:69", 1, b"a:70"),
        (b"Jun  9 06:06:20 +0", 10, b"Jun  9 06:06:21 +0"),
        (b"1" + b"9" * 39, 1, b"2" + b"0" * 39),
        (b"no digits", 0, b"no digits"),
    ],
)
def test_a_step(cpu, old, amount, new, padding):
    """Without padding it runs at the frame's end, on the careful path."""
    down, text = amount < 0, old + new + padding
    keep, pad = Op(Kind.KEEP, old), Op(Kind.NOTHING, tail=padding)
    assert run([keep, Op(Kind.STEP_UP + down, abs(amount)), pad], [0, 1, 2], text) == text
    assert run([keep, Op(Kind.HOLE_UP + down), pad], [0, 1, abs(amount), 2], text) == text


@pytest.mark.parametrize(
    ("kind", "shape", "numbers", "value"),
    [
        (Kind.DECIMAL, b"0\0.\0\0", [42], b"00.42"),
        (Kind.DECIMAL, bytes(11), [9_999_999_999, 7], b"79999999999"),
        (Kind.LOWER_HEX, bytes(9), [2**36 - 1], b"fffffffff"),
        (Kind.UPPER_HEX, b"0x\0\0", [0xAB], b"0xAB"),
        (Kind.BASE_62, bytes(7), [61 * 62 + 36, 35], b"Z0000za"),
    ],
)
def test_a_shape(cpu, kind, shape, numbers, value):
    assert run([Op(kind, shape), Op(Kind.RECALL)], [0, *numbers, 1], value * 2) == value * 2


SEVEN = Op(Kind.KEEP, b"7")
REFUSED = {
    "an unset register": ([Op(Kind.RECALL)], [0], "not set"),
    "a hole at the end": ([SEVEN, Op(Kind.HOLE_UP)], [0, 1], "no codeword"),
    "a number past its shape": ([Op(Kind.DECIMAL, b"\0")], [0, 10], "does not fit its hole"),
    "a number past every limit": ([Op(Kind.LOWER_HEX, bytes(9))], [0, 2**36], "not in the table"),
    "a step below zero": ([SEVEN, Op(Kind.STEP_DOWN, 8)], [0, 1], "does not fit its register"),
    "a carry with no place": ([Op(Kind.KEEP, b"n9"), Op(Kind.STEP_UP, 1)], [0, 1], "its register"),
    "a step of long text": (
        [Op(Kind.KEEP, b"1" * 65), Op(Kind.STEP_UP, 1)],
        [0, 1],
        "its register",
    ),
    "recalls that multiply": (
        [Op(Kind.KEEP, b"x" * 99), Op(Kind.RECALL)],
        [0] + [1] * 200,
        "length",
    ),
    "too little text": ([SEVEN], [0], "stated length"),
    "operations that write nothing": ([Op(Kind.NOTHING), SEVEN], [0] * 300 + [1] * 100, "length"),
    "other text": ([SEVEN], [0] * 100, "checksum"),
    "a rank past its state": ([SEVEN], [1], "not in the table"),
    "a state that is not there": ([SEVEN._replace(next_state=1)], [0], "invalid operation"),
    "a register that is not there": ([Op(Kind.RECALL, source=1)], [0], "invalid operation"),
    "a long shape": ([Op(Kind.DECIMAL, bytes(256))], [0], "invalid operation"),
    "a long string": ([Op(Kind.KEEP, b"x" * 4097)], [0], "invalid string"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_crafted_frame_is_refused(name):
    operations, ranks, cause = REFUSED[name]
    assert cause in run(operations, ranks, b"?" * 100)


@pytest.mark.parametrize(
    "count", ["strings", "string_bytes", "states", "phrases", "total_operations"]
)
def test_a_huge_count_is_refused_before_anything_is_allocated(count):
    table = field_table([SEVEN], **{count: 1 << 26})
    assert outcome(native_symbols, table, UW, 1 << 24) == "the table's counts are past the limits"
    assert outcome(plain_symbols, table, UW, 1 << 24).startswith("counts:")


def test_registers_are_emptied_at_each_frame():
    frame_list, payload = field_sections((0, [0], b"7"), (0, [1], b"7"))
    for decode in (native, plain):
        assert "not set" in outcome(
            decode, UW, frame_list, field_table([SEVEN, Op(Kind.RECALL)]), payload
        )
