"""Naming the other compressed formats, and what a careless transfer does to a udz file."""

from __future__ import annotations

from udooc_cli.container.headers import MAGIC, MARKER, STREAM_HEADERS

# `mangled_start` looks at no more than this.
START_SIZE = 1 << 16

# `foreign_format` looks at no more than this.
SIGNATURE_SIZE = 14
# The formats that hold one text and nothing else, so that a udz file can take their place.
CONVERTIBLE = ("gzip", "bzip2", "xz", "lzma", "zstd")

# Each is long or odd enough that no text starts with it by chance.
_SIGNATURES = {
    "gzip": (b"\x1f\x8b",),
    "xz": (b"\xfd7zXZ\0",),
    # The level, and then how a block starts, or how a stream with no block ends.
    "bzip2": tuple(
        b"BZh%d%b" % (level, then) for level in range(1, 10) for then in (b"1AY&", b"\x17rE8")
    ),
    # A frame, or any of the sixteen kinds of skippable frame.
    "zstd": (b"\x28\xb5\x2f\xfd", *(b"%c\x2a\x4d\x18" % first for first in range(0x50, 0x60))),
    "zip": (b"PK\3\4", b"PK\5\6"),
    "split zip": (b"PK\7\x08", b"PK00PK\3\4"),
    "pre-1.0 zstd": tuple(b"%c\xb5\x2f\xfd" % first for first in range(0x1E, 0x28)),
    "lz4": (b"\x04\x22\x4d\x18", b"\x02\x21\x4c\x18", b"mozLz40\0"),
    "lzip": (b"LZIP\0", b"LZIP\1"),
    "lzop": (b"\x89LZO\0",),
    "lrzip": (b"LRZI\0",),
    "compress (.Z)": (b"\x1f\x9d",),
    "pack": (b"\x1f\x1e",),
    "zlib": (b"\x78\x9c",),
    "bzip3": (b"BZ3v1\0",),
    "Snappy": (b"\xff\6\0\0sNaP", b"\xff\6\0\0S2sT", b"\x82SNAPPY\0"),
    "zpaq": (b"7kSt\xa01",),
    "7-Zip": (b"7z\xbc\xaf\x27\x1c",),
    "RAR": (b"Rar!\x1a\7",),
    "CAB": (b"MSCF\0\0\0\0",),
    "xar": (b"xar!\0",),
    "RPM": (b"\xed\xab\xee\xdb",),
    "Debian package": (b"!<arch>\ndebian",),
    "Parquet": (b"PAR1\x15",),
    "Avro": (b"Obj\1",),
}
_USUAL_LZMA_SETTINGS = 0x5D
_LZMA_SETTINGS = 9 * 5 * 5


def foreign_format(start: bytes) -> str | None:
    """The compressed format other than udz whose files start like this."""
    for name, signatures in _SIGNATURES.items():
        if start.startswith(signatures):
            return name
    return "lzma" if len(start) >= SIGNATURE_SIZE and _fits_lzma(start) else None


def may_begin_signature(start: bytes) -> bool:
    """Whether `start` is too short to rule out every format, and too short to show one."""
    if len(start) >= SIGNATURE_SIZE or foreign_format(start):
        return False
    signatures = (signature for each in _SIGNATURES.values() for signature in each)
    return any(signature.startswith(start) for signature in signatures) or _fits_lzma(start)


def _fits_lzma(start: bytes) -> bool:
    """lzma has no signature. It starts with its settings, dictionary size, text size and a zero.

    A start that is short is completed with the usual values.
    """
    usual = b"%c\0\0\x80\0%b\0" % (_USUAL_LZMA_SETTINGS, b"\xff" * 8)
    header = start[:SIGNATURE_SIZE] + usual[len(start) :]
    settings, dictionary, size = header[0], header[1:5], header[5:13]
    is_unsized = size == usual[5:13]
    if settings == _USUAL_LZMA_SETTINGS:
        has_settings = is_unsized or not any(start[10:13])
    else:
        has_settings = is_unsized and (0 < settings < _LZMA_SETTINGS or has_lzma_settings(header))
    has_dictionary = not dictionary[0] and any(dictionary)
    return has_settings and has_dictionary and not header[13]


