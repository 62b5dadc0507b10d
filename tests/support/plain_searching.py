"""The kernels that find lines and filter pieces, in plain Python that works on decoded text."""

import re
from itertools import accumulate, pairwise

_CHAIN_PLACES = 63


def unpack_needles(packed: bytes) -> list[list[bytes]]:
    needles, at = [], 0
    while at < len(packed):
        places = packed[at + 1 : (at := at + 1 + 3 * packed[at])]
        needles.append([places[start : start + 3] for start in range(0, len(places), 3)])
    return needles


def needle_ends(text: bytes, needle: list[bytes]) -> list[int]:
    """The last byte of each occurrence."""
    fitting = (
        bytes(b for b in range(256) if low <= b | mask <= high) for mask, low, high in needle
    )
    finder = re.compile(b"(?=%s)" % b"".join(b"[%s]" % re.escape(each) for each in fitting))
    return [match.start() + len(needle) - 1 for match in finder.finditer(text)]


def find_lines(text: bytes, packed: bytes) -> list[int]:
    """The edges of the runs of lines that hold a needle."""
    edges: list[int] = []
    for end in sorted(end for each in unpack_needles(packed) for end in needle_ends(text, each)):
        start, stop = text.rfind(b"\n", 0, end) + 1, text.find(b"\n", end) + 1 or len(text)
        if edges and start <= edges[-1]:
            edges[-1] = stop
        else:
            edges += [start, stop]
    return edges


def filter_pieces(pieces: list[bytes], packed: bytes) -> bytes:
    """A filter may add 1 where this does not, and leave out a 2, but never the reverse."""
    text, needles, room = b"".join(pieces), unpack_needles(packed), _CHAIN_PLACES
    is_end = bytearray(len(text))
    for number, needle in enumerate(needles):
        kept = needle[: room // (len(needles) - number)]
        room -= len(kept)
        for end in needle_ends(text, kept):
            is_end[end] = True
    return bytes(
        any(is_end[start:stop]) + 2 * text.endswith(b"\n", start, stop)
        for start, stop in pairwise(accumulate(map(len, pieces), initial=0))
    )
