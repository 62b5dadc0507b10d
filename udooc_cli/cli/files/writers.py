"""Telling whether a program has a file open for writing.

If such a file is removed or replaced, its writer goes on writing to a file that has no name, and
all that it adds is lost without a word. So every removal and replacement asks here first.
"""

from __future__ import annotations

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal
else:
    import _signal as signal

# These refuse a lease whenever their server has not lent them the file, writer or no writer.
_NETWORK_FILE_SYSTEMS = (b"nfs", b"cifs", b"smb")


def has_writer(path: str) -> bool:
    """Linux refuses a read lease on a file that is open for writing, even if nothing was written.

    False where there is no telling: on other systems, over a network, or for another user's file.
    A symbolic link is not followed, since removing it harms no writer.
    """
    import fcntl

    try:
        fd = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK | os.O_NOCTTY)
    except OSError:
        return False
    try:
        # An open in the instant of the lease sends this signal, which by default does nothing.
        fcntl.fcntl(fd, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(fd, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        return not _is_on_network(os.fstat(fd).st_dev)
    except (AttributeError, OSError):
        return False
    finally:
        os.close(fd)  # which ends the lease
    return False


def _is_on_network(device: int, mounts: str = "/proc/self/mountinfo") -> bool:
    """A mount's line has its device in third place, and its type after a lone dash."""
    number = b"%d:%d" % (os.major(device), os.minor(device))
    try:
        with open(mounts, "rb") as file:
            kinds = [line.partition(b" - ")[2] for line in file if line.split()[2] == number]
    except OSError:
        return False
    return any(kind.startswith(_NETWORK_FILE_SYSTEMS) for kind in kinds)
