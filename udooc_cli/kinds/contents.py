"""What every kind of block can do, and the three ways in which a block is divided.

A block is a row of pieces, each of which decodes by itself. The pieces of `Contents` each have a
CRC of their text, those of `SpanContents` are the spans of the payload, and `WholeContents` is one
piece. Every method raises FormatError for a block that breaks its kind's rules.
"""

from __future__ import annotations

import struct
from itertools import accumulate, groupby

from udooc_cli.container.headers import SPAN_REACH, SPAN_SIZE, Header
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# What a filter says of a piece.
MAY_HOLD_NEEDLE, ENDS_WITH_NEWLINE = 1, 2
# Its steps: ruling out a whole block by its table, and following the ranks of each piece.
BY_TABLE, BY_RANKS = 1, 2


def unmask(payload: memoryview, mask: int) -> bytes:
    data = _native.blank(len(payload))
    _native.unmask_into(payload, mask, data, 0)
    return data


class Salvage:
    """A block's data at its true size. Outside these ranges, which are in order, it is right."""

    def __init__(
        self, data: bytes, unsure: Sequence[range] = (), lost: Sequence[range] = ()
    ) -> None:
        self.data, self.unsure, self.lost = data, unsure, lost

    def verified(self) -> list[range]:
        """The parts of `data` that are right, in order."""
        doubtful = [*self.unsure, *self.lost]
        starts = [0, *(extent.stop for extent in doubtful)]
        stops = [*(extent.start for extent in doubtful), len(self.data)]
        return [part for part in map(range, starts, stops) if part]

    def beginning(self) -> bytes:
        """The data up to the first byte that may be wrong."""
        doubtful = self.unsure or self.lost
        return self.data[: doubtful[0].start] if doubtful else self.data


class Contents:
    """What a block's verified metadata says. The constructor checks what is quick to check.

    `starts` says where each piece's output starts in the block, and where the last one's ends.
    """

    starts: list[int]
    is_one_piece = False  # in every block of the kind

    def __init__(self, header: Header, metadata: memoryview) -> None:
        self.header = header
        self.packed_table = bytes(metadata[: header.table_size])
        self._span_lists = memoryview(bytes(metadata[header.table_size :]))
        self._crcs = bytes(self._span_list(0))

    # What a kind must say.

    def lines_before(self) -> list[int] | None:
        """The newlines before each piece, then in the whole block. None if it does not say."""
        raise NotImplementedError

    def spans_under(self, pieces: range) -> range:
        """The spans of the payload that decoding `pieces` reads."""
        raise NotImplementedError

    def decode_into(self, payload: memoryview, pieces: range, out: bytes, offset: int) -> int:
        """`payload` starts with the first of `spans_under(pieces)`. Returns the output's CRC-32."""
        raise NotImplementedError

    # What a kind may say.

    def unpack(self) -> None:
        """Check the table and make it ready, so that several threads can then decode at once."""

    def describe(self, symbol_count: int) -> dict[str, object]:
        """Its own entries in the report of `udz info`, which shows so many symbols."""
        return {}

    def verdicts(self, payload: memoryview, needles: bytes, steps: int) -> bytes | None:
        """For a search, a byte for each piece; None if the kind has no filter.

        Each piece in which a needle ends MAY_HOLD_NEEDLE. So does the first, if a needle that began
        in the block before could end in this one, unless the block `is_one_piece`.
        """
        return None

    def is_plain_text(self) -> bool:
        """True if it is known, without decoding, to have no NUL or other byte below 5."""
        return False

    def zstd_bytes(self) -> int:
        """How much of the payload zstd wrote."""
        return 0

    def ends_row(self, delimiter: bytes) -> bool | None:
        """Whether it ends at a row's end, if it starts at one's start. None if it does not say.

        Rows are those of text/cells.h, with this delimiter and double quotes.
        """
        return None

    def cells(
        self, payload: memoryview, delimiter: bytes, indexes: Sequence[int], width: int
    ) -> bytes | None:
        """What `cut_cells` makes of its text, if that can be had without decoding all of it.

        It is asked only if it `ends_row`. An index may repeat, or lie beyond a row's last cell.
        None if `cut_cells` might report a row as odd, such as one of more than `width` cells.
        """
        return None

    def accepts_guess(self, window: memoryview, span: int) -> bool:
        """Whether a span that was changed to fit its CRC makes sense. `window` starts with it."""
        return True

    @classmethod
    def metadata_from(cls, header: Header, payload: memoryview) -> bytes | None:
        """In place of metadata that is lost, if the payload alone implies it."""
        return None

    def salvage(self, payload: memoryview, bad: set[int], others: Sequence[memoryview]) -> Salvage:
        """`payload` is the best guess, `bad` its spans in doubt, and `others` its other readings.

        A piece that decodes has passed its own CRC, so it is whole even under a bad span.
        """
        texts, lost = [], []
        for piece in self.pieces:
            tries = (
                self.try_decoding(each, range(piece, piece + 1)) for each in (payload, *others)
            )
            extent = range(self.starts[piece], self.starts[piece + 1])
            text = next(filter(None, tries), None)
            texts.append(text or bytes(len(extent)))
            lost += [] if text else [extent]
        return Salvage(b"".join(texts), lost=lost)

    # What follows from those.

    @property
    def pieces(self) -> range:
        return range(len(self.starts) - 1)

    def pieces_before(self, offset: int) -> range:
        return range(sum(start < offset for start in self.starts[:-1]))

    def size_of(self, pieces: range) -> int:
        return self.starts[pieces.stop] - self.starts[pieces.start]

    def entry(self, payload: memoryview, pieces: range) -> memoryview:
        """The whole `payload` from where `pieces` are decoded."""
        return payload[self.spans_under(pieces).start * SPAN_SIZE :]

    def decode(self, payload: memoryview, pieces: range) -> bytes:
        """`payload` is as for `decode_into`. If these are all its pieces, their CRC is checked."""
        out = _native.blank(self.size_of(pieces))
        crc = self.decode_into(payload, pieces, out, 0)
        if pieces == self.pieces and crc != self.header.data_crc:
            raise FormatError("its data does not match its checksum")
        return out

    def try_decoding(self, payload: memoryview, pieces: range) -> bytes | None:
        """From the whole `payload`, which may be damaged."""
        try:
            return self.decode(self.entry(payload, pieces), pieces)
        except FormatError:
            return None

    def crc(self, span: int) -> int:
        return int.from_bytes(self._crcs[4 * span : 4 * span + 4], "little")

    def bad_spans(self, payload: memoryview, first: int = 0) -> list[int]:
        """`payload` is whole spans, from span `first` on."""
        found = _native.span_crcs(payload)
        if self._crcs.startswith(found, 4 * first):
            return []
        crcs = struct.unpack(f"<{len(found) // 4}I", found)
        return [span for span, crc in enumerate(crcs, first) if crc != self.crc(span)]

    def output_of(self, spans: range) -> range:
        """The part of the block's output that comes from these spans."""
        under = {piece: self.spans_under(range(piece, piece + 1)) for piece in self.pieces}
        hit = [p for p, own in under.items() if own.start < spans.stop and spans.start < own.stop]
        return range(self.starts[hit[0] if hit else 0], self.starts[hit[-1] + 1 if hit else -1])

    def _span_list(self, number: int) -> memoryview:
        size = 4 * self.header.span_count
        return self._span_lists[number * size : (number + 1) * size]


