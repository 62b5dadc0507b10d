"""Getting files onto the disk. A file system that cannot sync is no failure; one that fails is."""

import errno
import os

from udooc_cli.cli.files import attempt

_REFUSALS = (
    errno.EACCES,
    errno.EPERM,
    errno.EBADF,
    errno.EINVAL,
    errno.ENOSYS,
    errno.ENOTSUP,
    errno.EOPNOTSUPP,
)


def begin_sync(fd: int) -> None:
    """Linux answers this advice by starting to write, so that one commit can serve many files."""
    if hasattr(os, "posix_fadvise"):
        attempt(os.posix_fadvise, fd, 0, 0, os.POSIX_FADV_DONTNEED)


def sync_file(fd: int) -> None:
    import fcntl

    # On macOS, fsync leaves the data in the drive's cache.
    if hasattr(fcntl, "F_FULLFSYNC") and attempt(fcntl.fcntl, fd, fcntl.F_FULLFSYNC):
        return
    try:
        os.fsync(fd)
    except OSError as error:
        if error.errno not in _REFUSALS:
            raise


def sync_folder(path: str) -> None:
    try:
        fd = os.open(path, os.O_RDONLY)
    except PermissionError:
        return  # it may be written to but not read
    try:
        sync_file(fd)
    finally:
        os.close(fd)
