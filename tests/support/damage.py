"""Damaging a file, and checking what comes back against the promises of docs/damage.md."""

import io
import warnings

import udooc_cli
from udooc_cli.archive.sources import FileSource
from udooc_cli.container.parser import Parser
from udooc_cli.container.source import ViewSource
from udooc_cli.container.stripes import find_stripes
from udooc_cli.damage.recover import SHIFTED, Recovery


def flipped(file, *bits):
    damaged = bytearray(file)
    for bit in bits:
        damaged[bit // 8] ^= 1 << bit % 8
    return bytes(damaged)


def overwritten(file, start, new):
    return (file[:start] + new + file[start + len(new) :])[: len(file)]


def scattered(file, rate, chance):
    """With each bit flipped at that rate."""
    bits, bit = [], -1
    while (bit := bit + 1 + int(chance.expovariate(rate))) < 8 * len(file):
        bits.append(bit)
    return flipped(file, *bits)


def stripes_of(file):
    return list(find_stripes(ViewSource(memoryview(file))))


def blocks_of(file):
    records = iter(Parser(ViewSource(memoryview(file)), print).next_record, None)
    return [record for record in records if not record.header.is_end]


def payload_start(block):
    return block.body_position + block.header.metadata_size


def decode(file):
    """The data, or None if the file is refused; and whether a repair was reported."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return udooc_cli.decompress(file, threads=1), bool(caught)
        except udooc_cli.UdzError:
            return None, bool(caught)


def recover(file):
    pieces = []
    damage = Recovery(FileSource(io.BytesIO(file))).run(pieces.append)
    return b"".join(pieces), damage


def recover_honestly(file, original):
    """Recover, and check that no byte is wrong unless it is reported, nor decoded wrong."""
    assert decode(file)[0] in (None, original)
    output, damage = recover(file)
    vouched = bytearray(output)
    for extent in damage:
        doubtful = slice(extent.offset, extent.offset + extent.length)
        vouched[doubtful] = original[doubtful].ljust(extent.length)
    if len(output) > len(original):
        assert any(extent.kind == SHIFTED for extent in damage)
    assert original.startswith(vouched[: len(original)])
    assert damage or output == original
    return output, damage


def doubtful_bytes(damage):
    return sum(extent.length for extent in damage)
