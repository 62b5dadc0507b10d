"""A block's table of symbols, unpacked: one kind for phrases and groups, and one for fields."""

from __future__ import annotations

from udooc_cli.container.headers import Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native


class Table:
    def __init__(self, packed: bytes, header: Header) -> None:
        try:
            self.native = _native.read_table(packed, header.uw, header.data_size, header.in_columns)
        except ValueError as error:
            raise FormatError(str(error)) from None

    def __len__(self) -> int:
        return _native.symbol_count(self.native)

    def most_frequent(self, count: int) -> list[bytes]:
        """Symbols by codeword length; the table keeps no order within a length."""
        return [_native.symbol(self.native, rank) for rank in range(min(count, len(self)))]

    def decode_into(
        self, payload: memoryview, extents: memoryview, out: bytes, offset: int, size: int
    ) -> int:
        """Decode one span per extent into a blank. Returns the CRC-32 of those `size` bytes."""
        try:
            return _native.decode_into(self.native, payload, extents, out, offset, size)
        except ValueError as error:
            raise FormatError(str(error)) from None

    def salvage(self, payload: memoryview, phase: int) -> tuple[bytes, int, int]:
        """The first span's good symbols, its number of faults, and where damage most likely is."""
        return _native.salvage(self.native, payload, phase)


class FieldTable:
    def __init__(self, packed: bytes, header: Header) -> None:
        try:
            self.native = _native.read_field_table(packed, len(header.uw), header.data_size)
        except ValueError as error:
            raise FormatError(str(error)) from None

    def __len__(self) -> int:
        return sum(_native.state_sizes(self.native))

    def most_frequent(self, count: int) -> list[bytes]:
        """The first symbol of each of the largest states, then their second, written out."""
        from udooc_cli.kinds.notation import written_out

        sizes = _native.state_sizes(self.native)
        states = sorted(range(len(sizes)), key=lambda state: -sizes[state])[:count]
        places = [(state, rank) for rank in range(count) for state in states if rank < sizes[state]]
        return [written_out(_native.operations(self.native, *place)) for place in places[:count]]
