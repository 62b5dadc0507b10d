"""A decoder of intact udz files, written from docs/format.md alone and meant to be read with it.

decode(file) returns the data or raises Invalid. Nothing is repaired.
"""

import struct
import zlib
from collections import namedtuple
from functools import cache
from itertools import islice
from math import ceil

STORED, GROUPS, PHRASES, END = range(4)
SPAN = 4096
FIELDS = range(11)
SHARED, STEP, BYTE, LITERAL_TIER, FIRST, SECOND, SECOND_STEP = FIELDS[:7]
PAIR_TIER, MORE_PARTS, PART, LONG_TIER = FIELDS[7:]
Header = namedtuple(
    "Header",
    "marker kind flags parameter uw_bits uw offset data_size table_size payload_size"
    " tag data_crc metadata_crc",
)
width = int.bit_length


class Invalid(Exception):
    """The file is not an intact udz file of version 1."""


def require(condition, message):
    if not condition:
        raise Invalid(message)


def bit_string(data):
    return "".join(f"{byte:08b}"[::-1] for byte in data)


class Reader:
    """Hands out consecutive pieces of some bytes or of a bit string."""

    def __init__(self, source, name):
        self.source, self.name, self.position = source, name, 0

    def left(self):
        return len(self.source) - self.position

    def take(self, n):
        require(n <= self.left(), f"{self.name} ends early")
        self.position += n
        return self.source[self.position - n : self.position]


@cache
def crc32c_step(crc):
    for _ in range(8):
        crc = (crc >> 1) ^ (0x82F63B78 if crc & 1 else 0)
    return crc


