"""Turning one block's worth of input into records."""

from __future__ import annotations

from udooc_cli.alphabet.groups import cut_groups
from udooc_cli.alphabet.noise import split_at_noise
from udooc_cli.alphabet.phrases import Seeds, learn_phrases
from udooc_cli.block.check import checked
from udooc_cli.block.settings import Settings
from udooc_cli.block.stored import stored_draft
from udooc_cli.container.headers import GROUPS, MAX_EXPANSION, PHRASES, STORED, Header
from udooc_cli.container.packer import Draft
from udooc_cli.kernels import _native

# From this level on, and in a block that is so quick to code, fields always have to beat phrases.
_CONTEST_LEVEL, _CONTEST_SIZE = 7, 128 << 10
# Columns unpack several times faster than rows, but cost more to describe.
_FEWEST_SYMBOLS_IN_COLUMNS = 20_000


def encode_blocks(data: memoryview, settings: Settings) -> list[Draft]:
    """One block, or several where the content changes. Each is known to decode to its data."""
    drafts, start = [], 0
    for draft in _unchecked_drafts(data, settings):
        stop = start + draft.header.data_size
        drafts.append(checked(draft, data[start:stop]))
        start = stop
    return drafts


def _unchecked_drafts(data: memoryview, settings: Settings) -> list[Draft]:
    stretches = split_at_noise(data)
    if settings.group and not all(noise for _, noise in stretches):
        return [_coded_draft(data, settings) or stored_draft(data)]
    drafts = []
    for stretch, noise in stretches:
        drafts += [stored_draft(stretch)] if noise else _text_drafts(stretch, settings)
    return drafts


def _text_drafts(
    data: memoryview, settings: Settings, whole: Seeds | None = None, places: range = range(0)
) -> list[Draft]:
    """Fields or phrases, whichever is smaller. `data` may be a piece at `places` of a `whole`."""
    fields, is_sure = _field_draft(data, settings) or (None, False)
    if fields and is_sure and settings.level < _CONTEST_LEVEL and len(data) > _CONTEST_SIZE:
        return [fields]
    phrases = _phrase_drafts(data, settings, whole, places)
    is_smaller = fields and fields.header.record_size < sum(d.header.record_size for d in phrases)
    return [fields] if fields and is_smaller else phrases


def _field_draft(data: memoryview, settings: Settings) -> tuple[Draft, bool] | None:
    """The draft, and whether it is sure to beat phrases."""
    # A field block chooses its own UW, so naming one asks for phrases.
    if settings.uw or not settings.fields:
        return None
    from udooc_cli.alphabet.fields import learn_fields, may_have_fields

    if not may_have_fields(data):
        return None
    from udooc_cli.block.fields import field_draft

    try:
        sections = learn_fields(data, settings.level, -(-len(data) // MAX_EXPANSION))
    except OverflowError:
        return None
    if sections and (draft := field_draft(data, sections)) and _shrinks(draft.header):
        return draft, sections.is_sure
    return None


def _phrase_drafts(
    data: memoryview, settings: Settings, whole: Seeds | None, places: range
) -> list[Draft]:
    try:
        seeds = Seeds(data, settings.level, whole, places)
    except OverflowError:
        return [stored_draft(data)]
    # The fastest level has no time to look for changes of content.
    pieces = seeds.pieces() if whole is None and settings.level > 1 else []
    if len(pieces) < 2:
        return [_phrase_draft(data, settings, seeds)]
    return [draft for piece, at in pieces for draft in _text_drafts(piece, settings, seeds, at)]


def _phrase_draft(data: memoryview, settings: Settings, seeds: Seeds) -> Draft:
    draft = _coded_draft(data, settings, seeds)
    if draft is None and settings.uw:
        # A UW such as 01 has too few short codewords for words, but enough for single bytes.
        draft = _coded_draft(data, Settings(group=1, uw=settings.uw))
    return draft or stored_draft(data)


def _coded_draft(data: memoryview, settings: Settings, seeds: Seeds | None = None) -> Draft | None:
    """None if coding would not shrink the data, or would pass a limit of the format."""
    size = len(data)
    try:
        if settings.group:
            grammar = cut_groups(data, settings.group)
        else:
            grammar = learn_phrases(data, settings.level, settings.uw, seeds)
        in_columns, (uw, table, extents, payload) = _encoded(grammar, settings, size)
    except OverflowError:
        return None
    header = Header(
        GROUPS if settings.group else PHRASES,
        settings.group or int(in_columns),
        uw,
        data_size=size,
        table_size=len(table),
        payload_size=len(payload),
        data_crc=_native.crc32(data),
    )
    if not _shrinks(header):
        return None
    line_counts, lines = _native.line_counts(data, extents)
    return Draft(header, table, extents + line_counts, payload, lines)


def _encoded(
    grammar: _native.Grammar, settings: Settings, size: int
) -> tuple[bool, tuple[str, bytes, bytes, bytes]]:
    if not settings.group and _native.alphabet_size(grammar) >= _FEWEST_SYMBOLS_IN_COLUMNS:
        try:
            return True, _native.encode(grammar, settings.uw, size, True)
        except OverflowError:
            pass
    return False, _native.encode(grammar, settings.uw, size)


def _shrinks(header: Header) -> bool:
    return header.record_size < Header(STORED, payload_size=header.data_size).record_size
