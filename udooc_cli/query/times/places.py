"""Proposing places: from a stamp that is seen in a line, to rules that would find it in others."""

from __future__ import annotations

from udooc_cli.query.times.stamps import (
    AFTER_TEXT,
    AT_KEY,
    IN_CELL,
    IN_WORD,
    NOTATIONS,
    STAMP,
    Format,
)
from udooc_cli.query.times.tables import DELIMITERS, outside_quotes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    # A place without its notations.
    Spot = tuple[int, int, bytes]

LINE_START: Spot = (IN_WORD, 0, b"")
_OPENERS = b"[(\"'<*"
# After these a stamp is part of something longer, such as a file's name.
_JOINERS = b"-_./"
_NAME_BYTES = bytes(b for b in range(128) if chr(b).isalnum()) + b"_-.@$"
PLAIN_NAMES = (
    *(b"timestamp", b"time", b"ts", b"t", b"datetime", b"eventtime", b"logtime", b"asctime"),
    *(b"timelocal", b"timeiso8601", b"realtimetimestamp"),
)
_USUAL_NAMES = (b"date", b"createdat", b"created")
_TELLING_PARTS = (b"time", b"date", b"stamp", b"epoch", b"creat", b"_ts", b"_at", b"millis")
# The stamps of a sample's first lines are looked at, and of as many more lines spread over it.
_LINES_LOOKED_AT = 8
_MOST_STAMPS, _MOST_PER_LINE = 1 << 13, 24


class Proposal:
    """`name` is that of the key or column. A loose place is anywhere after some character."""

    def __init__(self, spot: Spot, column: int, name: bytes = b"", *, is_loose: bool = False):
        self.spot, self.column, self.name, self.is_loose = spot, column, name, is_loose
        self.notations = 0
        self.is_quoted = False  # whether it is in the midst of a quoted text


def proposals(format: Format, sample: bytes) -> list[Proposal]:
    """`sample` is whole lines. `format` need have no places."""
    found: dict[Spot, Proposal] = {}
    for line in _lines_with_stamps(format, sample):
        for column, *_, traits in STAMP.iter_unpack(format.stamps_in(line, _MOST_PER_LINE)):
            for proposal in _places_after(line[:column]):
                proposal.is_quoted = line.count(b'"', 0, max(column - 2, 0)) % 2 == 1
                found.setdefault(proposal.spot, proposal).notations |= traits & NOTATIONS
    # In a log that is mostly other lines, none of those looked at may have had a time of its own.
    found.setdefault(LINE_START, Proposal(LINE_START, 0))
    return list(found.values())


def clock_proposals(format: Format, line: bytes) -> list[Proposal]:
    """The places of the line's clocks that have no date."""
    found = [each for at in format.lone_clocks_in(line) for each in _places_after(line[:at])]
    return [proposal for proposal in found if not proposal.is_loose]


def _lines_with_stamps(format: Format, sample: bytes) -> Iterator[bytes]:
    stamps = format.stamps_in(sample, _MOST_STAMPS)
    offsets = memoryview(stamps).cast("Q")[:: STAMP.size // 8]
    # An odd step does not fall in with a log whose kinds of line take turns.
    for step in (1, len(offsets) // _LINES_LOOKED_AT | 1):
        stop, count = 0, 0
        for offset in offsets[::step]:
            if offset >= stop:
                start = sample.rfind(b"\n", 0, offset) + 1
                stop = sample.find(b"\n", offset) + 1 or len(sample)
                yield sample[start:stop]
                if (count := count + 1) > _LINES_LOOKED_AT:
                    break


def _places_after(prefix: bytes) -> Iterator[Proposal]:
    """The places that a stamp is in, if its line has `prefix` before it."""
    column, bare = len(prefix), prefix.rstrip(_OPENERS)
    trimmed = bare.rstrip(b" ")
    if trimmed.endswith(b":") and (key := trimmed[:-1].rstrip()).endswith(b'"'):
        before, _, name = key[:-1].rpartition(b'"')
        outside = outside_quotes(before.replace(b"\\\\", b"").replace(b'\\"', b""))
        depth = max(outside.count(b"{") - outside.count(b"}"), 0)
        yield Proposal((AT_KEY, depth, b'"%s"' % name), column, name)
        if not name.endswith(b"\\"):
            return
    name = bare[len(bare[:-1].rstrip(_NAME_BYTES)) : -1]
    if bare.endswith((b"=", b">")) and name[:1].isalpha() and not name[-1:].isdigit():
        yield Proposal((AFTER_TEXT, 0, name + bare[-1:]), column, name)
        return
    if (delimiter := trimmed[-1:]) in DELIMITERS:
        for count in {trimmed.count(delimiter), outside_quotes(trimmed).count(delimiter)}:
            yield Proposal((IN_CELL, count, delimiter), column)
    mark = prefix[-1:]
    if not prefix[:1].isspace() or prefix == b" ":
        words = _words(prefix + b"0")
        has_colon = len(words) > 1 and words[-2].endswith(b":")
        yield Proposal((IN_WORD, len(words) - 1, b":" * has_colon), column)
    if mark not in _JOINERS:
        if bare and not bare[-1:].isspace() and delimiter not in DELIMITERS and mark not in b"\"'":
            yield Proposal((IN_CELL, prefix.count(mark), mark), column)
        yield Proposal((AFTER_TEXT, 0, mark), column, is_loose=True)


def _words(text: bytes) -> list[bytes]:
    """What is in square brackets is one word."""
    words: list[bytes] = []
    for word in text.split():
        is_inside = words and words[-1].startswith(b"[") and b"]" not in words[-1]
        words.append(words.pop() + word if is_inside else word)
    return words


def name_rank(name: bytes) -> int:
    """How plainly the name of a column or a key says that it holds the time of its line."""
    bare = name.lower().translate(None, b"_-@$. ")
    if bare in PLAIN_NAMES:
        return 3
    if bare in _USUAL_NAMES:
        return 2
    return any(part in name.lower() for part in _TELLING_PARTS)
