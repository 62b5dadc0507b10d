"""Finding where CRs were dropped from a record's metadata, by its parity.

One checksum covers a whole table: too little to tell apart the ways to choose a few of its LFs.
But parity is linear. Set the metadata in rows of one byte a lane. In a few neighbouring lanes,
how far each row has slid is the solution of a system of equations over GF(2). Going on from
there lane by lane, the first whose parity fails holds the next CR.
"""

from __future__ import annotations

from collections.abc import Iterator

from udooc_cli.container.headers import Header
from udooc_cli.kernels import _native

# The lanes first tried may hold a CR themselves, and then the equations have no solution.
_ATTEMPTS = 6
_MOST_RETURNS = 32


def likely_metadata(header: Header, body: bytes) -> Iterator[tuple[bytes, int]]:
    """Guesses, each with how many CRs were put back. `body` lies between the two headers."""
    deficit, size = header.tail_start - len(body), header.metadata_size
    # A CRLF occurs once in 65,536 bytes. The work grows with the square of this bound.
    bounds = (
        min(deficit, most, _MOST_RETURNS) for most in (2 + size // 50_000, 6 + size // 24_000)
    )
    for most in dict.fromkeys(bounds):
        for attempt in range(_ATTEMPTS):
            lane = attempt * header.lanes // _ATTEMPTS
            if guess := _Grid(header, body, lane).restored(most):
                yield guess


class _Grid:
    """The metadata after enough zeros that `first_lane` opens every row, and its parity."""

    def __init__(self, header: Header, body: bytes, first_lane: int) -> None:
        self._lanes, self._size, self._first_lane = header.lanes, header.metadata_size, first_lane
        self._depth = header.rows
        self._front = -self._size % self._lanes + self._lanes - first_lane
        self._text = bytes(self._front) + body[: self._size]
        self._starts = range(0, len(self._text), self._lanes)
        self._parity = body[-self._depth * self._lanes :]

    def restored(self, most: int) -> tuple[bytes, int] | None:
        # Each lane gives 8 equations a row of parity, and each CR some 250 unknowns.
        width = (32 * most + 16) // self._depth
        if width > self._lanes // 3:
            return None
        equations = _Equations()
        unknowns = [(start, slide) for start in self._starts[1:] for slide in range(1, most + 1)]
        for start, slide in unknowns:
            equations.add(self._term(start, slide, width) ^ self._term(start, 0, width))
        unmoved = 0
        for start in self._starts[1:]:
            unmoved ^= self._term(start, 0, width)
        # The parity may have lost a CR too, which moves its rows before that one.
        for moved in range(self._depth + 1):
            parity = [self._parity_row(row, row < moved) for row in range(self._depth)]
            target = int.from_bytes(b"".join(row[:width] for row in parity), "big")
            if (chosen := equations.solve(target ^ unmoved)) is not None:
                row = 0 if moved > 1 else self._depth - 1
                return self._swept(dict(unknowns[i] for i in chosen), row, parity[row], most)
        return None

    def _term(self, start: int, slide: int, width: int) -> int:
        """What the first lanes of one row add to their parity, had the row slid so far."""
        cells = self._text[start - slide : start - slide + width]
        later_rows = (self._starts[-1] - start) // self._lanes
        parity = _native.parity(cells + bytes(width * later_rows), width, self._depth)
        return int.from_bytes(parity, "big")

    def _parity_row(self, row: int, moved: bool) -> bytes:
        start = row * self._lanes + moved
        return self._turned(self._parity[start : start + self._lanes].ljust(self._lanes, b"\0"))

    def _turned(self, row: bytes) -> bytes:
        return row[self._first_lane :] + row[: self._first_lane]

    def _swept(
        self, slides: dict[int, int], row: int, parity: bytes, most: int
    ) -> tuple[bytes, int] | None:
        slid = [slides.get(start, 0) for start in self._starts]
        rows = [
            bytearray(
                self._text[start - slide : start - slide + self._lanes].ljust(self._lanes, b"\0")
            )
            for start, slide in zip(self._starts, slid, strict=True)
        ]
        # Each row has lost as many as the next has slid further. Of the last, nothing is known.
        lost = [after - before for before, after in zip(slid, [*slid[1:], most], strict=True)]
        for count in range(most + 1):
            metadata = b"".join(rows)[self._front : self._front + self._size]
            found = _native.parity(metadata, self._lanes, self._depth)[row * self._lanes :]
            pairs = zip(self._turned(found[: self._lanes]), parity, strict=True)
            lane = next((lane for lane, (a, b) in enumerate(pairs) if a != b), None)
            if lane is None:
                return metadata, count
            index = next((i for i, r in enumerate(rows) if lost[i] > 0 and r[lane] == 0x0A), None)
            if index is None:
                break
            rows[index][lane:] = b"\r" + rows[index][lane:-1]
            lost[index] -= 1
        return None


class _Equations:
    """Gaussian elimination over GF(2): which of the vectors added make a given sum."""

    def __init__(self) -> None:
        # By its highest bit: a sum of vectors, and a mask of those that make it.
        self._pivots: dict[int, tuple[int, int]] = {}
        self._count = 0

    def add(self, vector: int) -> None:
        rest, mask = self._reduced(vector, 1 << self._count)
        self._count += 1
        if rest:
            self._pivots[rest.bit_length()] = rest, mask

    def solve(self, target: int) -> list[int] | None:
        rest, mask = self._reduced(target, 0)
        return None if rest else [index for index in range(self._count) if mask >> index & 1]

    def _reduced(self, vector: int, mask: int) -> tuple[int, int]:
        while pivot := self._pivots.get(vector.bit_length()):
            vector, mask = vector ^ pivot[0], mask ^ pivot[1]
        return vector, mask
