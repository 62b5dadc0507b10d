"""Which bytes of a damaged stripe are right, as far as its records' own checksums can tell.

Parity goes much further when it need not consider bytes that are known to be right. The map finds
the stripe's records, and checks their headers, metadata and spans one by one. On the way it mends
what those can by themselves: a header by its twin, metadata by its parity, a bit by a span's CRC.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator

from udooc_cli.container.headers import (
    HEADER_SIZE,
    SPAN_SIZE,
    STREAM_HEADER_SIZE,
    STREAM_HEADERS,
    Header,
    parse_header,
)
from udooc_cli.container.mending.bit_flips import bit_pairs, flip, lone_bit
from udooc_cli.container.protection import mend_metadata, protect
from udooc_cli.container.scanning import Scan
from udooc_cli.container.source import ViewSource
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native

# The levels of doubt in a byte. Parity has no checksum of its own, so it is never VERIFIED.
VERIFIED, UNCHECKED, SUSPECT, ERASED = range(4)
# Looking for two bits takes milliseconds. It cannot save a stripe with more bad spans than this, or
# with errors left in more than a few lanes and an eighth of them.
_MOST_PAIR_SEARCHES, _FEW_LANES = 48, 8


class _UnverifiedRecord:
    """A record with sections that have yet to pass their checksums."""

    def __init__(self, header: Header, position: int) -> None:
        self.header, self.start = header, position + HEADER_SIZE
        self.has_metadata = False
        self.spans = list(range(header.span_count))


class DamageMap:
    """`word` is a stripe's bytes and then its parity; `levels` has a doubt for each of them."""

    def __init__(
        self, word: bytearray, stripe_size: int, erased: Iterable[range], *, is_trial: bool = True
    ) -> None:
        """A wrong guess at a span's bits passes its CRC. So guesses are made only in a trial, which
        the stripe's CRC will judge, and in blocks whose pieces have CRCs of their own."""
        self._is_trial = is_trial
        self.word, self._view = word, memoryview(word)[:stripe_size]
        self.levels = bytearray([SUSPECT]) * stripe_size
        self.levels += bytes([UNCHECKED]) * (len(word) - stripe_size)
        for place in erased:
            self.levels[place.start : place.stop] = bytes([ERASED]) * len(place)
        self._gaps = [range(stripe_size)]  # where no record has been found
        self._records: list[_UnverifiedRecord] = []
        self._progress = 0

    def recheck(self) -> bool:
        """Mark what now verifies, mending what a checksum alone can. Whether anything did."""
        before = self._progress
        self._gaps = [rest for gap in self._gaps for rest in self._find_records(gap)]
        for record in self._records:
            record.has_metadata = record.has_metadata or self._check_metadata(record)
            record.spans = [span for span in record.spans if not self._check_span(record, span)]
        self._records = [
            record for record in self._records if record.spans or not record.has_metadata
        ]
        return self._progress > before

    @property
    def bad_span_count(self) -> int:
        """Of those that fail a CRC that is itself verified."""
        return sum(len(record.spans) for record in self._records if record.has_metadata)

    def bad_spans(self, most: int) -> list[tuple[range, int]]:
        """The place and syndrome of each that may be guessed at; none if there are too many."""
        records = filter(self._may_guess_in, self._records)
        spans = [(record, span) for record in records for span in record.spans]
        return [self._syndrome(*span) for span in spans] if len(spans) <= most else []

    def guess_pairs(self, unsolved: bytes, *, anywhere: bool) -> bool:
        """Flip two bits in spans whose CRC allows it, by choice both in lanes with errors left."""
        if self._is_trial and unsolved.count(1) > max(len(unsolved) // 8, _FEW_LANES):
            return False
        guesses: dict[int, list[list[int]]] = {0: [], 1: [], 2: []}
        for place, syndrome in self.bad_spans(_MOST_PAIR_SEARCHES):
            for pair in bit_pairs(syndrome, 8 * len(place)):
                bits = [8 * place.start + bit for bit in pair]
                lanes = [(bit // 8 - len(self.word)) % len(unsolved) for bit in bits]
                guesses[sum(unsolved[lane] for lane in lanes)].append(bits)
        chosen = guesses[2] or ([*guesses[1], *guesses[0]][:1] if anywhere else [])
        for bits in chosen:
            flip(self.word, bits)
        return bool(chosen) and self.recheck()

    def _may_guess_in(self, record: _UnverifiedRecord) -> bool:
        return record.has_metadata and (self._is_trial or not record.header.layout.pieces_are_spans)

    def _restore(self, start: int, proven: bytes | memoryview) -> None:
        self.word[start : start + len(proven)] = proven
        self._mark_verified(range(start, start + len(proven)))

    def _mark_verified(self, place: range) -> None:
        self.levels[place.start : place.stop] = bytes(len(place))
        self._progress += 1

    def _find_records(self, gap: range) -> Iterator[range]:
        """Take up the records that can be found in a gap, and yield what is left of it."""
        start = gap.start
        while start < gap.stop and (found := self._first_record(range(start, gap.stop))):
            header, position = found
            if (start, position) == (0, STREAM_HEADER_SIZE):
                self._restore(0, STREAM_HEADERS[header.version])
            elif position > start:
                yield range(start, position)
            start, head = position + header.record_size, header.pack()
            self._restore(position, head)
            self._restore(start - HEADER_SIZE, head[::-1])
            self._records.append(_UnverifiedRecord(header, position))
        if start < gap.stop:
            yield range(start, gap.stop)

    def _first_record(self, gap: range) -> tuple[Header, int] | None:
        try:
            header = parse_header(bytes(self._view[gap.start : gap.start + HEADER_SIZE]))
        except FormatError:
            header = None
        if header and header.record_size <= len(gap):
            return header, gap.start
        for found in Scan(ViewSource(self._view[: gap.stop]), gap.start):
            fits = gap.start <= found.position and found.stop <= gap.stop
            if fits and isinstance(found.header, Header):
                return found.header, found.position
        return None

    def _check_metadata(self, record: _UnverifiedRecord) -> bool:
        header = record.header
        metadata, _, parity = header.sections(self._view[record.start :])
        mended = mend_metadata(metadata, parity, header.metadata_crc, header.rows)
        if mended is not None:
            self._restore(record.start, bytes(mended))
            true_parity = protect(mended, header.lanes, header.rows)[0]
            self._restore(record.start + header.parity_start, true_parity)
        return mended is not None

    def _syndrome(self, record: _UnverifiedRecord, span: int) -> tuple[range, int]:
        header = record.header
        start = record.start + header.metadata_size + span * SPAN_SIZE
        stop = min(start + SPAN_SIZE, record.start + header.parity_start)
        (crc,) = struct.unpack_from("<I", self.word, record.start + header.table_size + 4 * span)
        return range(start, stop), _native.crc32c(self._view[start:stop]) ^ crc

    def _check_span(self, record: _UnverifiedRecord, span: int) -> bool:
        """A CRC that matches is proof even in damaged metadata. A guess needs one that is sound."""
        place, syndrome = self._syndrome(record, span)
        if syndrome:
            bit = lone_bit(syndrome, 8 * len(place)) if self._may_guess_in(record) else None
            if bit is None:
                return False
            flip(self.word, [8 * place.start + bit])
        self._mark_verified(place)
        return True
