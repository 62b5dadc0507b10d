"""A field block's frame list and payload."""

import struct
import zlib
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from bitarray import bitarray

from .basics import MIB, Invalid, Reader, bits_of, ceiling, require
from .codewords import find_uws, rank_of
from .operations import NUMBER_LIMIT, Kind, value_of
from .records import Record
from .symbol_table import State, read_symbol_table


class Frame(NamedTuple):
    first_bit: int
    size: int
    lines: int
    crc: int
    state: int
    end_bit: int  # the next entry's first field


def decode_field_block(record: Record) -> bytes:
    h, table = record.header, Reader(record.table, "frame list: it runs past the table")
    uw = h.unique_word
    require(uw in ("001", "0001", "00001", "000001"), "unique word: a field block may not have it")
    count = int.from_bytes(table.take(2), "little")
    require(1 <= count <= 1 + h.data_size // 256, "frame list: it has no frames, or too many")
    frames = read_frames(table.take(18 * count + 4))
    require(frames[0].first_bit == 0, "frame list: the first frame does not start at bit 0")
    require(sum(f.size for f in frames) == h.data_size, "frame list: the sizes do not add up")
    last_byte = ceiling(frames[-1].end_bit + len(uw), 8)
    require(last_byte == h.payload_size, "frame list: the last UW is not in the last byte")
    states = read_symbol_table(table.take(table.left()), uw, h.data_size)
    return decode_frames(states, frames, record.payload)


def read_frames(entries: bytes) -> list[Frame]:
    starts = range(0, len(entries) - 4, 18)
    return [Frame(*struct.unpack_from("<4IHI", entries, start)) for start in starts]


def decode_frames(states: list[State], frames: list[Frame], payload: bytes) -> bytes:
    bits, uw = bits_of(payload), states[0].uw
    return b"".join(decode_frame(frame, ranks_of(frame, bits, uw), states) for frame in frames)


def ranks_of(frame: Frame, payload: bitarray, uw: str) -> Iterator[int]:
    length = frame.end_bit - frame.first_bit
    require(1 <= frame.size <= MIB, "frame: its size is not 1 byte to 1 MiB")
    require(length > 0, "frame: it has no codeword")
    require(length <= 16 * frame.size + 1024, "frame: it has too many bits")
    bits = payload[frame.first_bit : frame.end_bit + len(uw)]
    starts = list(find_uws(bits, uw))
    require(starts[:1] == [0], "frame: no UW starts at its first bit")
    require(starts[-1] == length, "frame: no UW starts at its end")
    ranks = [rank_of(bits[a + len(uw) : b].to01(), uw) for a, b in pairwise(starts)]
    require(max(ranks) < NUMBER_LIMIT, "codeword: its rank is not below 2^36")
    return iter(ranks)


def decode_frame(frame: Frame, ranks: Iterator[int], states: list[State]) -> bytearray:
    def hole() -> int:
        if (rank := next(ranks, None)) is None:
            raise Invalid("hole: the frame has no codeword left for it")
        return rank

    require(frame.state < len(states), "frame: its first state does not exist")
    state, output, operations = frame.state, bytearray(), 0
    registers: dict[int, bytes] = {}
    for rank in ranks:
        symbol = states[state].coded_symbol(rank)
        for operation in symbol.operations:
            if operation.kind != Kind.NOTHING:
                registers[operation.target] = value_of(operation, registers, hole)
                output += registers[operation.target]
            output += operation.tail
        state, operations = symbol.next_state, operations + len(symbol.operations)
        require(operations <= 2 * frame.size + 2, "length: a frame runs too many operations")
        require(len(output) <= frame.size, "length: a frame passes its size")
    require(len(output) == frame.size, "length: a frame falls short of its size")
    require(zlib.crc32(output) == frame.crc, "frame checksum: the text does not match it")
    require(output.count(b"\n") == frame.lines, "line count: a frame's is wrong")
    return output
