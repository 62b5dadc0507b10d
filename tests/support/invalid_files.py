"""One tiny file for each rule that a reader enforces, with the words of its refusal."""

from support.crafting import (
    coded_block,
    count,
    packed,
    payload_of,
    prefix_code,
    resealed,
    stream_of,
    table_bits,
    write_codewords,
)
from udooc_cli.container.headers import HEADER_SIZE, STREAM_HEADER_SIZE
from udooc_cli.container.versions import VERSIONS

# With UW 01, tier 2 is rank 0, and tier 1 is ranks 1 and 2.
LITERALS = {b"a": 2, b"b": 1}
DATA = b"abba"
PAYLOAD = payload_of([0, 1, 1, 0], "01")
TABLE = packed(table_bits(LITERALS))
VALID = stream_of(coded_block(TABLE, PAYLOAD, DATA))
_COUNTS = "".join(map(count, (2, 0, 2, 1, 2)))


def _header(offset, value, size=1):
    changes = {offset: value.to_bytes(size, "little")}
    return resealed(VALID, STREAM_HEADER_SIZE, HEADER_SIZE, changes)


def _table(bits):
    return stream_of(coded_block(packed(bits), PAYLOAD, DATA))


def _payload(payload, **options):
    return stream_of(coded_block(TABLE, payload, DATA, **options))


def _index(*entries):
    index = b"".join(VERSIONS[2].index_entry.pack(*entry, 0) for entry in entries)
    return stream_of(coded_block(TABLE, PAYLOAD, DATA), index=index)


def _doubling():
    """Each phrase is the one before it twice: unchecked, the last would be a terabyte."""
    phrases = [((rank, rank), 0) for rank in range(1, 41)]
    return _table(table_bits(LITERALS, phrases, symbol_bytes=4000))


_SIZES = "sizes that the format does not allow"
_LIMITS = "counts are past the limits"
_PREFIX = "invalid prefix code"
_UNDEFINED = "not yet defined"
_SYMBOL_SIZE = "not of the sizes allowed"
_SPAN = "does not decode to its stated length"
_INDEX = "index in the end record"

INVALID = {
    "version": (resealed(VALID, 0, STREAM_HEADER_SIZE, {4: b"\xff"}), "version 255 is unknown"),
    "stream-flag": (resealed(VALID, 0, STREAM_HEADER_SIZE, {5: b"\x80"}), "flags 0x80 are unknown"),
    "kind": (_header(4, 255), "kind 255 is unknown"),
    "record-flag": (_header(5, 128), "flags 0x80 are unknown"),
    "parameter": (_header(6, 9), _SIZES),
    "uw-of-one-bit": (_header(7, 1), "invalid unique word"),
    "uw-of-17-bits": (_header(7, 17), "invalid unique word"),
    "uw-past-its-bits": (_header(8, 4), "invalid unique word"),
    "offset-huge": (_header(10, 2**64 - 1, 8), _SIZES),
    "offset-wrong": (_header(10, 1), "out of place"),
    "tag-wrong": (_header(30, 0, 4), "out of place"),
    "data-empty": (_header(18, 0), _SIZES),
    "data-huge": (_header(18, 2**32 - 1, 4), _SIZES),
    "data-past-its-payload": (_header(18, 64 << 20, 4), _SIZES),
    "table-huge": (_header(22, 2**32 - 1, 4), _SIZES),
    "payload-huge": (_header(26, 2**32 - 1, 4), _SIZES),
    "no-codewords": (_table(table_bits(LITERALS, coded=0)), _LIMITS),
    "symbols-huge": (_table(table_bits(LITERALS, uncoded=1 << 22)), _LIMITS),
    "symbol-bytes-huge": (_table(table_bits(LITERALS, symbol_bytes=1 << 26)), _LIMITS),
    "literal-of-256-bytes": (_table(table_bits(LITERALS, longest_literal=256)), _LIMITS),
    "more-literals-than-symbols": (_table(table_bits(LITERALS, literal_count=3)), _LIMITS),
    "endless-count": (_table("0" * 400), _LIMITS),
    "code-incomplete": (_table(_COUNTS + prefix_code({0: 1, 1: 2})), _PREFIX),
    "code-overfull": (_table(_COUNTS + prefix_code({0: 1, 1: 1, 2: 1})), _PREFIX),
    "code-value-257": (_table(_COUNTS + prefix_code({257: 0})), _PREFIX),
    "code-of-12-bits": (_table(_COUNTS + prefix_code({0: 12})), _PREFIX),
    "context-256": (_table(_COUNTS + count(0) + count(1) + count(256)), _PREFIX),
    "code-empty-but-used": (_table(_COUNTS + count(0) * 22), "invalid literal"),
    "tier-full": (_table(table_bits({b"a": 2, b"b": 2})), "too many codewords of one length"),
    "tier-unknown": (_table(table_bits({b"a": 2, b"b": 9})), "too many codewords of one length"),
    "phrase-of-itself": (_table(table_bits(LITERALS, [((0, 2), 1)], 4)), _UNDEFINED),
    "part-past-the-table": (_table(table_bits(LITERALS, [((0, 1, 99999), 1)], 5)), _UNDEFINED),
    "phrases-without-bound": (_doubling(), _SYMBOL_SIZE),
    "symbol-bytes-too-few": (_table(table_bits(LITERALS, symbol_bytes=1)), _SYMBOL_SIZE),
    "symbol-bytes-too-many": (_table(table_bits(LITERALS, symbol_bytes=3)), _SYMBOL_SIZE),
    "table-runs-on": (_table(table_bits(LITERALS) + "0" * 8), "does not end with its last symbol"),
    "rank-past-the-table": (_payload(payload_of([0, 1, 2, 0], "01")), "not in the table"),
    "codeword-too-long": (_payload(write_codewords(["1" * 5000], "01")), "not in the table"),
    "endless-codeword": (_payload(packed("01" + "1" * 32000)), _SPAN),
    "span-too-long": (_payload(payload_of([0] * 5000, "01")), _SPAN),
    "span-too-short": (_payload(payload_of([0], "01")), _SPAN),
    "phase-past-the-payload": (_payload(PAYLOAD, extents=[(4, 255)]), _SPAN),
    "extents-do-not-add-up": (_payload(PAYLOAD, extents=[(0xFFFFFF, 0)]), "do not add up"),
    "data-crc-wrong": (_payload(PAYLOAD, data_crc=1), "is damaged"),
    "index-lies": (_index((1, 4)), _INDEX),
    "index-too-long": (_index((1, 2), (2**32 - 1, 2)), _INDEX),
}
