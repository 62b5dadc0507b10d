"""`udz cat --offset --length`, on a file and from a pipe."""

import pytest

from api.files import BLOCK, LAYOUTS, PACKED, TEXT, UNGUARDED, blocks, flipped, in_payload, wrecked

BLOCKS = blocks(PACKED)


@pytest.fixture(params=["file", "pipe"])
def cat(request, udz, path):
    def run(packed, offset, length=None):
        options = [f"--offset={offset}", *([] if length is None else [f"--length={length}"])]
        if request.param == "pipe":
            return udz("cat", *options, input=packed)
        path.write_bytes(packed)
        return udz("cat", path, *options)

    return run


def assert_gives(done, data):
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout == data


@pytest.mark.parametrize(
    ("layout", "offset", "length"),
    [
        ("one stream", BLOCK - 1, 2 * BLOCK + 2),
        ("one stream", 77, None),
        ("one stream", 77, 0),
        ("one stream", len(TEXT) - 5, 99),
        ("one stream", len(TEXT) + 1, 99),
        ("one stream", -BLOCK, 99),
        ("one stream", -2 * len(TEXT), None),
        ("padded streams", len(TEXT) - 50, 100),
        ("padded streams", -len(TEXT) - 50, None),
        ("no index", len(TEXT) - 50, 50),
        ("last stream unfinished", len(TEXT) + 50, 100),
    ],
)
def test_ranges(cat, layout, offset, length):
    packed, data = LAYOUTS[layout]
    assert_gives(cat(packed, offset, length), data[offset:][:length])


def test_the_range_is_taken_from_each_file(udz, path):
    path.write_bytes(PACKED)
    assert_gives(udz("cat", path, path, "--offset", "-1K", "--length", "9"), TEXT[-1024:][:9] * 2)


@pytest.mark.parametrize("offset", [len(TEXT) - 50, -50])
def test_the_end_of_an_unfinished_file_is_an_error(cat, offset):
    done = cat(LAYOUTS["no index"][0], offset)
    assert done.returncode == 1 and b"truncated" in done.stderr
    assert done.stdout in (b"", TEXT[-50:])


@pytest.mark.parametrize("offset", [BLOCK, BLOCK - len(TEXT)])
def test_blocks_outside_the_range_are_not_decoded(cat, offset):
    packed = wrecked(wrecked(PACKED, in_payload(BLOCKS[0], 0.5)), in_payload(BLOCKS[2], 0.5))
    assert_gives(cat(packed, offset, BLOCK), TEXT[BLOCK : 2 * BLOCK])


def test_damage_in_the_range_is_repaired_with_a_warning(cat):
    done = cat(flipped(PACKED, in_payload(BLOCKS[0], 0.5)), 100_000, 100_000)
    assert (done.returncode, done.stdout) == (0, TEXT[100_000:200_000])
    assert b"repaired" in done.stderr


def test_or_else_refused(cat):
    done = cat(wrecked(UNGUARDED, in_payload(blocks(UNGUARDED)[1], 0.5)), 100, 2 * BLOCK)
    assert done.returncode == 1 and b"udz recover" in done.stderr
    assert TEXT[100:].startswith(done.stdout) and 1.4 * BLOCK < len(done.stdout) < 1.6 * BLOCK


def test_a_foreign_file_is_an_error_even_for_no_bytes(cat):
    done = cat(TEXT[:999], 5, 0)
    assert done.returncode == 1 and b"not a udz file" in done.stderr
