"""Range reads: what they find, what they cost, and what damage does to them."""

import io
import random
import warnings

import pytest

import udooc_cli
from api.files import (
    BLOCK,
    LAYOUTS,
    PACKED,
    TEXT,
    UNGUARDED,
    Watched,
    blocks,
    end_of,
    flipped,
    in_payload,
    opened,
    read_at,
    wrecked,
)
from udooc_cli import DamageError, DamageWarning, FormatError, TruncatedError, UdzError, compress
from udooc_cli.archive.seeking import ranges
from udooc_cli.container.headers import SPAN_SIZE

pytestmark = pytest.mark.filterwarnings("error")
BLOCKS = blocks(PACKED)
MIDDLE = BLOCK + BLOCK // 2


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_range_of_any_layout(layout):
    (packed, data), chance = LAYOUTS[layout], random.Random(layout)
    edges = [edge + shift for edge in range(BLOCK, len(data), BLOCK) for shift in (-1, 0)]
    with opened(packed) as file:
        for offset in [*chance.sample(range(len(data)), 40), *edges, len(TEXT) - 1, 0]:
            size = min(chance.choice([1, 4096, 50_000, 2 * BLOCK]), len(data) - offset)
            assert read_at(file, offset, size) == data[offset : offset + size]


@pytest.mark.parametrize("options", [{"group": 1, "uw": "00"}, {"group": 3}, {"uw": "10101"}])
def test_every_span_is_a_way_in(options):
    data = TEXT[:BLOCK]
    with opened(compress(data, **options)) as file:
        for offset in range(len(data) - 1, 0, -1500):
            assert read_at(file, offset, 100) == data[offset : offset + 100]


def touched_parts(source, block):
    """How many bytes of a block's metadata, and of its payload, were read."""
    metadata = range(block.body_position, in_payload(block, 0))
    payload = range(metadata.stop, in_payload(block, 1))
    return tuple(len(source.touched.intersection(part)) for part in (metadata, payload))


@pytest.mark.parametrize("layout", ["one stream", "padded streams", "no index"])
@pytest.mark.parametrize("offset", [0, MIDDLE, 3 * BLOCK + 77_777])
def test_only_one_table_and_the_needed_spans_are_read(layout, offset):
    source = Watched(LAYOUTS[layout][0])
    with udooc_cli.open(source) as file:
        assert read_at(file, offset, 4096) == TEXT[offset : offset + 4096]
    (block,) = (block for block in BLOCKS if block.start <= offset < block.stop)
    metadata, payload = touched_parts(source, block)
    assert metadata == block.header.metadata_size
    assert 0 < payload <= 3 * SPAN_SIZE
    # The rest is headers, indexes, and the search for the end of the padding.
    assert len(source.touched - set(range(block.position, end_of(block)))) < 8 * SPAN_SIZE


def test_the_index_spares_the_other_blocks_headers():
    source = Watched(PACKED)
    with udooc_cli.open(source) as file:
        read_at(file, 2 * BLOCK + 5, 10)
    assert [block for block in BLOCKS if block.position in source.touched] == [BLOCKS[2]]


@pytest.mark.parametrize(
    ("limit", "value"), [("_CACHED_BLOCKS", 2), ("_CACHED_DATA_SIZE", 2 * BLOCK)]
)
def test_the_most_recently_used_tables_are_kept(monkeypatch, limit, value):
    def reads_table(number):
        source.touched.clear()
        read_at(file, BLOCKS[number].start + next(offsets), 10)
        return touched_parts(source, BLOCKS[number])[0] > 0

    monkeypatch.setattr(ranges, limit, value)
    source, offsets = Watched(PACKED), iter([1, 200_000] * 4)
    with udooc_cli.open(source) as file:
        assert [*map(reads_table, [0, 0, 1, 0, 2, 0, 1])] == [1, 0, 1, 0, 1, 0, 1]


def test_a_file_still_being_written(path):
    with udooc_cli.open(path, "w") as writer, udooc_cli.open(path) as file:
        for size in (1000, 2000, 3000):
            writer.write(TEXT[size - 1000 : size])
            writer.flush()
            with pytest.warns(DamageWarning, match="no end record"):
                assert file.seek(-10, io.SEEK_END) == size - 10
            assert file.read(10) == TEXT[size - 10 : size]
            with pytest.raises(TruncatedError):
                file.read(1)
        writer.close()
        assert file.seek(0, io.SEEK_END) == 3000
        assert file.read() == b""


