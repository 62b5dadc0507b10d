"""The findings of `udz info` for one file, as the object that --json prints."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from udooc_cli.archive.blocks import Verification
from udooc_cli.cli.files.inputs import Input
from udooc_cli.cli.jobs import transfer
from udooc_cli.cli.messages import say
from udooc_cli.container.headers import SPAN_SIZE
from udooc_cli.container.parser import Parser, Record
from udooc_cli.errors import DamageError, FormatError, TruncatedError
from udooc_cli.kinds.contents import Contents
from udooc_cli.kinds.decode import open_contents

Report = dict[str, Any]

_TOP_SYMBOLS = 10


def describe_file(path: str, deliver: Callable[[Report], None]) -> None:
    """A file with a truncated stream is described as far as it goes, and then fails."""
    with Input(path, no_terminal=True) as source:
        survey = _Survey(source)
        try:
            survey.walk()
        except TruncatedError:
            if survey.versions:
                deliver(survey.report())
            raise
        deliver(survey.report())


class _Survey:
    def __init__(self, source: Input) -> None:
        self._source = source
        self._parser = Parser(transfer.pipe_source(source), self._on_repair)
        self._blocks: list[Report] = []
        self._finished_streams = self._size = 0
        # Either is None once damage has hidden it.
        self._newlines: int | None = 0
        self._has_open_line: bool | None = False
        self.versions: set[int] = set()

    def walk(self) -> None:
        for record in iter(self._parser.next_record, None):
            self.versions.add(record.header.version)
            self._size = record.stop
            if record.header.is_end:
                self._finished_streams += 1
            else:
                self._add_block(record)

    def report(self) -> Report:
        coverage, truncated = self._parser.coverage, len(self._parser.truncations)
        newlines, open_line = self._newlines, self._has_open_line
        return {
            "file": self._source.name,
            "format_version": max(self.versions),
            "format_versions": sorted(self.versions),
            "compressed_size": self._source.bytes_read,
            "original_size": self._size,
            "lines": None if newlines is None or open_line is None else newlines + open_line,
            "streams": self._finished_streams + truncated,
            "cut_streams": truncated,
            "parity_bytes": coverage.parity_bytes,
            "survives": coverage.sentence(),
            "blocks": self._blocks,
        }

    def _on_repair(self, place: str) -> None:
        say(f"{self._source.name}: warning: repaired damage in {place}")

    def _add_block(self, record: Record) -> None:
        metadata, payload, parity = record.header.sections(record.read_body(self._parser.source))
        try:
            contents = open_contents(record, metadata, parity, self._on_repair)
        except DamageError:
            block = Verification(record, self._parser.source).result(self._on_repair)
            contents, payload = block.contents, block.payload
        self._blocks.append(_describe_block(record, contents))
        self._count_lines(record, contents, payload)

    def _count_lines(self, record: Record, contents: Contents, payload: memoryview) -> None:
        """Version 2 lists its newlines, which leaves only the last byte to be seen."""
        listed = contents.lines_before()
        text = self._text(record, contents, payload, contents.pieces[-1 if listed else 0 :])
        self._has_open_line = None if text is None else not text.endswith(b"\n")
        count = listed[-1] if listed else None if text is None else text.count(b"\n")
        self._newlines = None if count is None or self._newlines is None else self._newlines + count

    def _text(
        self, record: Record, contents: Contents, payload: memoryview, pieces: range
    ) -> bytes | None:
        """Of `pieces` and, if they are empty, those before. None if it is beyond repair."""
        while pieces.start and not contents.size_of(pieces):
            pieces = range(pieces.start - 1, pieces.stop)
        first = contents.spans_under(pieces).start
        try:
            if contents.bad_spans(payload[first * SPAN_SIZE :], first):
                payload = Verification(record, self._parser.source).result(self._on_repair).payload
            return contents.decode(payload[first * SPAN_SIZE :], pieces)
        except (DamageError, FormatError):
            return None


def _describe_block(record: Record, contents: Contents) -> Report:
    header, own = record.header, contents.describe(_TOP_SYMBOLS)
    top = cast("list[bytes]", own.pop("top_symbols", []))
    return {
        "position": record.position,
        "offset": record.start,
        "original_size": header.data_size,
        "compressed_size": header.record_size,
        "alphabet": header.layout.name,
        "group": None,
        "uw": header.uw or None,
        "symbols": 0,
        "table_bytes": header.table_size,
        "payload_bytes": header.payload_size,
        "protection_bytes": header.record_size - header.table_size - header.payload_size,
        "top_symbols": [symbol.decode(errors="backslashreplace") for symbol in top],
        **own,
    }
