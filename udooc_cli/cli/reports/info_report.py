"""The findings of `udz info` for one file, as the object that --json prints."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from udooc_cli.archive.blocks import Blocks
from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.messages import say
from udooc_cli.container.headers import HEADER_SIZE
from udooc_cli.container.records import Record, TrailingJunk
from udooc_cli.errors import DamageError, TruncatedError
from udooc_cli.kinds.contents import Contents
from udooc_cli.kinds.decode import Block, open_contents
from udooc_cli.query.times.summary import Summary, summary_of
from udooc_cli.threads.pool import Pool

Report = dict[str, Any]

_TOP_SYMBOLS = 10


def describe_file(path: str, deliver: Callable[[Report], None]) -> None:
    """A file that is truncated, has lost text or ends in junk is described, and then fails."""
    with Input(path, no_terminal=True) as source:
        survey = _Survey(source)
        try:
            survey.walk()
        except (TruncatedError, TrailingJunk):
            if survey.blocks.versions:
                deliver(survey.report())
            raise
        deliver(survey.report())
        if survey.damage:
            raise survey.damage


class _Survey:
    """One pass over the blocks. A new finding takes its notes in `_add`, and a key in `report`."""

    def __init__(self, source: Input) -> None:
        self._source = source
        self.blocks = Blocks(transfer.pipe_source(source), self._on_repair)
        self.damage: DamageError | None = None  # the first that is beyond repair
        self._described: list[Report] = []
        self._size = 0
        self._last: Block | None = None  # None if its text is lost
        self._newlines: int | None = 0  # None once damage has hidden it

    def walk(self) -> None:
        for record in self.blocks.records():
            try:
                block = self.blocks.verify()
            except DamageError as error:
                self.damage = self.damage or error
                metadata, _, parity = record.header.sections(record.read_body(self.blocks.tape))
                self._add(record, open_contents(record, metadata, parity, self._on_repair), None)
            else:
                self._add(record, block.contents, block)

    def report(self) -> Report:
        blocks, truncated = self.blocks, len(self.blocks.truncations)
        return {
            "file": self._source.name,
            "format_version": max(blocks.versions),
            "format_versions": sorted(blocks.versions),
            "compressed_size": self._source.size or self._source.bytes_read,
            "original_size": self._size,
            "lines": self._line_count(),
            "streams": blocks.finished_streams + truncated,
            "cut_streams": truncated,
            "parity_bytes": blocks.coverage.parity_bytes,
            "zstd_bytes": sum(block["zstd_bytes"] for block in self._described),
            "survives": blocks.coverage.sentence(),
            **({"times": times} if (times := self._times()) else {}),
            "blocks": self._described,
        }

    def _times(self) -> Summary | None:
        if not self._source.is_named_file:
            return None
        with Input(self._source.path) as again:
            return summary_of(transfer.intake_of(again), Pool(1))

    def _add(self, record: Record, contents: Contents, block: Block | None) -> None:
        """`block` is None if its payload is beyond repair."""
        self._described.append(_describe_block(record, contents))
        self._size, self._last = record.stop, block
        listed = contents.lines_before()
        count = listed[-1] if listed else block.decode().count(b"\n") if block else None
        self._newlines = None if count is None or self._newlines is None else self._newlines + count

    def _line_count(self) -> int | None:
        """A last line needs no newline."""
        if self._newlines is None or not self._size:
            return self._newlines
        if (block := self._last) is None:
            return None
        contents = block.contents
        pieces = contents.pieces[len(contents.pieces_before(contents.starts[-1])) - 1 :]
        text = contents.try_decoding(block.payload, pieces)
        return None if text is None else self._newlines + (not text.endswith(b"\n"))

    def _on_repair(self, place: str) -> None:
        say(f"{self._source.name}: warning: repaired damage in {place}")


def _describe_block(record: Record, contents: Contents) -> Report:
    """A half-written block has the sizes of what there is of it."""
    header, size = record.written, record.end_position - record.position
    payload_size = min(header.payload_size, size - HEADER_SIZE - header.metadata_size)
    own = contents.describe(_TOP_SYMBOLS)
    top = cast("list[bytes]", own.pop("top_symbols", []))
    return {
        "position": record.position,
        "offset": record.start,
        "original_size": record.stop - record.start,
        "compressed_size": size,
        "alphabet": header.layout.name,
        "group": None,
        "uw": header.uw or None,
        "symbols": 0,
        "table_bytes": header.table_size,
        "payload_bytes": payload_size,
        "zstd_bytes": min(contents.zstd_bytes(), payload_size),
        "protection_bytes": size - header.table_size - payload_size,
        "top_symbols": [symbol.decode(errors="backslashreplace") for symbol in top],
        **own,
    }
