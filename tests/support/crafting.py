"""Files built field by field, with valid checksums, whether or not the format allows them."""

import zlib
from collections import defaultdict
from enum import Enum
from os.path import commonprefix

from bitarray import bitarray

from udooc_cli.code import Code
from udooc_cli.container.headers import (
    END,
    HEADER_SIZE,
    PHRASES,
    SPAN_SIZE,
    STORED,
    Header,
    parse_header,
)
from udooc_cli.container.packer import Draft, Packer
from udooc_cli.container.protection import SEAL_SIZE, seal
from udooc_cli.kernels import _native
from udooc_cli.kinds.stored import stored_draft, unmask
from udooc_cli.reference.elements import ESCAPE
from udooc_cli.reference.tables import CHANNELS

Channel = Enum("Channel", CHANNELS)


def integer(value, width):
    return "".join(str(value >> bit & 1) for bit in range(width))


def count(value):
    width = (value + 1).bit_length() - 1
    return "0" * width + "1" + integer(value + 1, width)


def prefix_code(lengths):
    """The description of a code, from its lengths by value."""
    bits, last_value, last_length = count(len(lengths)), -1, 0
    for value, length in sorted(lengths.items()):
        change = length - last_length
        bits += count(value - last_value - 1) + count(2 * change - 1 if change > 0 else -2 * change)
        last_value, last_length = value, length
    return bits


def packed(bits):
    return bitarray(bits, endian="little").tobytes()


def _flat_code(values):
    width = (len(values) - 1).bit_length()
    short = (1 << width) - len(values)
    return {
        value: f"{1 << width - 1 | i:b}"[1:] if i < short else f"{1 << width | i + short:b}"[1:]
        for i, value in enumerate(sorted(values))
    }


def number(channel, number):
    low_bits = (number >> 2).bit_length()
    return [(channel, 2 * low_bits + (number >> low_bits)), integer(number, low_bits)]


def _literal(text, tier, previous, longest):
    shared = len(commonprefix([text, previous]))
    items = [(Channel.SHARED, shared), *((Channel.BYTE, byte) for byte in text[shared:])]
    if shared < len(previous):
        items[1] = (Channel.STEP, text[shared] - previous[shared] - 1)
    return [*items, *[(Channel.BYTE, ESCAPE)] * (len(text) < longest), (Channel.LITERAL_TIER, tier)]


def _run_of_one(parts, tier):
    items = [count(0), *number(Channel.FIRST, parts[0])]
    items += number(Channel.SECOND if parts[0] else Channel.SECOND_STEP, parts[1])
    if len(parts) == 2:
        return [*items, (Channel.PAIR_TIER, tier)]
    items += [(Channel.PAIR_TIER, ESCAPE), (Channel.MORE_PARTS, len(parts) - 3)]
    items += [item for part in parts[2:] for item in number(Channel.PART, part)]
    return [*items, (Channel.LONG_TIER, tier)]


def in_flat_codes(items, channels):
    """The codes of all `channels`, then the items, each of which is bits or (channel, value)."""
    values = defaultdict(set)
    for channel, value in (item for item in items if isinstance(item, tuple)):
        values[channel].add(value)
    codes, bits = {channel: _flat_code(values[channel]) for channel in channels}, []
    for code in codes.values():
        bits += [prefix_code({value: len(word) for value, word in code.items()}), count(0)]
    bits += [item if isinstance(item, str) else codes[item[0]][item[1]] for item in items]
    return "".join(bits)


def table_bits(literals, phrases=(), symbol_bytes=None, **counts):
    """`literals` maps sorted texts to tiers; `phrases` lists (parts, tier). `counts` may lie."""
    tiers = [*literals.values(), *(tier for _, tier in phrases)]
    stated = {
        "coded": len(tiers) - tiers.count(0),
        "uncoded": tiers.count(0),
        "literal_count": len(literals),
        "longest_literal": max(map(len, literals)),
        "symbol_bytes": sum(map(len, literals)) if symbol_bytes is None else symbol_bytes,
    } | counts
    items = []
    for previous, (text, tier) in zip([b"", *literals], literals.items(), strict=False):
        items += _literal(text, tier, previous, stated["longest_literal"])
    items += [item for phrase in phrases for item in _run_of_one(*phrase)]
    return "".join(map(count, stated.values())) + in_flat_codes(items, Channel)


def write_codewords(codewords, uw):
    """A payload: the UW before each codeword and after the last, then padding."""
    bits = bitarray(uw + "".join(codeword + uw for codeword in codewords), endian="little")
    bits.extend([not bits[-1]] * bits.padbits)
    return bits.tobytes()


def payload_of(ranks, uw):
    code = Code(uw)
    return write_codewords((code.encode(rank + 1) for rank in ranks), uw)


def coded_block(table, payload, data, uw="01", extents=None, **fields):
    """`extents` lists (length, phase); by default the first span gives all the data."""
    sizes = {"data_size": len(data), "table_size": len(table), "payload_size": len(payload)}
    header = Header(PHRASES, uw=uw, **{**sizes, "data_crc": zlib.crc32(data), **fields})
    extents = extents or [(len(data), 0)] + [(0, 0)] * ((len(payload) - 1) // SPAN_SIZE)
    span_list = b"".join((size | phase << 24).to_bytes(4, "little") for size, phase in extents)
    line_counts, lines = _native.line_counts(data, span_list)
    return Draft(header, table, span_list + line_counts, payload, lines)


def stored_block(data, version=2):
    draft = stored_draft(memoryview(data))
    if version != 1:
        return draft
    mask, size, crc = draft.header.parameter, len(data), zlib.crc32(data)
    header = Header(STORED, mask, data_size=size, payload_size=size, data_crc=crc, version=1)
    return Draft(header, b"", b"", unmask(memoryview(data), mask))


def stream_of(*drafts, index=None, parity=0, version=2):
    """`index` replaces the true one, in a stream without parity."""
    packer, pieces = Packer(parity, version), []
    for draft in drafts:
        packer, piece = packer.add(draft)
        pieces.append(piece)
    end = packer.finish()
    if index is not None:
        true = parse_header(end[-HEADER_SIZE:][::-1])
        header = Header(END, table_size=len(index), data_crc=true.data_crc, version=version)
        end = end[: -true.record_size] + Draft(header, index, b"", b"").pack(true.offset, true.tag)
    return b"".join(pieces) + end


def resealed(file, start, size, changes):
    """Overwrite bytes of the header at `start`, by their offset in it, and seal it again."""
    fields = bytearray(file[start : start + size - SEAL_SIZE])
    for offset, value in changes.items():
        fields[offset : offset + len(value)] = value
    return file[:start] + seal(bytes(fields)) + file[start + size :]
