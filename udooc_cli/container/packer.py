"""Writing a stream: its header, records, parity and index.

Blocks are encoded on many threads, each into a `Draft`, which holds all that does not depend on the
block's place. The `Packer` takes the drafts in order and adds the rest.
"""

from __future__ import annotations

from udooc_cli.container.headers import END, MAX_INDEX_ENTRIES, Header
from udooc_cli.container.parity import STRIPE_REACH, parity_record, parity_shape
from udooc_cli.container.records import Draft as Draft
from udooc_cli.container.versions import NEWEST_VERSION, VERSIONS
from udooc_cli.kernels import _native

_STRIPE_SIZE = 2 << 20
# A smaller record joins a stripe that is full, since it may be the last: alone, it would need more
# than its share of parity.
_LEAST_OPENING_RECORD = 1 << 19


class Packer:
    """A stream so far, as a value: a call that an exception interrupts can simply be repeated.

    A packer shares two growing lists with the one that it came from, and each knows how much of
    them is its own. So using a packer again spoils those that were made from it, but not itself.
    """

    def __init__(self, share: float | None = None, version: int = NEWEST_VERSION) -> None:
        """`share` is the parity in percent; None for the default."""
        self._version = VERSIONS[version]
        self._share = share if self._version.has_parity else 0
        self.data_size = self._tag = self._digest = 0
        self._unsent = self._version.stream_header
        self._stripe, self._stripe_count, self._stripe_size = [self._unsent], 1, len(self._unsent)
        self._is_first_stripe = True
        self._index, self._entry_count = bytearray(), 0

    def add(self, draft: Draft) -> tuple[Packer, bytes]:
        """The stream with one more block, and the bytes to write for it."""
        header, after, parity = draft.header, self, b""
        if self._version.kinds.get(header.kind) is not header.layout:
            number = self._version.number
            raise ValueError(f"format version {number} cannot hold this {header.layout.name} block")
        header.version = self._version.number
        reach = _STRIPE_SIZE if header.record_size >= _LEAST_OPENING_RECORD else STRIPE_REACH
        if self._stripe_size >= reach and (parity := self._parity_with(b"")):
            after = self.after_parity(len(parity))
        record = draft.pack(self.data_size, self._tag if self.data_size else header.data_crc)
        return after.after_block(header, record, draft.line_count), self._unsent + parity + record

    def finish(self) -> bytes:
        """The rest of the stream."""
        index = b"" if self._entry_count > MAX_INDEX_ENTRIES else self._index[: self._index_size]
        version = self._version.number
        header = Header(END, table_size=len(index), data_crc=self._digest, version=version)
        header.parameter = int(self._shape(header.record_size) is not None)
        record = Draft(header, bytes(index), b"", b"").pack(self.data_size, self._tag)
        return self._unsent + record + self._parity_with(record)

    def after_block(self, header: Header, record: bytes, line_count: int) -> Packer:
        """The stream with a block that is already packed."""
        after = self._listing(len(record), header.data_size, line_count)
        after._tag = header.tag
        after.data_size += header.data_size
        after._digest = _native.join_crc32(self._digest, header.data_crc, header.data_size)
        if self._share != 0:
            self._stripe[self._stripe_count :] = [record]
            after._stripe_count += 1
            after._stripe_size += len(record)
        return after

    def after_parity(self, record_size: int) -> Packer:
        """The stream with a parity record that is already packed."""
        after = self._listing(record_size, 0, 0)
        return after._with(_stripe=[], _stripe_count=0, _stripe_size=0, _is_first_stripe=False)

    def _with(self, **changes: object) -> Packer:
        after = Packer.__new__(Packer)
        vars(after).update(vars(self), **changes)
        return after

    @property
    def _index_size(self) -> int:
        return self._entry_count * self._version.index_entry.size

    def _listing(self, *fields: int) -> Packer:
        after = self._with(_unsent=b"", _entry_count=self._entry_count + 1)
        if self._entry_count < MAX_INDEX_ENTRIES:
            entry = self._version.index_entry
            self._index[self._index_size :] = entry.pack(*fields[: entry.size // 4])
        return after

    def _shape(self, more: int) -> tuple[int, int] | None:
        return parity_shape(self._stripe_size + more, self._share, first=self._is_first_stripe)

    def _parity_with(self, record: bytes) -> bytes:
        """The parity record of the stripe, were `record` to join it; empty if it gets none."""
        shape = self._shape(len(record))
        if shape is None:
            return b""
        return parity_record(b"".join([*self._stripe[: self._stripe_count], record]), *shape)
