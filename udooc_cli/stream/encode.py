"""Turning one block's worth of input into records."""

from __future__ import annotations

from udooc_cli.alphabet.groups import cut_groups
from udooc_cli.alphabet.noise import split_at_noise
from udooc_cli.alphabet.phrases import learn_phrases
from udooc_cli.container.block import Draft, stored_draft
from udooc_cli.container.headers import GROUPS, PHRASES, STORED, Header
from udooc_cli.kernels import _native
from udooc_cli.stream.settings import Settings


def encode_blocks(data: memoryview, settings: Settings) -> list[Draft]:
    """One block, or several where text and noise take turns."""
    pieces = [(data, False)] if settings.group else split_at_noise(data)
    return [
        (None if noise else _shrunk(piece, settings)) or stored_draft(piece)
        for piece, noise in pieces
    ]


def _shrunk(data: memoryview, settings: Settings) -> Draft | None:
    draft = _coded_draft(data, settings)
    if draft is None and settings.uw and not settings.group:
        # A UW such as 01 has too few short codewords for words, but enough for single bytes.
        return _coded_draft(data, Settings(group=1, uw=settings.uw))
    return draft


def _coded_draft(data: memoryview, settings: Settings) -> Draft | None:
    """None if coding would not shrink the data, or would pass a limit of the format."""
    size = len(data)
    try:
        if settings.group:
            grammar = cut_groups(data, settings.group)
        else:
            grammar = learn_phrases(data, settings.level, settings.uw)
        uw, table, extents, payload = _native.encode(grammar, settings.uw, size)
    except OverflowError:
        return None
    header = Header(
        GROUPS if settings.group else PHRASES,
        settings.group or 0,
        uw,
        data_size=size,
        table_size=len(table),
        payload_size=len(payload),
        data_crc=_native.crc32(data),
    )
    if header.record_size >= Header(STORED, payload_size=size).record_size:
        return None
    return Draft(header, table, extents, payload)
