"""The ways to tokenize a block into its first symbols, and which are worth trying on it."""

from __future__ import annotations

from udooc_cli.encoder import tuning
from udooc_cli.encoder.groups import hash_key, seed_groups
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Seeding = Callable[[bytes | memoryview], _native.Grammar]

_SAMPLE_PIECES = 4
_GLANCE_SIZE = 8192
_ASCII = bytes(range(128))
_CONTROLS = bytes(range(9)) + bytes(range(14, 27))
_PROSE_BYTES = bytes(
    byte
    for byte in range(256)
    if byte > 127 or chr(byte).isalpha() or chr(byte) in " \r\n.,;:!?'\"-"
)


def _words(unit: int = 1, high_byte: int = 0, *, wide: bool = False, digits: int = 3) -> Seeding:
    return lambda data: _native.words(data, hash_key(), tuning, unit, high_byte, wide, digits)


def _groups(group: int) -> Seeding:
    return lambda data: seed_groups(data, group)


# In WORDS a Chinese or Thai character is a word. WIDE_WORDS suits scripts that use spaces.
WORDS = _words()
WIDE_WORDS = _words(wide=True)
UTF16_WORDS = [_words(2, high_byte=1), _words(2, high_byte=0)]
OTHER_DIGIT_RUNS = [_words(digits=digits) for digits in (1, 2, 4)]
BYTES = _groups(1)
BYTE_PAIRS = _groups(2)


def take_sample(data: memoryview, size: int, pieces: int = _SAMPLE_PIECES) -> bytes:
    """About `size` bytes from all over the block, at offsets that keep UTF-16 in phase."""
    if size >= len(data):
        return bytes(data)
    stride, piece = (len(data) // pieces) & ~3, (size // pieces) & ~3
    return b"".join(data[i * stride : i * stride + piece] for i in range(pieces))


def utf16_low_bytes(sample: bytes) -> int | None:
    """Where in each unit the low byte is, if this is UTF-16 and mostly ASCII."""
    zeros = [sample[phase::2].count(0) for phase in (0, 1)]
    return zeros.index(min(zeros)) if 4 * (max(zeros) - min(zeros)) > len(sample) else None


def is_binary(data: memoryview) -> bool:
    """Runs of zeros, such as pad a tar, are no sign of that, and nor is UTF-16."""
    sample = take_sample(data, _GLANCE_SIZE, 16).replace(bytes(8), b"")
    odd_bytes = len(sample) - len(sample.translate(None, _CONTROLS))
    return 50 * odd_bytes > len(sample) and utf16_low_bytes(sample) is None


def is_prose(data: memoryview) -> bool:
    sample = take_sample(data, _GLANCE_SIZE)
    return (
        20 * len(sample.translate(None, _PROSE_BYTES))
        < len(sample)
        < 12 * sample.count(b" ") + 2 * len(sample.translate(None, _ASCII))
    )


def plausible_seedings(sample: bytes, *, thorough: bool) -> list[Seeding]:
    """The likeliest first. Ordinary ASCII text has only one, and so needs no trial."""
    size, seedings = len(sample), [WORDS]
    high_bytes = len(sample.translate(None, _ASCII))
    if 10 * high_bytes > size:
        seedings.append(WIDE_WORDS)
    # Runs of zeros, such as pad a tar, are no sign of UTF-16 or of binary data.
    if (
        10 * (sample.count(0) - 2 * sample.count(bytes(2))) > size
        or 50 * sample.decode(errors="replace").count("\ufffd") > size
    ):
        seedings += [*UTF16_WORDS, BYTES]
    elif 30 * sample.count(b" ") < size and 10 * high_bytes <= size:
        seedings += [BYTES, BYTE_PAIRS, _groups(4)]
    if thorough and 10 * len(sample.translate(None, b"0123456789")) < 9 * size:
        seedings += OTHER_DIGIT_RUNS
    return seedings