def crc32c(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc = (crc >> 8) ^ crc32c_step((crc ^ byte) & 0xFF)
    return crc ^ 0xFFFFFFFF


@cache
def gf_multiply(a, b):
    if b == 0:
        return 0
    return (a if b & 1 else 0) ^ gf_multiply((a << 1) ^ (0x11D if a & 0x80 else 0), b >> 1)


def rs(message, r):
    generator = [1]
    for i in range(r):  # r is at most 8, so 2^i needs no reduction
        scaled = [gf_multiply(c, 2**i) for c in generator]
        generator = [a ^ b for a, b in zip([*generator, 0], [0, *scaled], strict=True)]
    dividend = [*message, *bytes(r)]
    for i in range(len(message)):
        for j in range(1, r + 1):
            dividend[i + j] ^= gf_multiply(dividend[i], generator[j])
    return bytes(dividend[-r:])


def unseal(sealed, name):
    fields, crc = sealed[:-8], int.from_bytes(sealed[-8:-4], "little")
    require(crc32c(fields) == crc, f"wrong {name} CRC")
    require(rs(sealed[:-4], 4) == sealed[-4:], f"wrong {name} parity")
    return fields


def metadata_parity(metadata, payload_size):
    lanes = ceil(len(metadata) / 247)
    if len(metadata) + payload_size >= 500_000:
        lanes = max(lanes, ceil(min(len(metadata), 4096) / 4))
    if lanes == 0:
        return b""
    padded = bytes(-len(metadata) % lanes) + metadata
    parities = [rs(padded[k::lanes], 8) for k in range(lanes)]
    return bytes(parities[k][j] for j in range(8) for k in range(lanes))


def decode(file: bytes) -> bytes:
    require(file, "empty file")
    reader = Reader(file, "file")
    streams = [read_stream(reader)]
    while reader.left():
        if file[reader.position] == 0:
            reader.take(1)
        else:
            streams.append(read_stream(reader))
    return b"".join(streams)


def read_stream(reader):
    magic, version, flags = struct.unpack("<4sBB", unseal(reader.take(14), "stream header"))
    require(magic == b"\x89UDZ", "wrong magic")
    require(version == 1, "unknown version")
    require(flags == 0, "unknown stream flags")
    data, index, tag = bytearray(), bytearray(), None
    while True:
        start = reader.position
        h, table, extents, payload = read_record(reader)
        tag = h.data_crc if tag is None else tag
        require(h.tag == tag, "wrong tag")
        require(h.offset == len(data), "wrong offset")
        if h.kind == END:
            require(table in (b"", index), "index does not match the blocks")
            require(zlib.crc32(data) == h.data_crc, "wrong data_crc of the stream")
            return data
        if h.kind == STORED:
            block = bytes(byte ^ h.parameter for byte in payload)
        else:
            block = decode_coded(h, table, extents, payload)
        require(zlib.crc32(block) == h.data_crc, "wrong data_crc of a block")
        data += block
        index += struct.pack("<II", reader.position - start, h.data_size)


def read_record(reader):
    sealed = reader.take(50)
    h = Header(*struct.unpack("<4sBBBBHQ6I", unseal(sealed, "header")))
    check_header(h)
    span_count = ceil(h.payload_size / SPAN)
    table = reader.take(h.table_size)
    crcs = reader.take(4 * span_count)
    extents = reader.take(0 if h.kind == STORED else 4 * span_count)
    payload = reader.take(h.payload_size)
    metadata = table + crcs + extents
    parity = metadata_parity(metadata, h.payload_size)
    stored_parity = reader.take(len(parity))
    require(crc32c(metadata + stored_parity) == h.metadata_crc, "wrong metadata_crc")
    require(stored_parity == parity, "wrong metadata parity")
    require(reader.take(50) == sealed[::-1], "wrong closing header")
    for s, (crc,) in enumerate(struct.iter_unpack("<I", crcs)):
        require(crc32c(payload[SPAN * s : SPAN * (s + 1)]) == crc, "wrong span CRC")
    return h, table, extents, payload


def check_header(h):
    require(h.marker == b"\xc1\xf8\xf8\xc1", "wrong marker")
    require(h.kind <= END, "unknown kind")
    require(h.flags == 0, "unknown record flags")
    require(h.kind != GROUPS or 1 <= h.parameter <= 8, "group size out of range")
    require(h.kind in (STORED, GROUPS) or h.parameter == 0, "parameter is not 0")
    require(h.kind in (GROUPS, PHRASES) or h.uw_bits == 0, "uw_bits is not 0")
    require(h.uw < 2**h.uw_bits, "uw is wider than uw_bits")
    require(h.offset + h.data_size < 2**63, "offset too large")
    require(h.kind == END or 1 <= h.data_size <= 64 << 20, "data_size out of range")
    if h.kind == END:
        require(h.data_size == h.payload_size == 0, "end record has data")
        require(h.table_size % 8 == 0, "index has a partial entry")
        require(h.table_size <= 8 << 20, "index too large")
    elif h.kind == STORED:
        require(h.table_size == 0, "stored block has a table")
        require(h.payload_size == h.data_size, "stored payload_size is not data_size")
    else:
        require(2 <= h.uw_bits <= 16, "uw_bits out of range")
        require(h.table_size >= 1, "coded block has no table")
        require(h.table_size + h.payload_size <= h.data_size + 4096, "coded block too large")
        require(h.data_size <= 255 * (8 * h.payload_size // h.uw_bits), "payload too small")


def decode_coded(h, table, extents, payload):
    uw = f"{h.uw:0{h.uw_bits}b}"
    symbols = Table(h, table, uw).read_symbols()
    extents = [(n & 0xFFFFFF, n >> 24) for (n,) in struct.iter_unpack("<I", extents)]
    require(sum(length for length, _ in extents) == h.data_size, "lengths do not add up")
    data = bytearray()
    for s, (length, phase) in enumerate(extents):
        output = decode_span(payload[SPAN * s : SPAN * (s + 1) + 36], phase, uw, symbols)
        require(len(output) == length, "wrong span length")
        data += output
    return data


def decode_span(window, phase, uw, symbols):
    bits, output = bit_string(window), bytearray()
    start = bits.find(uw, phase)
    while 0 <= start < 8 * SPAN and (following := bits.find(uw, start + len(uw))) >= 0:
        word, start = bits[start + len(uw) : following], following
        require(is_codeword(word, uw), "not a codeword")
        require(word in symbols, "rank is not below coded")
        output += symbols[word]
    return output


def is_codeword(word, uw):
    return not word or uw not in (uw + word + uw)[1:-1]


def codewords(uw):
    """Every codeword of at most 254 bits, in order of rank."""
    words = [""]
    for _ in range(255):
        yield from (word for word in words if is_codeword(word, uw))
        # A string that is no codeword may still begin one, unless it has completed a UW.
        words = [w + bit for w in words for bit in "01" if not (uw + w + bit).endswith(uw)]


def tiers(words, uncoded):
    coded, longest = len(words), len(words[-1])
    ranks = [range(coded, coded + uncoded), *([] for _ in range(longest + 1))]
    for rank, word in enumerate(words):
        ranks[longest + 1 - len(word)].append(rank)
    return ranks


class Table(Reader):
    def __init__(self, h, table, uw):
        super().__init__(bit_string(table), "table")
        coded, uncoded, self.literals = self.count(), self.count(), self.count()
        self.longest_literal, self.symbol_bytes = self.count(), self.count()
        self.total = coded + uncoded
        require(coded >= 1, "no coded symbols")
        require(self.total <= min(2**22, 32 * h.table_size, h.data_size + 256), "too many symbols")
        require(self.literals <= self.total, "more literals than symbols")
        require(self.longest_literal <= 255, "longest_literal too large")
        require(self.symbol_bytes <= 2 * h.data_size + 4096, "symbol_bytes too large")
        self.words = list(islice(codewords(uw), coded))
        require(len(self.words) == coded, "longest too large")
        self.free = [iter(ranks) for ranks in tiers(self.words, uncoded)]
        self.codes = [self.read_contexts() for _ in FIELDS]
        self.symbols, self.defined_bytes = {}, 0

    def integer(self, n):
        return int("0" + self.take(n)[::-1], 2)

    def count(self):
        w = 0
        while self.take(1) == "0":
            w += 1
            require(w <= 27, "count too wide")
        return 2**w + self.integer(w) - 1

    def value(self, field, context):
        code, bits = self.codes[field][context], ""
        require(code, "read with an empty prefix code")
        while bits not in code:  # ends within 11 bits, since the code is complete
            bits += self.take(1)
        return code[bits]

    def number(self, field, context):
        b = self.value(field, context)
        require(b < 44, "number too wide")
        w = max(b // 2 - 1, 0)
        return (b - 2 * w) * 2**w + self.integer(w)

    def read_contexts(self):
        codes, context = [self.read_prefix_code()] * 256, -1
        for _ in range(self.count()):
            context += 1 + self.count()
            require(context <= 255, "context too large")
            codes[context] = self.read_prefix_code()
        return codes

    def read_prefix_code(self):
        entries, value, length = [], -1, 0
        for _ in range(self.count()):
            g, d = self.count(), self.count()
            value += 1 + g
            length += (d + 1) // 2 if d % 2 else -(d // 2)
            require(value <= 256, "prefix code value too large")
            require(0 <= length <= 11, "prefix code length out of range")
            entries.append((length, value))
        code, used = {}, 0  # the sum of 2^-length so far, whose binary digits are the next bits
        for length, value in sorted(entries):
            code[f"{used:011b}"[:length]] = value
            used += 2 ** (11 - length)
        require(not entries or used == 2**11, "prefix code does not sum to 1")
        return code

    def read_symbols(self):
        """The coded symbols, by codeword."""
        literal = b""
        for _ in range(self.literals):
            literal = self.read_literal(literal)
            self.define(literal, self.value(LITERAL_TIER, len(literal)))
        while len(self.symbols) < self.total:
            self.read_run()
        require(self.defined_bytes == self.symbol_bytes, "symbols fall short of symbol_bytes")
        require(self.left() < 8, "table has unused bytes")
        return {word: self.symbols[rank] for rank, word in enumerate(self.words)}

    def read_literal(self, previous):
        shared = self.value(SHARED, len(previous))
        require(shared <= len(previous), "shared is longer than the previous literal")
        require(shared < self.longest_literal, "shared is not below longest_literal")
        if shared < len(previous):
            byte = previous[shared] + 1 + self.value(STEP, previous[shared])
        else:
            byte = self.value(BYTE, previous[-1] if previous else 0)
        require(byte < 256, "literal byte too large")
        literal = [*previous[:shared], byte]
        while len(literal) < self.longest_literal and (byte := self.value(BYTE, byte)) != 256:
            literal.append(byte)
        return bytes(literal)

    def read_run(self):
        phrases = self.count() + 1
        require(len(self.symbols) + phrases <= self.total, "run has too many phrases")
        first = gap = second = 0
        for _ in range(phrases):
            gap = self.number(FIRST, width(gap))
            first += gap
            if gap:
                second = self.number(SECOND, width(first))
            else:
                second += self.number(SECOND_STEP, width(second))
            parts = [first, second]
            tier = self.value(PAIR_TIER, width(max(parts)))
            if tier == 256:
                for _ in range(self.value(MORE_PARTS, 0) + 1):
                    parts.append(self.number(PART, width(parts[-1])))
                tier = self.value(LONG_TIER, 0)
            require(all(part in self.symbols for part in parts), "part is not defined")
            self.define(b"".join(self.symbols[part] for part in parts), tier)

    def define(self, symbol, tier):
        require(len(symbol) <= 255, "symbol too long")
        require(tier < len(self.free), "no such tier")
        rank = next(self.free[tier], None)
        require(rank is not None, "tier has no free rank")
        self.symbols[rank] = symbol
        self.defined_bytes += len(symbol)
        require(self.defined_bytes <= self.symbol_bytes, "symbols pass symbol_bytes")
