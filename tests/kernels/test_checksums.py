import random
import zlib

import pytest
from reedsolo import RSCodec

from support.damage import flipped
from support.plain_repair import find_bursts
from support.texts import noise
from udooc_cli.kernels import _native
from udooc_cli.reference import checksums


def test_check_values(cpu):
    assert _native.crc32(b"123456789") == 0xCBF43926
    assert _native.crc32c(b"123456789") == 0xE3069283


def test_crcs_at_every_length_and_alignment(cpu):
    data = memoryview(noise(400))
    for size in range(300):
        piece = data[size % 17 :][:size]
        assert _native.crc32(piece, size) == zlib.crc32(piece, size)
        assert _native.crc32c(piece) == checksums.crc32c(piece)


def test_a_limit_from_another_family_of_processors_gives_what_this_one_has(request):
    before = _native.limit_cpu()
    request.addfinalizer(lambda: _native.limit_cpu(before))
    best = _native.limit_cpu("avx512")
    assert _native.limit_cpu("armcrc") == ("armcrc" if best == "armcrc" else "portable")


@pytest.mark.parametrize("size", [0, 1, 4095, 4096, 4097, 70_000])
def test_span_crcs(cpu, size):
    data = noise(size)
    spans = (data[at : at + 4096] for at in range(0, size, 4096))
    expected = b"".join(checksums.crc32c(span).to_bytes(4, "little") for span in spans)
    assert _native.span_crcs(data) == expected


@pytest.mark.parametrize("split", [0, 1, 999, 70_000])
def test_joined_crcs(split):
    data = noise(70_000)
    halves = zlib.crc32(data[:split]), zlib.crc32(data[split:])
    assert _native.join_crc32(*halves, len(data) - split) == zlib.crc32(data)


def test_a_syndrome_gives_back_its_burst():
    chance, data = random.Random(1), noise(40)
    for _ in range(20):
        pattern = chance.randrange(1, 32, 2)
        first = chance.randrange(321 - pattern.bit_length())
        bits = (first + bit for bit in range(5) if pattern >> bit & 1)
        syndrome = _native.crc32c(data) ^ _native.crc32c(flipped(data, *bits))
        found = _native.find_bursts(syndrome, 320, 5)
        assert found == find_bursts(syndrome, 320, 5) == [(first, pattern)]


@pytest.mark.parametrize("rows", [4, 8])
def test_parity_agrees_with_its_twin_and_with_reedsolo(rows):
    for size, lanes in [(1, 1), (247, 1), (248, 2), (10, 7), (3, 5), (1000, 9)]:
        data = noise(size, rows)
        parity = _native.parity(data, lanes, rows)
        assert parity == checksums.interleaved(data, lanes, rows)
        last_lane = data[::-lanes][::-1]
        assert parity[lanes - 1 :: lanes] == RSCodec(rows).encode(last_lane)[-rows:]


def test_no_two_bursts_of_a_byte_in_a_span_share_a_syndrome():
    """Two that did would share one at any shift, so the first place in the span stands for all."""
    for pattern in range(1, 256, 2):
        syndrome = _native.crc32c(bytes([pattern]) + bytes(4095)) ^ _native.crc32c(bytes(4096))
        assert _native.find_bursts(syndrome, 8 * 4096, 8) == [(0, pattern)]
