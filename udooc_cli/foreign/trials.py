"""Telling the formats whose headers text or other data can have too, by trying to decode them."""

from __future__ import annotations

from udooc_cli.container.foreign import SIGNATURE_SIZE, has_lzma_settings

# Data of any other kind is all but sure to break a decoder's rules within so many bytes.
TRIAL_SIZE = 256


def format_by_trial(start: bytes) -> str | None:
    start = start[:TRIAL_SIZE]
    if len(start) > 2 and _may_be_zlib(start) and _inflates(start):
        return "zlib"
    return "lzma" if _may_be_lzma(start) and _decodes_as_lzma(start) else None


def wants_more(start: bytes) -> bool:
    """Whether `start` has such a header, and is too short for a fair trial."""
    return len(start) < TRIAL_SIZE and (_may_be_zlib(start) or _may_be_lzma(start))


def _may_be_zlib(start: bytes) -> bool:
    """RFC 1950: deflate with a window of up to 32 KiB, in two bytes that are a multiple of 31."""
    is_deflate = bool(start) and start[0] & 0x8F == 8
    return is_deflate and (len(start) < 2 or int.from_bytes(start[:2], "big") % 31 == 0)


def _inflates(start: bytes) -> bool:
    import zlib

    inflater = zlib.decompressobj()
    try:
        inflater.decompress(start)
    except zlib.error:
        return False
    # A short text such as "x^2" may end before it breaks a rule.
    return inflater.eof or not "".join(start.decode("latin-1").split()).isprintable()


def _may_be_lzma(start: bytes) -> bool:
    """A header with any settings that states its text's size, which is below a terabyte."""
    if len(start) < SIGNATURE_SIZE or any(start[10:SIGNATURE_SIZE]):
        return False
    return has_lzma_settings(start) and any(start[5:10])


def _decodes_as_lzma(start: bytes) -> bool:
    import lzma

    coded = start[SIGNATURE_SIZE:]
    try:
        text = lzma.LZMADecompressor(lzma.FORMAT_ALONE).decompress(start, 1 << 20)
    except (lzma.LZMAError, MemoryError):
        return False
    # Zeros decode without a fault, and the headers of other binary files are full of them.
    return bool(text) and 2 * coded.count(0) < len(coded)
