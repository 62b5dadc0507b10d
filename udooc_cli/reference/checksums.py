"""Checksums and Reed-Solomon codes. CRC-32 is zlib's."""

from functools import cache

from .basics import require


@cache
def crc32c_step(crc: int) -> int:
    for _ in range(8):
        crc = (crc >> 1) ^ (0x82F63B78 if crc & 1 else 0)
    return crc


def crc32c(data: bytes) -> int:
    crc = 0xFFFFFFFF
    for byte in data:
        crc = (crc >> 8) ^ crc32c_step((crc ^ byte) & 0xFF)
    return crc ^ 0xFFFFFFFF


@cache
def gf_multiply(a: int, b: int) -> int:
    if b == 0:
        return 0
    return (a if b & 1 else 0) ^ gf_multiply((a << 1) ^ (0x11D if a & 0x80 else 0), b >> 1)


@cache
def generator_multiples(r: int) -> list[int]:
    """The generator times each byte, as integers with one coefficient to a byte."""
    generator, root = [1], 1
    for _ in range(r):
        scaled = [gf_multiply(c, root) for c in generator]
        generator = [a ^ b for a, b in zip([*generator, 0], [0, *scaled], strict=True)]
        root = gf_multiply(root, 2)
    return [int.from_bytes(bytes(gf_multiply(c, f) for c in generator), "big") for f in range(256)]


def rs(message: bytes, r: int) -> bytes:
    """The remainder, by long division."""
    multiples, remainder = generator_multiples(r), 0
    for byte in message + bytes(r):
        remainder = remainder << 8 | byte
        remainder ^= multiples[remainder >> 8 * r]
    return remainder.to_bytes(r, "big")


def interleaved(data: bytes, lanes: int, rows: int) -> bytes:
    if lanes == 0:
        return b""
    padded = bytes(-len(data) % lanes) + data
    parities = [rs(padded[k::lanes], rows) for k in range(lanes)]
    return bytes(parities[k][j] for j in range(rows) for k in range(lanes))


def unseal(sealed: bytes, name: str) -> bytes:
    fields, crc = sealed[:-8], int.from_bytes(sealed[-8:-4], "little")
    require(crc32c(fields) == crc, f"checksum: {name} fails its CRC")
    require(rs(sealed[:-4], 4) == sealed[-4:], f"checksum: {name} has the wrong parity")
    return fields
