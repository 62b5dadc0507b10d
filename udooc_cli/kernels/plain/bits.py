"""Bit streams on bitarray. The first bit of a stream is the lowest bit of its first byte."""

from collections.abc import Iterable, Iterator

from bitarray import bitarray
from bitarray.util import ba2int

_MAX_COUNT_WIDTH = 28


def bits_of(data: bytes | memoryview) -> bitarray:
    bits = bitarray(endian="little")
    bits.frombytes(bytes(data))
    return bits


def write_codewords(codewords: Iterable[str], uw: str) -> bytes:
    """A payload: the UW before each codeword and after the last, then padding."""
    bits = bitarray(uw + "".join(codeword + uw for codeword in codewords), endian="little")
    bits.extend([not bits[-1]] * bits.padbits)
    return bits.tobytes()


def scan(bits: bitarray, uw: str, start: int = 0) -> Iterator[int]:
    """Where each UW starts, left to right and without overlap."""
    pattern = bitarray(uw)
    while (start := bits.find(pattern, start)) >= 0:
        yield start
        start += len(uw)


class BitReader:
    """Reads zeros past the end."""

    def __init__(self, data: bytes | memoryview) -> None:
        self._bits = bits_of(data)
        self.position = 0

    def bit(self) -> int:
        self.position += 1
        return self._bits[self.position - 1] if self.position <= len(self._bits) else 0

    def integer(self, width: int) -> int:
        bits = self._bits[self.position : self.position + width]
        self.position += width
        return ba2int(bits) if bits else 0

    def count(self) -> int:
        """Elias gamma, less one. An overlong one reads as a number past every limit."""
        width = 0
        while not self.bit() and width < _MAX_COUNT_WIDTH:
            width += 1
        return (1 << width | self.integer(width)) - 1
