"""A field block's frame list and payload."""

import struct
import zlib
from collections import namedtuple

from .basics import MiB, Reader, bit_string, ceiling, require
from .codewords import rank_of
from .operations import NOTHING, value_of
from .records import unique_word
from .symbol_table import SymbolTable

Frame = namedtuple("Frame", "first_bit size lines crc state")


def decode_field_block(record):
    h, table = record.header, Reader(record.table, "frame list")
    uw, bits = unique_word(h), bit_string(record.payload)
    require(uw in ("001", "0001", "00001", "000001"), "not the UW of a field block")
    frames, last_bit = read_frame_list(table, h.data_size)
    require(ceiling(last_bit + len(uw), 8) == h.payload_size, "last UW is not in the last byte")
    states = SymbolTable(table.take(table.left()), h.data_size, uw).read()
    ends = [frame.first_bit for frame in frames[1:]] + [last_bit]
    return b"".join(
        decode_frame(frame, ranks_of_frame(frame, end, bits, uw), states)
        for frame, end in zip(frames, ends, strict=True)
    )


def read_frame_list(table, data_size):
    count = int.from_bytes(table.take(2), "little")
    require(1 <= count <= 1 + data_size // 256, "number of frames out of range")
    frames = [Frame(*struct.unpack("<4IH", table.take(18))) for _ in range(count)]
    require(frames[0].first_bit == 0, "first frame does not start at bit 0")
    require(all(1 <= frame.size <= MiB for frame in frames), "frame size out of range")
    require(sum(frame.size for frame in frames) == data_size, "frame sizes do not add up")
    return frames, int.from_bytes(table.take(4), "little")


def ranks_of_frame(frame, end, bits, uw):
    require(frame.first_bit < end, "frame has no codeword")
    require(end - frame.first_bit <= 16 * frame.size + 1024, "frame has too many bits")
    require(bits.startswith(uw, frame.first_bit), "no UW at the start of a frame")
    require(bits.startswith(uw, end), "no UW at the end of a frame")
    # These UWs cannot overlap themselves, so every occurrence is a boundary.
    ranks = [rank_of(word, uw) for word in bits[frame.first_bit + len(uw) : end].split(uw)]
    require(max(ranks) < 2**36, "rank too large")
    return iter(ranks)


def decode_frame(frame, ranks, states):
    def hole():
        rank = next(ranks, None)
        require(rank is not None, "hole has no codeword")
        return rank

    require(frame.state < len(states), "frame starts in no state")
    state, registers, output, operations = frame.state, {}, bytearray(), 0
    for rank in ranks:
        symbol = states[state].coded_symbol(rank)
        operations += len(symbol.operations)
        require(operations <= 2 * frame.size + 2, "frame takes too many operations")
        for operation in symbol.operations:
            if operation.kind != NOTHING:
                registers[operation.target] = value_of(operation, registers, hole)
                output += registers[operation.target]
            output += operation.tail
        require(len(output) <= frame.size, "frame passes its size")
        state = symbol.next_state
    require(len(output) == frame.size, "frame falls short of its size")
    require(zlib.crc32(output) == frame.crc, "wrong frame CRC")
    require(output.count(b"\n") == frame.lines, "wrong frame line count")
    return output
