"""zstd: the yardstick for udz's own coders, and the last resort where they fall short of it."""

from __future__ import annotations

from udooc_cli.container.headers import Header
from udooc_cli.container.records import Draft
from udooc_cli.container.versions import MAX_EXPANSION, ZSTD
from udooc_cli.encoder import tuning
from udooc_cli.kernels import _native
from udooc_cli.kinds.stored import mask_markers
from udooc_cli.kinds.zstd import window_bits

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

DEFAULT_LEVEL = 3
_SAMPLE_PIECES = 4


def zstd_frame(data: bytes | memoryview, level: int, breaks: Iterable[int] = ()) -> bytes:
    """Its window takes in all the data. At each of `breaks` it starts new prefix codes."""
    from udooc_cli.kernels.zstd import zstd

    parameter = zstd.CompressionParameter
    options: dict[int, int] = {
        parameter.compression_level: level,
        parameter.window_log: window_bits(len(data)),
    }
    compressor = zstd.ZstdCompressor(options=options)
    compressor.set_pledged_input_size(len(data))
    parts, start, view = [], 0, memoryview(data)
    for stop in breaks:
        if stop >= start + tuning.LEAST_BREAK_BYTES:
            parts.append(compressor.compress(view[start:stop], compressor.FLUSH_BLOCK))
            start = stop
    return b"".join([*parts, compressor.compress(view[start:], compressor.FLUSH_FRAME)])


def zstd_draft(data: memoryview, frame: bytes) -> Draft | None:
    """None if the frame is no smaller than the data."""
    if not len(data) / MAX_EXPANSION <= len(frame) < len(data):
        return None
    mask, payload = mask_markers(frame)
    header = Header(ZSTD, mask, "", 0, len(data), 4, len(payload), data_crc=_native.crc32(data))
    newlines = _native.newlines_in(data)
    return Draft(header, newlines.to_bytes(4, "little"), b"", payload, newlines)


class Yardstick:
    """What zstd makes of some data, found out no more exactly than a decision needs."""

    def __init__(self, data: memoryview, level: int) -> None:
        self.data, self.level = data, tuning.COLUMN_EFFORTS[level].zstd_level
        self._is_hasty = tuning.COLUMN_EFFORTS[level].is_hasty
        self._frames: dict[int, bytes] = {}
        self._sample_sizes: dict[int, int] = {}
        self._sample, self._scale = b"", 1.0

    def frame(self, level: int = DEFAULT_LEVEL) -> bytes:
        if level not in self._frames:
            self._frames[level] = zstd_frame(self.data, level)
        return self._frames[level]

    def estimate(self, level: int = DEFAULT_LEVEL) -> float:
        """The size of `frame`. From a sample it errs high, mostly by under a fifth. What repeats
        from afar is counted apart, since a sample cannot show it."""
        size = len(self.data)
        least = tuning.YARDSTICK_BYTES // (2 if self._is_hasty else 1)
        piece = max(size // tuning.YARDSTICK_SHARE, least) // _SAMPLE_PIECES
        if level in self._frames or 2 * _SAMPLE_PIECES * piece >= size:
            return len(self.frame(level))
        if not self._sample:
            starts = range((size // _SAMPLE_PIECES - piece) // 2, size, size // _SAMPLE_PIECES)
            self._sample = b"".join(self.data[start : start + piece] for start in starts)
            self._scale = (
                size / len(self._sample) * (1 - _native.far_repeats(self.data, piece // 4))
            )
        if DEFAULT_LEVEL in self._frames:
            self._scale = len(self.frame()) / self._sample_size(DEFAULT_LEVEL)
        return self._scale * self._sample_size(level)

    def near_ratio(self) -> float:
        """The share that is left of the data if nothing is copied from afar."""
        size = self.estimate()
        return (
            self._sample_size(DEFAULT_LEVEL) / len(self._sample)
            if self._sample
            else size / len(self.data)
        )

    def is_beaten(self, size: float, margin: float) -> bool:
        """Whether `size` is below this share of what zstd makes at its default level."""
        if self._is_hasty and size < len(self.data) * tuning.HASTY_SHARE:
            return True
        safe = min(tuning.USUAL_MARGIN, self.near_ratio() * tuning.MARGIN_PER_RATIO)
        is_sure = size < self.estimate() * min(margin, safe)
        return is_sure or size < len(self.frame()) * margin

    def is_clearly_beaten(self, size: int) -> bool:
        """Whether zstd is unlikely to do better, at any level that this level of udz would use."""
        if not self.is_beaten(size, 1):
            return False
        if self.level <= DEFAULT_LEVEL or size < self.estimate() * tuning.WIDE_MARGIN:
            return True
        if size < self.estimate(self.level) * tuning.NARROW_MARGIN:
            return True
        # Once zstd -3 has run on all the data, the estimate no longer errs high.
        self.frame()
        return size < self.estimate(self.level) * tuning.ZSTD_FACTOR

    def _sample_size(self, level: int) -> int:
        if level not in self._sample_sizes:
            self._sample_sizes[level] = len(zstd_frame(self._sample, level))
        return self._sample_sizes[level]

    def best_frame(self) -> bytes:
        """Where copies are of little use, a higher level may well do worse."""
        if self.level <= DEFAULT_LEVEL or len(self.frame()) > len(self.data) * tuning.NOISE_RATIO:
            return self.frame()
        return min(self.frame(), self.frame(self.level), key=len)
