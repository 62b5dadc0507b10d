"""Checksums and parity for the bytes that everything else depends on."""

from __future__ import annotations

from udooc_cli.kernels import _native

_SEAL_ROWS = 4
SEAL_SIZE = 4 + _SEAL_ROWS

PARITY_ROWS = 8
# Records this large spread their metadata over enough lanes to outlive a dead sector.
_SECTOR_PROOF_SIZE = 500_000
_SECTOR = 4096


def seal(fields: bytes) -> bytes:
    """A header's fields with their checksum and parity."""
    checked = fields + _native.crc32c(fields).to_bytes(4, "little")
    return checked + _native.parity(checked, 1, _SEAL_ROWS)


def unseal(sealed: bytes, *, repair: bool = True) -> bytes | None:
    """The fields, with up to two bad bytes mended; None if they cannot be verified."""
    fields = sealed[:-SEAL_SIZE]
    if _native.crc32c(fields) == int.from_bytes(sealed[-SEAL_SIZE:-_SEAL_ROWS], "little"):
        return fields
    mended = _correct(sealed, 1, _SEAL_ROWS) if repair else None
    return mended and unseal(mended, repair=False)


def parity_lanes(metadata_size: int, payload_size: int | None, rows: int = PARITY_ROWS) -> int:
    """`payload_size` is None for a record that gets no more lanes for being large."""
    lanes = -(-metadata_size // (255 - rows))
    if payload_size is None or metadata_size + payload_size < _SECTOR_PROOF_SIZE:
        return lanes
    return max(lanes, -(-min(metadata_size, _SECTOR) // (rows // 2)))


def protect(metadata: bytes | memoryview, lanes: int, rows: int = PARITY_ROWS) -> tuple[bytes, int]:
    """The metadata's parity, and the checksum of both."""
    parity = _native.parity(metadata, lanes, rows) if lanes else b""
    return parity, metadata_crc(metadata, parity)


def metadata_crc(metadata: bytes | memoryview, parity: bytes | memoryview) -> int:
    return _native.crc32c(parity, _native.crc32c(metadata))


def mend_metadata(
    metadata: memoryview, parity: memoryview, crc: int, rows: int = PARITY_ROWS
) -> memoryview | None:
    """For when `metadata_crc` has failed. None if the metadata is beyond repair."""
    lanes = len(parity) // rows
    if protect(metadata, lanes, rows)[1] == crc:
        return metadata
    mended = _correct(b"".join((metadata, parity)), lanes, rows) if lanes else None
    if mended is None or _native.crc32c(mended) != crc:
        return None
    return memoryview(mended)[: len(metadata)]


def _correct(received: bytes, lanes: int, rows: int) -> bytes | None:
    """Many errors can pass for a few, so the caller verifies the result with a checksum."""
    mended = bytearray(received)
    _, unsolved = _native.mend_lanes(mended, lanes, rows, b"")
    return None if any(unsolved) else bytes(mended)
