"""The twins of crc.c and parity.c, a bit or a byte at a time."""

_CRC32C_POLYNOMIAL = 0x82F63B78
_ALL_ONES = 0xFFFFFFFF


def _shifted(register: int, bits: int) -> int:
    for _ in range(bits):
        register = register >> 1 ^ (_CRC32C_POLYNOMIAL if register & 1 else 0)
    return register


_AFTER_BYTE = [_shifted(byte, 8) for byte in range(256)]


def crc32c(data: bytes | memoryview) -> int:
    register = _ALL_ONES
    for byte in data:
        register = register >> 8 ^ _AFTER_BYTE[(register ^ byte) & 0xFF]
    return register ^ _ALL_ONES


def find_bursts(syndrome: int, message_bits: int, max_bits: int) -> list[tuple[int, int]]:
    """By trying every pattern at every place."""
    bursts = []
    for pattern in range(1, 1 << max_bits, 2):
        register = pattern
        for bits_to_end in range(1, message_bits + 1):
            register = _shifted(register, 1)
            if register == syndrome and pattern.bit_length() <= bits_to_end:
                bursts.append((message_bits - bits_to_end, pattern))
    return sorted(bursts, reverse=True)


def _times(left: int, right: int) -> int:
    product = 0
    for bit in range(7, -1, -1):
        product = (product << 1 ^ (0x11D if product & 0x80 else 0)) ^ (left * (right >> bit & 1))
    return product


def parity(data: bytes, lanes: int, rows: int) -> bytes:
    generator, root = [1], 1
    for _ in range(rows):
        terms = zip([*generator, 0], [0, *generator], strict=True)
        generator, root = [a ^ _times(b, root) for a, b in terms], _times(root, 2)
    padded, result = bytes(-len(data) % lanes) + data, bytearray(lanes * rows)
    for lane in range(lanes):
        remainder = [0] * rows
        for byte in padded[lane::lanes]:
            terms = zip([*remainder[1:], 0], generator[1:], strict=True)
            remainder = [a ^ _times(b, byte ^ remainder[0]) for a, b in terms]
        result[lane::lanes] = bytes(remainder)
    return bytes(result)
