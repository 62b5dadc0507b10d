"""The LZ77 and LZ78 baselines. The paper gives no token formats, so these are the textbook ones."""

from collections.abc import Iterator

LZ77_WINDOW_BYTES = 1250  # the paper's 10,000 bits
LZ77_LENGTH_BITS = 4
LZ77_LONGEST_MATCH = (1 << LZ77_LENGTH_BITS) - 1
LZ77_DISTANCE_BITS = LZ77_WINDOW_BYTES.bit_length()

LZ77_FORMAT = (
    f"{LZ77_DISTANCE_BITS}-bit distance, {LZ77_LENGTH_BITS}-bit length, next byte; "
    f"longest match in a window of {LZ77_WINDOW_BYTES:,} bytes"
)
LZ78_FORMAT = "phrase number in ceil(log2 i) bits for token i, next byte; no dictionary limit"


def lz77_tokens(data: bytes) -> Iterator[tuple[int, int, int]]:
    """(distance, length, next byte). A match may run on into the bytes it produces."""
    at = 0
    while at < len(data):
        distance, length = _longest_match(data, at)
        yield distance, length, data[at + length]
        at += length + 1


def _longest_match(data: bytes, at: int) -> tuple[int, int]:
    window_start = max(0, at - LZ77_WINDOW_BYTES)
    match = 0, 0
    for length in range(1, min(LZ77_LONGEST_MATCH, len(data) - at - 1) + 1):
        found = data.rfind(data[at : at + length], window_start, at + length - 1)
        if found < 0:
            break
        match = at - found, length
    return match


def lz78_tokens(data: bytes) -> Iterator[tuple[int, int]]:
    """(phrase number, next byte). Phrase 0 is empty, and token i defines phrase i."""
    extensions: dict[int, int] = {}
    phrase = 0
    for byte in data[:-1]:
        longer = extensions.get(phrase << 8 | byte, 0)
        if not longer:
            yield phrase, byte
            extensions[phrase << 8 | byte] = len(extensions) + 1
        phrase = longer
    if data:
        yield phrase, data[-1]


def lz77_rate(data: bytes) -> float:
    """Bits per byte of non-empty data."""
    token_bits = LZ77_DISTANCE_BITS + LZ77_LENGTH_BITS + 8
    return sum(token_bits for _ in lz77_tokens(data)) / len(data)


def lz78_rate(data: bytes) -> float:
    """Bits per byte of non-empty data."""
    return sum(known.bit_length() + 8 for known, _ in enumerate(lz78_tokens(data))) / len(data)
