"""Telling a file's format by its content."""

from __future__ import annotations

from time import monotonic

from udooc_cli.container.headers import MAGIC
from udooc_cli.container.parser import Parser
from udooc_cli.container.records import MissingStart
from udooc_cli.container.source import ViewSource
from udooc_cli.errors import DamageError, UdzError
from udooc_cli.searching.reading.intake import Intake

UDZ, PLAIN = "udz", "plain"
_BZIP2_LEVELS = [b"BZh%d" % level for level in range(1, 10)]
# Long enough that no text starts with one by chance.
SIGNATURES = {
    UDZ: (MAGIC,),
    "gzip": (b"\x1f\x8b",),
    "xz": (b"\xfd7zXZ\0",),
    "bzip2": tuple(
        level + then for level in _BZIP2_LEVELS for then in (b"1AY&SY", b"\x17rE8P\x90")
    ),
    "zstd": (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"),
    "lz4": (b"\x04\x22\x4d\x18",),
    "lzip": (b"LZIP\x01",),
    "compress (.Z)": (b"\x1f\x9d",),
}
_FIRST_READ = 1 << 12
# Compressed data is all but sure to have one of these control characters in so many bytes.
_NOT_IN_TEXT = range(7)
# A udz file whose first sector is dead still has a header or a parity record within this much.
_DEAD_START_REACH = 8 << 20
_DEAD_START_SECONDS = 1.0


def format_of(intake: Intake) -> str:
    """It waits for no more of a pipe than it needs."""
    signatures = [signature for each in SIGNATURES.values() for signature in each]
    while any(s.startswith(intake.ahead) and s != intake.ahead for s in signatures):
        if not intake.look_further(_FIRST_READ):
            return UDZ if len(intake.ahead) > 1 and MAGIC.startswith(intake.ahead) else PLAIN
    for name, each in SIGNATURES.items():
        if intake.ahead.startswith(each):
            return name
    start = intake.ahead[:_FIRST_READ]
    return UDZ if any(byte in start for byte in _NOT_IN_TEXT) and _has_dead_start(intake) else PLAIN


def _has_dead_start(intake: Intake) -> bool:
    """Whether it is a udz file whose first bytes are damaged or gone."""
    deadline = monotonic() + _DEAD_START_SECONDS
    while (wanted := _DEAD_START_REACH - len(intake.ahead)) and not intake.source:
        if (left := deadline - monotonic()) <= 0 or not intake.look_further(wanted, left):
            break
    source = intake.source or ViewSource(memoryview(intake.ahead))
    try:
        return Parser(source, lambda _repair: None).next_record() is not None
    except UdzError as error:
        return isinstance(error, MissingStart | DamageError)
