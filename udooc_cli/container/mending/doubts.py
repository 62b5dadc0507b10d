"""Which bytes of a damaged stripe its records' own checksums vouch for, and what those can mend."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterable, Iterator

from udooc_cli.container.headers import (
    FIELDS,
    HEADER_SIZE,
    SPAN_SIZE,
    STREAM_HEADER,
    Header,
    parse_header,
)
from udooc_cli.container.mending.syndromes import bit_pairs, lone_bit
from udooc_cli.container.protection import mend_metadata, protect
from udooc_cli.container.source import ViewSource
from udooc_cli.container.stripes import Scan
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native

# Parity has no checksum of its own, so it stays UNCHECKED.
SOUND, UNCHECKED, SUSPECT, LOST = range(4)
_DEAD_SECTOR = re.compile(b"\0" * 512 + b"\0*")
# Looking for two bits takes milliseconds. It cannot save a stripe with more bad spans than this, or
# with errors left in more than a few lanes and an eighth of them.
_MOST_PAIR_SEARCHES, _FEW_LANES = 48, 8


def flip(word: bytearray, bits: list[int]) -> None:
    for bit in bits:
        word[bit // 8] ^= 1 << bit % 8


class _Unproven:
    """A record with sections that have yet to pass their checksums."""

    def __init__(self, header: Header, position: int) -> None:
        self.header, self.start = header, position + HEADER_SIZE
        self.has_metadata = False
        self.spans = list(range(header.span_count))


class Doubts:
    """`word` is a stripe's bytes and then its parity; `levels` has a doubt for each of them."""

    def __init__(
        self, word: bytearray, stripe_size: int, holes: Iterable[range], *, is_trial: bool = True
    ) -> None:
        """A wrong guess at a span's bits passes its CRC. So guesses are made only in a trial, which
        the stripe's CRC will judge, and in field blocks, whose frames have CRCs of their own."""
        self._is_trial = is_trial
        self.word, self._view = word, memoryview(word)[:stripe_size]
        self.levels = bytearray([SUSPECT]) * stripe_size
        self.levels += bytes([UNCHECKED]) * (len(word) - stripe_size)
        for hole in [*holes, *(range(*run.span()) for run in _DEAD_SECTOR.finditer(self._view))]:
            self.levels[hole.start : hole.stop] = bytes([LOST]) * len(hole)
        self._gaps = [range(stripe_size)]  # where no record has been found
        self._records: list[_Unproven] = []
        self._progress = 0

    def review(self) -> bool:
        """Clear what now verifies, mending what a checksum alone can. Whether anything did."""
        before = self._progress
        self._gaps = [rest for gap in self._gaps for rest in self._explore(gap)]
        for record in self._records:
            record.has_metadata = record.has_metadata or self._check_metadata(record)
            record.spans = [span for span in record.spans if not self._check_span(record, span)]
        self._records = [
            record for record in self._records if record.spans or not record.has_metadata
        ]
        return self._progress > before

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
        return bool(chosen) and self.review()

    def _may_guess_in(self, record: _Unproven) -> bool:
        return record.has_metadata and (self._is_trial or record.header.kind == FIELDS)

    def _settle(self, start: int, proven: bytes | memoryview) -> None:
        self.word[start : start + len(proven)] = proven
        self._clear(range(start, start + len(proven)))

    def _clear(self, place: range) -> None:
        self.levels[place.start : place.stop] = bytes(len(place))
        self._progress += 1

    def _explore(self, gap: range) -> Iterator[range]:
        """Take up the records that can be found in a gap, and yield what is left of it."""
        start = gap.start
        while start < gap.stop and (found := self._find_record(range(start, gap.stop))):
            header, position = found
            if (start, position) == (0, len(STREAM_HEADER)):
                self._settle(0, STREAM_HEADER)
            elif position > start:
                yield range(start, position)
            start, head = position + header.record_size, header.pack()
            self._settle(position, head)
            self._settle(start - HEADER_SIZE, head[::-1])
            self._records.append(_Unproven(header, position))
        if start < gap.stop:
            yield range(start, gap.stop)

    def _find_record(self, gap: range) -> tuple[Header, int] | None:
        try:
            header = parse_header(bytes(self._view[gap.start : gap.start + HEADER_SIZE]))
        except FormatError:
            header = None
        if header and header.record_size <= len(gap):
            return header, gap.start
        scan = Scan(ViewSource(self._view[: gap.stop]), gap.start)
        while found := scan.peek(None):
            fits = gap.start <= found.position <= gap.stop - found.header.record_size
            if fits and isinstance(found.header, Header):
                return found.header, found.position
            scan.skip()
        return None

    def _check_metadata(self, record: _Unproven) -> bool:
        header = record.header
        metadata, _, parity = header.sections(self._view[record.start :])
        mended = mend_metadata(metadata, parity, header.metadata_crc)
        if mended is not None:
            self._settle(record.start, bytes(mended))
            true_parity = protect(mended, header.lanes, header.rows)[0]
            self._settle(record.start + header.parity_start, true_parity)
        return mended is not None

    def _syndrome(self, record: _Unproven, span: int) -> tuple[range, int]:
        header = record.header
        start = record.start + header.metadata_size + span * SPAN_SIZE
        stop = min(start + SPAN_SIZE, record.start + header.parity_start)
        (crc,) = struct.unpack_from("<I", self.word, record.start + header.table_size + 4 * span)
        return range(start, stop), _native.crc32c(self._view[start:stop]) ^ crc

    def _check_span(self, record: _Unproven, span: int) -> bool:
        """A CRC that matches is proof even in damaged metadata. A guess needs one that is sound."""
        place, syndrome = self._syndrome(record, span)
        if syndrome:
            bit = lone_bit(syndrome, 8 * len(place)) if self._may_guess_in(record) else None
            if bit is None:
                return False
            flip(self.word, [8 * place.start + bit])
        self._clear(place)
        return True
