"""Making a record of phrases, or of the paper's groups."""

from __future__ import annotations

from udooc_cli.container.headers import GROUPS, PHRASES, STORED, Header
from udooc_cli.container.records import Draft
from udooc_cli.encoder import tuning
from udooc_cli.encoder.groups import seed_groups
from udooc_cli.encoder.phrases import Seeds, learn_phrases
from udooc_cli.encoder.settings import Settings
from udooc_cli.kernels import _native
from udooc_cli.kinds.stored import stored_draft


def seeds_of(
    data: memoryview, settings: Settings, whole: Seeds | None = None, places: range = range(0)
) -> Seeds | None:
    """None if there would be more than the format allows. `data` may be a piece of a `whole`."""
    try:
        return Seeds(data, settings.level, whole, places)
    except OverflowError:
        return None


def phrase_draft(data: memoryview, settings: Settings, seeds: Seeds) -> Draft:
    draft = coded_draft(data, settings, seeds)
    if draft is None and settings.uw:
        # A UW such as 01 has too few short codewords for words, but enough for single bytes.
        draft = coded_draft(data, Settings(group=1, uw=settings.uw))
    return draft or stored_draft(data)


def coded_draft(data: memoryview, settings: Settings, seeds: Seeds | None = None) -> Draft | None:
    """None if coding would not shrink the data, or would pass a limit of the format."""
    if not (sections := coded_sections(data, settings, seeds)):
        return None
    in_strips, uw, table, extents, payload = sections
    header = Header(
        GROUPS if settings.group else PHRASES,
        settings.group or int(in_strips),
        uw,
        data_size=len(data),
        table_size=len(table),
        payload_size=len(payload),
        data_crc=_native.crc32(data),
    )
    if header.record_size >= Header(STORED, payload_size=len(data)).record_size:
        return None
    line_counts, lines = _native.line_counts(data, extents)
    return Draft(header, table, extents + line_counts, payload, lines)


def coded_sections(
    data: memoryview, settings: Settings, seeds: Seeds | None = None
) -> tuple[bool, str, bytes, bytes, bytes] | None:
    """Whether the table is in strips, the UW, the table, the extents and the codewords."""
    try:
        if settings.group:
            return False, *_native.encode(seed_groups(data, settings.group), settings.uw, len(data))
        grammar = learn_phrases(data, settings.level, settings.uw, seeds)
        if _native.alphabet_size(grammar) >= tuning.LEAST_STRIP_SYMBOLS:
            try:
                return True, *_native.encode(grammar, settings.uw, len(data), True)
            except OverflowError:
                pass
        return False, *_native.encode(grammar, settings.uw, len(data))
    except OverflowError:
        return None
