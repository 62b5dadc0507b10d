"""Naming the formats that people mistake for udz, and what a careless transfer does to it."""

from __future__ import annotations

from udooc_cli.container.headers import MAGIC, MARKER, STREAM_HEADERS

# `mangled_start` looks at no more than this.
START_SIZE = 1 << 16

_SIGNATURES = (
    (b"\x1f\x8b", "gzip"),
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh", "bzip2"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\x50\x2a\x4d\x18", "zstd"),
    (b"PK\3\4", "zip"),
    (b"PK\5\6", "zip"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"LZIP", "lzip"),
    (b"7z\xbc\xaf\x27\x1c", "7-Zip"),
)


def foreign_format(start: bytes) -> str | None:
    return next((name for signature, name in _SIGNATURES if start.startswith(signature)), None)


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
