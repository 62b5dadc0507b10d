"""Getting what can be had from a damaged block, so that all that was not hit keeps its offset.

A span's CRC often says which of its bits flipped. But about one span in eight that is damaged in
some other way fits such a guess too, so only a checksum of the text can prove one.
"""

from __future__ import annotations

from udooc_cli.container.headers import SPAN_REACH, SPAN_SIZE, Header
from udooc_cli.container.mending.bit_flips import bit_pairs
from udooc_cli.container.protection import mend_metadata, protect
from udooc_cli.errors import FormatError
from udooc_cli.kernels import _native
from udooc_cli.kinds.contents import Contents, Salvage
from udooc_cli.kinds.registry import kind_of, read_contents

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

_LONGEST_BURST_BITS = 8
_MOST_GUESSED_BYTES = 8


class Remains:
    """What is left of a record: its metadata if that verifies, and each reading of its payload."""

    def __init__(self, header: Header, bodies: Sequence[memoryview], missing: int = 0) -> None:
        """`bodies` is what follows the opening header, as each of its headers places it.

        The last `missing` bytes of the payload were never written.
        """
        candidates, payloads, parities = zip(*map(header.sections, bodies), strict=True)
        self.header, self._missing = header, missing
        self.payloads: Sequence[memoryview] = payloads
        mended = (
            mend_metadata(each, parities[-1], header.metadata_crc, header.rows)
            for each in candidates
        )
        self.metadata = next((each for each in mended if each is not None), None)

    def salvage(self, others: Sequence[memoryview] = ()) -> Salvage | None:
        """None if nothing can be had. `others` are further readings of the payload."""
        if (found := self._best_guess()) is None:
            return None
        _, contents, payload, bad = found
        salvage = contents.salvage(payload, bad, [*self.payloads, *others])
        if _native.crc32(salvage.data) == self.header.data_crc:
            return Salvage(salvage.data)
        if salvage.unsure or salvage.lost:
            return salvage
        # No piece owns up to the difference, so none can be trusted.
        return Salvage(salvage.data, [range(self.header.data_size)])

    def _best_guess(self) -> tuple[memoryview, Contents, memoryview, set[int]] | None:
        """The metadata, what it says, the payload, and the spans that needed a guess."""
        header, metadata, payloads = self.header, self.metadata, self.payloads
        if metadata is None:
            payloads = payloads[-1:]
            if (implied := kind_of(header).metadata_from(header, payloads[0])) is None:
                return None
            metadata = memoryview(implied)
        try:
            contents = read_contents(header, metadata)
            contents.unpack()
        except FormatError:
            return None
        payload = _realigned(contents, payloads)
        view = memoryview(payload)
        bad = set(contents.bad_spans(view))
        # A guess is slow, and cannot supply many bytes that were never written.
        reach = len(view) - self._missing + _MOST_GUESSED_BYTES
        for span in sorted(bad, reverse=True):
            start, stop = span * SPAN_SIZE, min((span + 1) * SPAN_SIZE, len(view))
            if stop <= reach and any(view[start:stop]):
                mend_span(contents, payload, span)
        return metadata, contents, view, bad

    def original(self) -> tuple[memoryview, Contents, memoryview] | None:
        """The metadata, what it says and the payload, as they were written. None unless proven."""
        header = self.header
        if (found := self._best_guess()) is None:
            return None
        metadata, contents, payload, bad = found
        if protect(metadata, header.lanes, header.rows)[1] != header.metadata_crc:
            return None
        if bad and (
            contents.bad_spans(payload) or not contents.try_decoding(payload, contents.pieces)
        ):
            return None
        return metadata, contents, payload


def salvage_body(header: Header, body: memoryview) -> Salvage | None:
    """For a reader that holds what follows a block's header. The body may stop short."""
    if len(body) < header.metadata_size + bool(header.payload_size):
        return None
    padded = memoryview(bytes(body).ljust(header.tail_start, b"\0"))
    return Remains(header, [padded], max(header.parity_start - len(body), 0)).salvage()


def mend_span(contents: Contents, payload: bytearray, span: int) -> bool:
    """Undo one flipped bit, two, or a bad byte, if the span then decodes as it should."""
    start = span * SPAN_SIZE
    size = min(SPAN_SIZE, len(payload) - start)
    window = payload[start : start + SPAN_SIZE + SPAN_REACH]
    syndrome = _native.crc32c(window[:size]) ^ contents.crc(span)
    for error in _likely_errors(syndrome, 8 * size):
        guess = (int.from_bytes(window, "little") ^ error).to_bytes(len(window), "little")
        if contents.accepts_guess(memoryview(guess), span):
            payload[start : start + size] = guess[:size]
            return True
    return False


def _likely_errors(syndrome: int, bits: int) -> Iterator[int]:
    for first_bit, pattern in _native.find_bursts(syndrome, bits, _LONGEST_BURST_BITS):
        yield pattern << first_bit
    for one, other in bit_pairs(syndrome, bits):
        yield 1 << one | 1 << other


def _realigned(contents: Contents, payloads: Sequence[memoryview]) -> bytearray:
    """Where bytes were inserted or removed, the spans after them lie as the closing header says."""
    early, late = payloads[0], payloads[-1]
    broken = contents.bad_spans(early) if early is not late else []
    if not broken:
        return bytearray(early)
    late_broken = set(contents.bad_spans(late))
    resumes = next((span for span in broken if span not in late_broken), broken[-1] + 1)
    seam = resumes * SPAN_SIZE
    if resumes - 1 in broken:
        seam = _seam(contents, early, late, resumes - 1) or seam
    return bytearray(early[:seam]) + late[seam:]


def _seam(contents: Contents, early: memoryview, late: memoryview, span: int) -> int | None:
    """Where in a span bytes were inserted, if nothing else happened to it."""
    start, stop = span * SPAN_SIZE, min((span + 1) * SPAN_SIZE, len(early))
    for seam in range(start, stop):
        if _native.crc32c(late[seam:stop], _native.crc32c(early[start:seam])) == contents.crc(span):
            return seam
    return None
