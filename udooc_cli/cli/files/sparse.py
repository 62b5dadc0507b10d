"""Finding the stretches of data that a file can hold as holes."""

from __future__ import annotations

import os
import stat

_PAGE = 4096
_ZEROS = bytes(_PAGE)


def can_have_holes(fd: int) -> bool:
    """Seeking leaves zeros behind only past the end of a file, and not when it is appended to."""
    status = os.fstat(fd)
    if not stat.S_ISREG(status.st_mode):
        return False
    import fcntl

    if fcntl.fcntl(fd, fcntl.F_GETFL) & os.O_APPEND:
        return False
    try:
        return os.lseek(fd, 0, os.SEEK_CUR) >= status.st_size
    except OSError:
        return False


def find_holes(data: memoryview, position: int) -> list[tuple[int, int]]:
    """The start and stop of each run of zero pages, if `data` goes to `position` in the file.

    A page that `data` only partly covers counts too: the next write may complete it.
    """
    lead = position % _PAGE
    # One byte of each page rules out nearly all that are not empty.
    samples = bytes(data[:1]) + bytes(data[_PAGE - lead :: _PAGE])
    holes: list[tuple[int, int]] = []
    page = -1
    while (page := samples.find(0, page + 1)) >= 0:
        start, stop = max(page * _PAGE - lead, 0), min((page + 1) * _PAGE - lead, len(data))
        if _ZEROS.startswith(data[start:stop]):
            if holes and holes[-1][1] == start:
                start = holes.pop()[0]
            holes.append((start, stop))
    return holes
