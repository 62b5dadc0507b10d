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

_DEFAULT_LEVEL = 3
_SAMPLE_PIECES = 4
# From this level on zstd weighs each short copy, as gzip -9 does.
_PARSING_LEVEL = 16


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
        self.data, self._effort = data, tuning.COLUMN_EFFORTS[level]
        self._frame: bytes | None = None
        self._estimate: float | None = None

    def frame(self) -> bytes:
        """At zstd's default level."""
        if self._frame is None:
            self._frame = zstd_frame(self.data, _DEFAULT_LEVEL)
        return self._frame

    def estimate(self) -> float:
        """The size of `frame`, from a sample. What repeats from afar is counted apart, since a
        sample cannot show it. The estimate errs high, by up to about a fifth."""
        size = len(self.data)
        piece = max(size // tuning.YARDSTICK_SHARE, tuning.YARDSTICK_BYTES) // _SAMPLE_PIECES
        if self._frame is not None or 2 * _SAMPLE_PIECES * piece >= size:
            return len(self.frame())
        if self._estimate is None:
            starts = range((size // _SAMPLE_PIECES - piece) // 2, size, size // _SAMPLE_PIECES)
            sample = b"".join(self.data[start : start + piece] for start in starts)
            ratio = len(zstd_frame(sample, _DEFAULT_LEVEL)) / len(sample)
            self._estimate = size * ratio * (1 - _native.far_repeats(self.data, piece // 4))
        return self._estimate

    def is_clearly_beaten(self, size: int) -> bool:
        """Whether no level of zstd that this level of udz would use is likely to do better."""
        if size < self.estimate() * self._effort.margin * tuning.ESTIMATE_FACTOR:
            return True
        return size < len(self.frame()) * self._effort.margin

    def best_frame(self, size: int) -> bytes:
        """The smallest that this level has time for, where udz's own coders made `size` bytes."""
        frames, level = [self.frame()], self._effort.zstd_level
        if level > _DEFAULT_LEVEL and len(frames[0]) < len(self.data) * tuning.NOISE_RATIO:
            frames.append(zstd_frame(self.data, level))
        return min(frames, key=len)
