"""Writing one output so that it appears whole or not at all, and never in place of an input."""

from __future__ import annotations

import errno
import os
import stat

from udooc_cli.cli import signals
from udooc_cli.cli.files.inputs import STDIN, is_ready, widen_pipe
from udooc_cli.cli.messages import Failure, reason

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Iterable

STDOUT = "-"
# What file systems answer when they have no such thing as modes, owners, links or folder syncs.
_UNSUPPORTED = (errno.EPERM, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


def identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


def identities(inputs: Iterable[str]) -> set[tuple[int, int]]:
    """Of the inputs that exist."""
    files = (0 if path == STDIN else path for path in inputs)
    return {identity(os.stat(file)) for file in files if os.path.exists(file)}


class Output:
    """A descriptor that is written through: stdout, a device or a FIFO."""

    def __init__(self, path: str, fd: int) -> None:
        self.name, self.fd = _output_name(path), fd
        self.is_stdout = path == STDOUT
        self.is_pipe = stat.S_ISFIFO(os.fstat(fd).st_mode)
        self.bytes_written = 0
        if self.is_pipe:
            widen_pipe(fd)

    def __enter__(self) -> Output:
        return self

    def __exit__(self, *_: object) -> None:
        if self.fd >= 0:
            # Only after a failure, which says more than a second one would.
            _attempt(self._close)

    def write(self, data: bytes) -> None:
        self._blaming_self(lambda: self._write_all(memoryview(data)))
        self.bytes_written += len(data)

    def commit(self, like: os.stat_result | None = None, *, durable: bool = False) -> None:
        """Finish. A file takes the mode, times and owner of `like`; `durable` syncs it to disk."""
        self._blaming_self(lambda: self._commit(like, durable))

    def _commit(self, like: os.stat_result | None, durable: bool) -> None:
        self._close()

    def _close(self) -> None:
        fd, self.fd = self.fd, -1
        os.close(fd)

    def _write_all(self, view: memoryview) -> None:
        while view:
            try:
                view = view[os.write(self.fd, view) :]
            except BlockingIOError:
                is_ready(self.fd, None, writing=True)

    def _blaming_self(self, action: Callable[[], None]) -> None:
        try:
            action()
        except BrokenPipeError:
            signals.die_of_closed_pipe()
        except OSError as error:
            raise Failure(f"{self.name}: {reason(error)}", ends_run=self.is_stdout) from None


class FileOutput(Output):
    """A private temporary file beside the target, renamed to it by `commit`."""

    def __init__(self, path: str, *, force: bool) -> None:
        self._force = force
        self._folder = os.path.dirname(path) or os.curdir
        self._temporary = os.path.join(self._folder, f".udz-{os.urandom(8).hex()}.tmp")
        signals.cleanups.append(self._discard)
        try:
            fd = os.open(self._temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        except OSError:
            signals.cleanups.remove(self._discard)
            raise
        super().__init__(path, fd)

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        self._discard()
        signals.cleanups.remove(self._discard)

    def _discard(self) -> None:
        _attempt(lambda: os.unlink(self._temporary))

    def _commit(self, like: os.stat_result | None, durable: bool) -> None:
        self._copy_status(like)
        # A crash must not leave an empty file where an old one stood.
        if durable or (self._force and os.path.lexists(self.name)):
            os.fsync(self.fd)
        self._close()
        self._rename()
        if durable:
            folder = os.open(self._folder, os.O_RDONLY)
            try:
                _if_supported(lambda: os.fsync(folder))
            finally:
                os.close(folder)

    def _rename(self) -> None:
        """Unlike a rename, a link refuses a target that has appeared in the meantime."""
        if self._force:
            os.replace(self._temporary, self.name)
        elif not _if_supported(lambda: os.link(self._temporary, self.name)):
            if os.path.lexists(self.name):
                raise FileExistsError(errno.EEXIST, "")
            os.rename(self._temporary, self.name)

    def _copy_status(self, like: os.stat_result | None) -> None:
        if like is None:
            umask = os.umask(0o077)
            os.umask(umask)
            _if_supported(lambda: os.fchmod(self.fd, 0o666 & ~umask))
            return
        mode = stat.S_IMODE(like.st_mode)
        if not _if_supported(lambda: os.fchown(self.fd, -1, like.st_gid)):
            # Another group must get no more than everyone had.
            mode &= ~(stat.S_ISGID | stat.S_IRWXG) | (mode & stat.S_IRWXO) << 3
        if not _if_supported(lambda: os.fchown(self.fd, like.st_uid, -1)):
            mode &= ~stat.S_ISUID
        _if_supported(lambda: os.fchmod(self.fd, mode))
        _if_supported(lambda: os.utime(self.fd, ns=(like.st_atime_ns, like.st_mtime_ns)))


def open_output(
    path: str, inputs: Container[tuple[int, int]], *, force: bool, derived: bool = False
) -> Output:
    """`inputs` holds the identities of all inputs. A `derived` name was not typed by the user."""
    name = _output_name(path)
    try:
        status = _status_if_present(path)
        is_file = status is None or stat.S_ISREG(status.st_mode)
        if status and identity(status) in inputs and (is_file or stat.S_ISBLK(status.st_mode)):
            raise Failure(f"{name}: is both an input and the output")
        if path == STDOUT:
            return Output(path, os.dup(1))
        if not is_file and derived:
            raise Failure(f"{name}: exists and is not a regular file")
        if not is_file or (not derived and _names_a_descriptor(path)):
            return Output(path, os.open(path, os.O_WRONLY | os.O_NOCTTY | os.O_APPEND * is_file))
        if not force and os.path.lexists(path):
            raise Failure(f"{name}: already exists; -f overwrites it")
        return FileOutput(path, force=force)
    except OSError as error:
        raise Failure(f"{name}: {reason(error)}") from None


def _output_name(path: str) -> str:
    return "stdout" if path == STDOUT else path


def _status_if_present(path: str) -> os.stat_result | None:
    """Any other fault, such as too long a name, is better met now than after all the work."""
    try:
        return os.stat(1 if path == STDOUT else path)
    except FileNotFoundError:
        return None


def _names_a_descriptor(path: str) -> bool:
    """Such as /dev/stdout: a link that must not be replaced, even when it leads to a file."""
    for _ in range(8):
        folder = os.path.realpath(os.path.dirname(path))
        if folder == "/dev/fd" or (folder.startswith("/proc/") and folder.endswith("/fd")):
            return True
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return False


def _attempt(action: Callable[[], None]) -> None:
    try:
        action()
    except OSError:
        return


def _if_supported(action: Callable[[], None]) -> bool:
    try:
        action()
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
        return False
    return True
