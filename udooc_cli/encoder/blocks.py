"""Turning one block's worth of input into records."""

from __future__ import annotations

from udooc_cli.container.headers import GROUPS, MAX_EXPANSION, PHRASES, STORED, Header
from udooc_cli.container.packer import Draft
from udooc_cli.encoder import tuning
from udooc_cli.encoder.check import checked
from udooc_cli.encoder.groups import seed_groups
from udooc_cli.encoder.noise import split_at_noise
from udooc_cli.encoder.phrases import Seeds, learn_phrases
from udooc_cli.encoder.plan import make_plan
from udooc_cli.encoder.settings import Settings
from udooc_cli.kernels import _native
from udooc_cli.kinds.stored import stored_draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.encoder.plan import Plan, Reading

    # A block, with the plan that it was coded under. There is none where there was no choice.
    Planned = tuple[Draft, Plan | None]

# About the most memory that coding a block takes, for each of its bytes.
MEMORY_PER_BYTE = 12
# A small block may take as much as one of the default size.
_LEAST_MEMORY = MEMORY_PER_BYTE << 22
# A shorter text never repays the table of a field block.
_LEAST_FIELD_BLOCK_SIZE = 512
# From this level on the plan is not trusted: the block is coded both ways, and the smaller is kept.
_CONTEST_LEVEL = 7

# Once glibc has freed one large buffer, it keeps smaller ones for the next use. That spares each
# block a tenth of its time in page faults. This buffer is never touched, and so costs nothing.
bytes(31 << 20)


def encode_blocks(data: memoryview, settings: Settings) -> list[Draft]:
    """One block, or several where the content changes. Each is known to decode to its data."""
    drafts, start = [], 0
    for draft in _unchecked_drafts(data, settings):
        stop = start + draft.header.data_size
        drafts.append(checked(draft, data[start:stop]))
        start = stop
    return drafts


def planned_drafts(data: memoryview, settings: Settings) -> list[Planned]:
    """The same blocks, unchecked, each with its plan."""
    stretches = split_at_noise(data)
    if settings.group and not all(noise for _, noise in stretches):
        return [(_coded_draft(data, settings) or stored_draft(data), None)]
    blocks: list[Planned] = []
    for stretch, noise in stretches:
        blocks += [(stored_draft(stretch), None)] if noise else _text_blocks(stretch, settings)
    return blocks


def _unchecked_drafts(data: memoryview, settings: Settings) -> list[Draft]:
    return [draft for draft, _ in planned_drafts(data, settings)]


def _text_blocks(
    data: memoryview, settings: Settings, whole: Seeds | None = None, places: range = range(0)
) -> list[Planned]:
    """Fields or phrases, as the plan says. `data` may be a piece at `places` of a `whole`."""
    # A field block chooses its own UW, so naming one asks for phrases.
    if settings.uw or not settings.fields or len(data) < _LEAST_FIELD_BLOCK_SIZE:
        return _phrase_blocks(data, settings, None, whole, places)
    plan = make_plan(data)
    if settings.level < _CONTEST_LEVEL:
        blocks = []
        if plan.is_fields and plan.is_mixed and whole is None and settings.level > 1:
            blocks = _piece_blocks(_seeds(data, settings), settings)
        if plan.is_fields and not blocks:
            blocks = _field_blocks(data, settings, plan, plan.field_readings[0])
        return blocks or _phrase_blocks(data, settings, plan, whole, places)
    limit = plan.prices[0][0] * tuning.CLOSE_FACTOR
    close = [each for price, each in plan.prices if price <= limit and each in plan.field_readings]
    rivals = [_phrase_blocks(data, settings, plan, whole, places)]
    rivals += [_field_blocks(data, settings, plan.copy(), each) for each in close[:2]]
    return min(filter(None, rivals), key=lambda rival: sum(d.header.record_size for d, _ in rival))


def _field_blocks(
    data: memoryview, settings: Settings, plan: Plan, reading: Reading
) -> list[Planned]:
    """None at all if fields would pass a limit of the format, or would not shrink the data."""
    from udooc_cli.encoder.field_draft import field_draft
    from udooc_cli.encoder.fields import TooManyFields, learn_fields

    least_size = -(-len(data) // MAX_EXPANSION)
    memory = max(MEMORY_PER_BYTE * settings.block_size, _LEAST_MEMORY)
    try:
        sections = learn_fields(data, plan, reading, settings.level, least_size, memory)
    except TooManyFields:
        sections = None
    except OverflowError:
        return []
    if sections is None:
        halves = [_field_blocks(half, settings, plan.copy(), reading) for half in plan.halves(data)]
        return [block for half in halves for block in half] if all(halves) else []
    draft = field_draft(data, sections)
    return [(draft, plan)] if draft and _shrinks(draft.header) else []


def _phrase_blocks(
    data: memoryview, settings: Settings, plan: Plan | None, whole: Seeds | None, places: range
) -> list[Planned]:
    if not (seeds := _seeds(data, settings, whole, places)):
        return [(stored_draft(data), plan)]
    pieces = _piece_blocks(seeds, settings) if whole is None else []
    return pieces or [(_phrase_draft(data, settings, seeds), plan)]


def _seeds(
    data: memoryview, settings: Settings, whole: Seeds | None = None, places: range = range(0)
) -> Seeds | None:
    """None if there would be more than the format allows."""
    try:
        return Seeds(data, settings.level, whole, places)
    except OverflowError:
        return None


def _piece_blocks(seeds: Seeds | None, settings: Settings) -> list[Planned]:
    """None at all unless the content changes. The fastest level has no time to look for that."""
    pieces = seeds.pieces() if seeds and settings.level > 1 else []
    if len(pieces) < 2:
        return []
    return [block for piece, at in pieces for block in _text_blocks(piece, settings, seeds, at)]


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
            grammar = seed_groups(data, settings.group)
        else:
            grammar = learn_phrases(data, settings.level, settings.uw, seeds)
        in_strips, (uw, table, extents, payload) = _encoded(grammar, settings, size)
    except OverflowError:
        return None
    header = Header(
        GROUPS if settings.group else PHRASES,
        settings.group or int(in_strips),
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
    if not settings.group and _native.alphabet_size(grammar) >= tuning.LEAST_STRIP_SYMBOLS:
        try:
            return True, _native.encode(grammar, settings.uw, size, True)
        except OverflowError:
            pass
    return False, _native.encode(grammar, settings.uw, size)


def _shrinks(header: Header) -> bool:
    return header.record_size < Header(STORED, payload_size=header.data_size).record_size