def has_lzma_settings(header: bytes) -> bool:
    """With a dictionary as encoders state it: 4 KiB or more, and 2 or 3 times a power of two."""
    size = int.from_bytes(header[1:5], "little")
    return header[0] < _LZMA_SETTINGS and size >= 4096 and size // (size & -size) in (1, 3)


_RECOVER = "try `udz recover`"
_AGAIN = "copy it again as binary"
# What becomes of the magic's first byte, which is the only one outside ASCII.
_REENCODINGS = (
    (b"\xc2\x89", "re-encoded from Latin-1 to UTF-8; `iconv -f utf-8 -t latin1` undoes that"),
    (b"\xef\xbf\xbd", f"read as UTF-8 text, which turned many bytes into U+FFFD; {_AGAIN}"),
)
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_LONGEST_CHARACTER = 4
# Compressed bytes of this length hold some 32 of each value.
_TELLING_SIZE = 1 << 13


def mangled_start(start: bytes) -> str | None:
    """The likely cause, and advice, for an input that opens with no stream header."""
    start = start[:START_SIZE]
    places = [at for header in STREAM_HEADERS.values() if (at := start.find(header)) > 0]
    if places:
        what = "text" if _is_text(start[: min(places)]) else "other data"
        return f"{min(places)} bytes of {what} stand in front of the stream; {_RECOVER}"
    cause = _reencoding(start.removeprefix(_BYTE_ORDER_MARK))
    return cause and f"it looks like a udz file that was {cause}"


def _is_text(data: bytes) -> bool:
    return "".join(data.decode(errors="surrogateescape").lstrip("\ufeff").split()).isprintable()


def _reencoding(start: bytes) -> str | None:
    if start.startswith(b"iVVEWg"):
        return "encoded in base64; `base64 -d` undoes that"
    letters = MAGIC[1:].decode()
    if letters.encode("utf-16-le")[:-1] in start[:12]:
        return f"re-encoded as UTF-16, as `>` does in PowerShell; {_AGAIN}"
    for version in STREAM_HEADERS:
        first, found, rest = start.partition(MAGIC[1:] + bytes([version]))
        # One bad byte in the magic is plain damage. A transfer changes the seal and marker too.
        if found and len(first) <= _LONGEST_CHARACTER and first != MAGIC[:1] and MARKER not in rest:
            return dict(_REENCODINGS).get(first, f"re-encoded as text; {_AGAIN}")
    return None


def has_added_returns(stored: bytes) -> bool:
    """Whether a CR stands before every LF. By chance it stands before one in 256."""
    return 0 < stored.count(b"\n") == stored.count(b"\r\n")


def damage_advice(stored: bytes | memoryview) -> str:
    """How an error about these bytes ends. They are a record's body, or follow a bad header."""
    stored = bytes(stored)
    if has_added_returns(stored) and not stored.endswith(MARKER):
        return f"every LF follows a CR, as after a text-mode transfer; {_RECOVER}"
    if len(stored) >= _TELLING_SIZE and len(set(stored)) == 255:
        for name, byte in (("CR", b"\r"), ("LF", b"\n")):
            if byte not in stored:
                return f"it holds no {name}, as after a conversion of line ends; {_AGAIN}"
    if b"\r\n" not in stored and b"\n" in stored and _ends_early(stored):
        return f"bytes are missing, as when a transfer turns CRLF into LF; {_RECOVER}"
    return _RECOVER


def _ends_early(body: bytes) -> bool:
    """Whether the next record starts inside this one, by about as much as it had CRLFs."""
    reach = 2 * len(MARKER) + len(body) // _TELLING_SIZE
    return MARKER + MARKER[:1] in body[-reach:]