class WholeContents(Contents):
    """One piece, which is decoded whole or lost whole. Its kind sets `newlines` from its table."""

    newlines: int
    is_one_piece = True

    def __init__(self, header: Header, metadata: memoryview) -> None:
        super().__init__(header, metadata)
        self.starts = [0, header.data_size]

    def may_hold(self, payload: memoryview, needles: bytes) -> bool:
        """False only if the block ends with a newline, and no needle lies wholly in it."""
        return True

    def unmasked(self, payload: memoryview) -> memoryview:
        payload, mask = payload[: self.header.payload_size], self.header.parameter
        return memoryview(unmask(payload, mask)) if mask else payload

    def lines_before(self) -> list[int]:
        return [0, self.newlines]

    def spans_under(self, pieces: range) -> range:
        return range(self.header.span_count)

    def verdicts(self, payload: memoryview, needles: bytes, steps: int) -> bytes:
        is_ruled_out = steps & BY_TABLE and not self.may_hold(payload, needles)
        return bytes([0 if is_ruled_out else MAY_HOLD_NEEDLE])


class SpanContents(Contents):
    """Each span is a piece. Even a damaged one gives text, though nothing can vouch for that."""

    def salvage_span(self, window: memoryview, span: int) -> tuple[bytes, int]:
        """The span's output at its stated length, and how much of it needs no later span."""
        raise NotImplementedError

    def lines_before(self) -> list[int] | None:
        layout = self.header.layout
        if not layout.has_line_counts:
            return None
        counts = self._span_list(1 + layout.has_extents)
        return list(accumulate(struct.unpack(f"<{len(counts) // 4}I", counts), initial=0))

    def output_of(self, spans: range) -> range:
        return range(self.starts[spans.start], self.starts[spans.stop])

    def salvage(self, payload: memoryview, bad: set[int], others: Sequence[memoryview]) -> Salvage:
        shaky = {s for s in self.pieces if not bad.isdisjoint(self.spans_under(range(s, s + 1)))}
        texts, unsure = [], []
        for is_shaky, run in groupby(self.pieces, shaky.__contains__):
            spans = list(run)
            if not is_shaky and (
                text := self.try_decoding(payload, range(spans[0], spans[-1] + 1))
            ):
                texts.append(text)
                continue
            for span in spans:
                window = payload[span * SPAN_SIZE : (span + 1) * SPAN_SIZE + SPAN_REACH]
                text, sure = self.salvage_span(window, span)
                texts.append(text)
                sure = min(sure, len(text)) if is_shaky and span not in bad else 0
                unsure.append(range(self.starts[span] + sure, self.starts[span + 1]))
        return Salvage(b"".join(texts), [extent for extent in unsure if extent])
