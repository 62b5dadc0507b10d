"""Which class reads which kind of block. A kind's module is loaded when a block needs it."""

from __future__ import annotations

from udooc_cli.container.versions import FIELDS, GROUPS, PHRASES, STORED
from udooc_cli.errors import FormatError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.container.headers import Header
    from udooc_cli.kinds.contents import Contents

KINDS = {
    STORED: ("stored", "StoredContents"),
    GROUPS: ("phrases", "GroupContents"),
    PHRASES: ("phrases", "PhraseContents"),
    FIELDS: ("frames", "FieldContents"),
}
_loaded: dict[int, type[Contents]] = {}


def kind_of(header: Header) -> type[Contents]:
    if (kind := header.kind) not in _loaded:
        if kind not in KINDS:
            raise FormatError(f"block kind {kind} is unknown; a newer udz may read it")
        module, name = KINDS[kind]
        _loaded[kind] = getattr(__import__(f"udooc_cli.kinds.{module}", fromlist=[name]), name)
    return _loaded[kind]


def read_contents(header: Header, metadata: memoryview) -> Contents:
    """`metadata` is verified. The table is unpacked only when something needs it."""
    return kind_of(header)(header, metadata)
