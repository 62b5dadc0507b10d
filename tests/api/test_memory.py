"""`compress`, `decompress`, `Compressor` and `Decompressor`."""

import array
import ctypes
import io
import mmap
import pickle
import random
import warnings

import pytest

import udooc_cli
from api.files import BLOCK, PACKED, TEXT, blocks, flipped, in_payload, opened, wrecked
from support.texts import BOOK, prose
from udooc_cli import (
    Compressor,
    DamageError,
    DamageWarning,
    Decompressor,
    FormatError,
    OutputLimitError,
    TruncatedError,
    UdzError,
    compress,
    decompress,
)

SMALL = compress(BOOK, block_size=4000)


def mapped(data):
    memory = mmap.mmap(-1, len(data))
    memory.write(data)
    return memory


def strided(data):
    return memoryview(bytes(byte for byte in data for _ in "12"))[::2]


@pytest.mark.parametrize(
    "wrap",
    [
        bytearray,
        mapped,
        strided,
        lambda data: array.array("I", data),
        lambda data: memoryview(b"x" + data)[1:],
        lambda data: memoryview(data).cast("B", (4, len(data) // 4)),
        lambda data: (ctypes.c_uint16 * (len(data) // 2)).from_buffer_copy(data),
    ],
)
def test_any_bytes_like_input(wrap):
    data, out = prose(8000), io.BytesIO()
    packed, compressor = compress(data, block_size=3000), Compressor(block_size=3000)
    assert compress(wrap(data), block_size=3000) == packed
    assert compressor.compress(wrap(data)) + compressor.flush() == packed
    with udooc_cli.open(out, "w", block_size=3000) as file:
        assert file.write(wrap(data)) == file.tell() == len(data)
    assert out.getvalue() == packed
    padded = wrap(packed + bytes(-len(packed) % 4))
    assert decompress(padded) == Decompressor().decompress(padded) == data


@pytest.mark.parametrize("wrong", ["text", 5, None])
def test_other_input_is_a_type_error(wrong):
    for call in (compress, decompress, Compressor().compress, Decompressor().decompress):
        with pytest.raises(TypeError):
            call(wrong)


def test_empty_data():
    assert Compressor().flush() == compress(b"") == compress(array.array("I"))
    assert decompress(compress(b"")) == b""
    decompressor = Decompressor()
    assert decompressor.decompress(compress(b""), 0) == b"" and decompressor.eof


@pytest.mark.parametrize("threads", [1, 3])
def test_compressor_gives_the_same_bytes_from_a_reused_buffer(threads):
    chance, source = random.Random(threads), io.BytesIO(TEXT)
    compressor, buffer, out = Compressor(threads=threads, block_size=BLOCK), bytearray(), b""
    while piece := source.read(chance.choice([1, 5000, BLOCK, 2 * BLOCK])):
        buffer += piece
        out += compressor.compress(buffer)
        buffer[:] = bytes(len(buffer))
        buffer.clear()
    assert out or threads > 1
    assert out + compressor.flush() == udooc_cli.compress(TEXT, block_size=BLOCK)
    for call in (compressor.flush, lambda: compressor.compress(b"")):
        with pytest.raises(ValueError, match="flushed"):
            call()


def test_a_buffer_can_grow_while_its_truncation_is_handled():
    buffer = bytearray(SMALL[:-5])
    try:
        decompress(buffer)
    except EOFError:
        buffer += SMALL[-5:]
    assert buffer == SMALL


@pytest.mark.parametrize("step", [1, 97, len(SMALL)])
def test_decompressor_ends_exactly_with_its_stream(step):
    decompressor, out = Decompressor(), b""
    for start in range(0, len(SMALL), step):
        assert decompressor.needs_input and not decompressor.eof
        out += decompressor.decompress(SMALL[start : start + step])
    assert (out, decompressor.eof, decompressor.needs_input) == (BOOK, True, False)
    assert decompressor.unused_data == b""
    with pytest.raises(EOFError):
        decompressor.decompress(b"")


@pytest.mark.parametrize("rest", [b"junk", bytes(9), SMALL], ids=["junk", "zeros", "stream"])
def test_what_follows_the_stream_is_unused(rest):
    decompressor = Decompressor()
    assert decompressor.decompress(SMALL + rest, len(BOOK) - 1) == BOOK[:-1]
    assert (decompressor.eof, decompressor.unused_data) == (False, b"")
    assert decompressor.decompress(b"more", max_length=1) == BOOK[-1:]
    assert (decompressor.eof, decompressor.unused_data) == (True, rest + b"more")
    assert type(decompressor.unused_data) is bytes


@pytest.mark.parametrize("seed", range(6))
def test_the_cap_is_exact_and_needs_input_is_true_to_its_word(seed):
    chance, source = random.Random(seed), io.BytesIO(PACKED)
    decompressor, out = Decompressor(threads=1 + seed % 3), bytearray()
    while not decompressor.eof:
        cap, hungry = chance.choice([0, 1, 999, 70_000, BLOCK]), decompressor.needs_input
        if hungry:
            assert decompressor.decompress(b"") == b""
        data = source.read(chance.randrange(1, 200_000)) if hungry else b""
        piece = decompressor.decompress(data, cap)
        out += piece
        assert len(piece) <= cap
        assert len(piece) == cap or decompressor.needs_input or decompressor.eof
        assert piece or hungry or not cap
    assert out == TEXT


def test_a_warning_made_an_error_leaves_no_gap():
    decompressor = Decompressor()
    with warnings.catch_warnings(), pytest.raises(DamageWarning):
        warnings.simplefilter("error")
        decompressor.decompress(flipped(PACKED, in_payload(blocks(PACKED)[1], 0.5)))
    with pytest.warns(DamageWarning):
        assert decompressor.decompress(b"") == TEXT


def test_max_output_counts_all_streams():
    assert decompress(SMALL * 2, max_output=2 * len(BOOK)) == BOOK * 2
    assert decompress(compress(b""), max_output=0) == b""
    for limit in (0, 2 * len(BOOK) - 1):
        with pytest.raises(OutputLimitError):
            decompress(SMALL * 2, max_output=limit)
    with pytest.raises(ValueError, match="max_output"):
        decompress(SMALL, max_output=-1)


def test_max_output_is_checked_before_anything_is_decoded():
    with pytest.raises(OutputLimitError):
        decompress(wrecked(PACKED, in_payload(blocks(PACKED)[0], 0.5)), max_output=len(TEXT) - 1)


BAD = {
    "empty": (b"", TruncatedError),
    "cut": (SMALL[:-1], TruncatedError),
    "foreign": (BOOK, FormatError),
    "junk": (SMALL + b"junk", FormatError),
    "damaged": (wrecked(SMALL, in_payload(blocks(SMALL)[0], 0.1)), DamageError),
}


@pytest.mark.parametrize("read", [decompress, lambda data: opened(data).read()])
@pytest.mark.parametrize("case", BAD)
def test_error_classes(read, case):
    data, kind = BAD[case]
    with pytest.raises(UdzError) as caught:
        read(data)
    assert isinstance(caught.value, EOFError) == (kind is TruncatedError)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, kind) and str(copy) == str(caught.value)


@pytest.mark.parametrize("case", ["foreign", "damaged"])
def test_a_decompressor_does_not_go_past_an_error(case):
    (data, kind), decompressor = BAD[case], Decompressor()
    for piece in (data, b"", SMALL):
        with pytest.raises(kind):
            decompressor.decompress(piece)


@pytest.mark.parametrize(
    "read", [decompress, lambda data: Decompressor().decompress(data), lambda d: opened(d).read()]
)
def test_a_repair_is_reported_at_the_callers_line(read):
    with pytest.warns(DamageWarning, match="repaired damage in the payload") as caught:
        assert read(flipped(SMALL, in_payload(blocks(SMALL)[0], 0.5))) == BOOK
    assert [warning.filename for warning in caught] == [__file__]


def test_parity_sets_the_share():
    sizes = [len(compress(TEXT, parity=share)) for share in (0, 20)]
    assert sizes[1] / sizes[0] == pytest.approx(1.2, abs=0.05)
    compressor = Compressor(parity=20)
    assert len(compressor.compress(TEXT) + compressor.flush()) == sizes[1]
