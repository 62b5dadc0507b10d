"""Which class reads which kind of block.

All are imported at once, because a writer checks each block by decoding it, and may do so while
Python exits, when nothing can be imported any more.
"""

from __future__ import annotations

from udooc_cli.container.headers import Header
from udooc_cli.container.versions import COLUMNS, FIELDS, GROUPS, PHRASES, STORED, ZSTD
from udooc_cli.errors import FormatError
from udooc_cli.kinds.columns import ColumnContents
from udooc_cli.kinds.contents import Contents
from udooc_cli.kinds.frames import FieldContents
from udooc_cli.kinds.phrases import GroupContents, PhraseContents
from udooc_cli.kinds.stored import StoredContents
from udooc_cli.kinds.zstd import ZstdContents

KINDS: dict[int, type[Contents]] = {
    STORED: StoredContents,
    GROUPS: GroupContents,
    PHRASES: PhraseContents,
    FIELDS: FieldContents,
    COLUMNS: ColumnContents,
    ZSTD: ZstdContents,
}


def kind_of(header: Header) -> type[Contents]:
    if header.kind not in KINDS:
        raise FormatError(f"block kind {header.kind} is unknown; a newer udz may read it")
    return KINDS[header.kind]


def read_contents(header: Header, metadata: memoryview) -> Contents:
    """`metadata` is verified. The table is unpacked only when something needs it."""
    return kind_of(header)(header, metadata)