def test_a_seek_resumes_a_read_that_met_the_end_of_a_growing_file(path):
    path.write_bytes(PACKED[: in_payload(BLOCKS[1], 0.5)])
    with udooc_cli.open(path) as file:
        assert file.read(BLOCK) == TEXT[:BLOCK]
        with pytest.raises(TruncatedError):
            file.read()
        with pytest.warns(DamageWarning):
            verified = file.seek(0, io.SEEK_END)
        assert BLOCK < verified < 2 * BLOCK
        assert read_at(file, verified - 99, 99) == TEXT[verified - 99 : verified]
        path.write_bytes(PACKED)
        assert read_at(file, BLOCK, -1) == TEXT[BLOCK:]


@pytest.mark.parametrize(("packed", "error"), [(b"", TruncatedError), (TEXT[:99], FormatError)])
@pytest.mark.parametrize("move", [(5,), (0, io.SEEK_END)])
def test_seeking_in_what_is_not_udz(packed, error, move):
    with opened(packed) as file, pytest.raises(error):
        file.seek(*move)


def test_trailing_junk_is_an_error_only_at_the_end():
    with opened(PACKED + b"junk") as file:
        assert read_at(file, MIDDLE, 99) == TEXT[MIDDLE : MIDDLE + 99]
        with pytest.raises(FormatError, match="trailing junk"):
            file.read()


ELSEWHERE = {
    "an earlier header": BLOCKS[0].position,
    "an earlier table": BLOCKS[0].body_position,
    "earlier in the block": in_payload(BLOCKS[1], 0.1),
    "later in the block": in_payload(BLOCKS[1], 0.9),
    "a later block": in_payload(BLOCKS[2], 0.5),
    "the end record": len(PACKED) - 200,
}


@pytest.mark.parametrize("place", ELSEWHERE)
def test_damage_elsewhere_does_not_matter(place):
    with opened(wrecked(PACKED, ELSEWHERE[place])) as file:
        assert read_at(file, MIDDLE, 4096) == TEXT[MIDDLE : MIDDLE + 4096]


def test_a_long_run_of_reads_gets_close_to_the_damage():
    packed = wrecked(UNGUARDED, in_payload(blocks(UNGUARDED)[2], 0.9))
    stop = 2 * BLOCK + BLOCK * 3 // 4
    with opened(packed) as file:
        file.seek(5)
        pieces = [file.read(1000) for _ in range(stop // 1000)]
    assert b"".join(pieces) == TEXT[5 : stop + 5]


@pytest.mark.parametrize(
    ("position", "place"),
    [
        (BLOCKS[1].position + 20, "the header"),
        (BLOCKS[1].body_position + 20, "the table"),
        (in_payload(BLOCKS[1], 0.5), "the payload"),
    ],
)
def test_damage_in_the_range_is_repaired_with_a_warning(position, place):
    with opened(flipped(PACKED, position)) as file, pytest.warns(DamageWarning, match=place):
        assert read_at(file, MIDDLE - 20_000, 40_000) == TEXT[MIDDLE - 20_000 : MIDDLE + 20_000]


@pytest.mark.parametrize("position", [BLOCKS[1].position, in_payload(BLOCKS[1], 0.5)])
def test_or_else_refused(position):
    warnings.simplefilter("ignore", DamageWarning)
    with opened(wrecked(PACKED, position, 5000)) as file, pytest.raises(DamageError):
        read_at(file, MIDDLE - 20_000, 40_000)


def test_no_damage_gives_wrong_bytes():
    warnings.simplefilter("ignore", DamageWarning)
    chance, data, outcomes = random.Random(0), TEXT[: BLOCK // 3], set()
    packed = compress(data[:60_000], block_size=20_000) + compress(data[60_000:])
    for _ in range(300):
        at, size = chance.randrange(len(packed)), chance.choice([1, 3, 60, 5000])
        removed, inserted = chance.choice([(size, size), (size, 0), (0, size), (len(packed), 0)])
        with opened(packed[:at] + chance.randbytes(inserted) + packed[at + removed :]) as file:
            for offset in chance.sample(range(len(data)), 4):
                try:
                    assert read_at(file, offset, 9000) == data[offset : offset + 9000]
                    outcomes.add("read")
                except UdzError:
                    outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_swapped_blocks_are_refused():
    data = random.Random(0).randbytes(3000)
    packed = compress(data, block_size=1000)
    _, one, two = (slice(block.position, end_of(block)) for block in blocks(packed))
    swapped = packed[: one.start] + packed[two] + packed[one] + packed[two.stop :]
    with opened(swapped) as file, pytest.raises(DamageError):
        read_at(file, 1500, 10)
