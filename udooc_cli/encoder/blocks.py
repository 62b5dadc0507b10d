"""Turning one block's worth of input into records, of whichever kind really costs least.

A sample says which of udz's own coders to try first, and the real result is then held against
zstd, which is the yardstick. Only if it fails to beat that clearly is another coder tried. So a
wrong guess costs time, and not size.
"""

from __future__ import annotations

from udooc_cli.container.records import Draft
from udooc_cli.encoder import tuning
from udooc_cli.encoder.check import checked
from udooc_cli.encoder.columns import ColumnText, Findings, size_of
from udooc_cli.encoder.last_resort import Yardstick, zstd_draft
from udooc_cli.encoder.noise import split_at_noise
from udooc_cli.encoder.phrase_blocks import coded_draft, phrase_draft, seeds_of
from udooc_cli.encoder.seeding import is_prose
from udooc_cli.encoder.settings import Settings
from udooc_cli.kinds.stored import stored_draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.encoder.columns import Planned
    from udooc_cli.encoder.phrases import Seeds

# About the most memory that coding a block takes, for each of its bytes.
MEMORY_PER_BYTE = 12
# Nothing saves enough on fewer bytes to be worth loading zstd for.
_LEAST_PACKED_SIZE = 64

# Once glibc has freed one large buffer, it keeps smaller ones for the next use. That spares each
# block a tenth of its time in page faults. This buffer is never touched, and so costs nothing.
bytes(31 << 20)


def encode_blocks(data: memoryview, settings: Settings) -> list[Draft]:
    """One block, or several where the content changes. Each is known to decode to its data."""
    drafts, start = [], 0
    for draft, _ in planned_drafts(data, settings):
        stop = start + draft.header.data_size
        drafts.append(checked(draft, data[start:stop]))
        start = stop
    return drafts


def planned_drafts(data: memoryview, settings: Settings) -> list[Planned]:
    """The same blocks, unchecked, each with what was weighed for it."""
    if settings.may_choose_kinds and len(data) >= _LEAST_PACKED_SIZE:
        return _cheapest(data, settings)
    if settings.group and not all(noise for _, noise in split_at_noise(data)):
        return [(coded_draft(data, settings) or stored_draft(data), None)]
    return _around_noise(data, lambda part: _in_phrases(part, settings))


def _cheapest(data: memoryview, settings: Settings) -> list[Planned]:
    yardstick = Yardstick(data, settings.level)
    own = _around_noise(data, lambda part: _in_own_kinds(part, settings, yardstick))
    size = size_of(own)
    if yardstick.is_clearly_beaten(size):
        return own
    # Prose is what the paper's code is for, so it only has to keep up with zstd's default.
    is_held_to_default = is_prose(data) and size < len(data)
    rival = zstd_draft(data, yardstick.frame() if is_held_to_default else yardstick.best_frame())
    if rival and rival.header.record_size * tuning.ZSTD_FACTOR + tuning.ZSTD_HANDICAP_BYTES < size:
        return [(rival, own[0][1])]
    return own


def _around_noise(data: memoryview, code: Callable[[memoryview], list[Planned]]) -> list[Planned]:
    blocks: list[Planned] = []
    for part, noise in split_at_noise(data):
        blocks += [(stored_draft(part), None)] if noise else code(part)
    return blocks


def _in_own_kinds(data: memoryview, settings: Settings, yardstick: Yardstick) -> list[Planned]:
    """The coder that the plan favours, and then the other if the first falls short."""
    text, effort = ColumnText(data, settings), tuning.COLUMN_EFFORTS[settings.level]
    coders: list[Callable[[], list[Planned]]] = [text.blocks] * bool(text.plan.syntaxes)
    if not text.is_binary:
        coders.insert(len(coders) * text.plan.favours_columns, lambda: _in_phrases(data, settings))
    rivals: list[list[Planned]] = []
    for coder in coders:
        rivals += filter(None, [coder()])
        if coder is coders[-1]:
            break
        share = len(data) / len(yardstick.data)
        may_suffice = rivals and not (text.plan.has_prose and text.plan.favours_columns)
        if may_suffice and yardstick.is_beaten(size_of(rivals[0]) / share, effort.contest):
            break
    blocks = min(rivals, key=size_of) if rivals else [(stored_draft(data), None)]
    return [(draft, found or Findings(text.plan)) for draft, found in blocks]


def _in_phrases(data: memoryview, settings: Settings) -> list[Planned]:
    """Where the words change along the data, each piece gets a block, perhaps of columns."""
    if not (seeds := seeds_of(data, settings)):
        return [(stored_draft(data), None)]
    # The fastest levels have no time to look for changes.
    pieces = [] if tuning.COLUMN_EFFORTS[settings.level].is_hasty else seeds.pieces()
    if len(pieces) < 2:
        return [(phrase_draft(data, settings, seeds), None)]
    return [block for piece, at in pieces for block in _piece_blocks(piece, settings, seeds, at)]


def _piece_blocks(
    data: memoryview, settings: Settings, whole: Seeds, places: range
) -> list[Planned]:
    text = ColumnText(data, settings) if settings.may_choose_kinds else None
    if text and text.plan.is_sure_of_columns and (blocks := text.blocks()):
        return blocks
    seeds = seeds_of(data, settings, whole, places)
    return [(phrase_draft(data, settings, seeds) if seeds else stored_draft(data), None)]
