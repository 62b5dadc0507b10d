"""Writing one output so that it appears whole or not at all, and never in place of an input."""

from __future__ import annotations

import os
import stat

from udooc_cli.cli import signals
from udooc_cli.cli.files import attempt
from udooc_cli.cli.files.inputs import STDIN, is_ready, widen_pipe
from udooc_cli.cli.files.names import temporary_name
from udooc_cli.cli.files.sparse import can_have_holes, find_holes
from udooc_cli.cli.messages import Failure, reason, say

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Iterable

STDOUT = "-"
_USUAL_PIPE_SIZE = 1 << 16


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
        self.is_terminal = os.isatty(fd)
        self.bytes_written = 0
        self._sparse = False

    def __enter__(self) -> Output:
        return self

    def __exit__(self, *_: object) -> None:
        self.abandon()

    def abandon(self) -> None:
        """Harmless after `commit`. A failure came first otherwise, and says more than another."""
        if self.fd >= 0:
            attempt(self._close)

    @property
    def path(self) -> str:
        """Its name. Linux also tells that of a file which the shell has opened as stdout."""
        try:
            return os.readlink(f"/proc/self/fd/{self.fd}") if self.is_stdout else self.name
        except OSError:
            return self.name

    def allow_holes(self) -> None:
        self._sparse = can_have_holes(self.fd)

    def write(self, data: bytes | memoryview) -> None:
        if self.is_pipe and self.bytes_written <= _USUAL_PIPE_SIZE < self.bytes_written + len(data):
            widen_pipe(self.fd)
        write = self._write_sparsely if self._sparse else self._write_all
        self._blaming_self(lambda: write(memoryview(data)))
        self.bytes_written += len(data)

    def commit(
        self,
        like: os.stat_result | None = None,
        *,
        attributes_of: int | None = None,
        durable: bool = False,
    ) -> None:
        """Finish. For a file, see `FileOutput.take_attributes`; `durable` syncs it to disk."""
        self._blaming_self(lambda: self._commit(like, attributes_of, durable))

    def _commit(self, like: os.stat_result | None, source_fd: int | None, durable: bool) -> None:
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

    def _write_sparsely(self, view: memoryview) -> None:
        position, done = os.lseek(self.fd, 0, os.SEEK_CUR), 0
        for start, stop in find_holes(view, position):
            self._write_all(view[done:start])
            done = start
            if attempt(os.ftruncate, self.fd, position + stop):
                os.lseek(self.fd, position + stop, os.SEEK_SET)
                done = stop
        self._write_all(view[done:])

    def _blaming_self(self, action: Callable[[], None]) -> None:
        try:
            action()
        except BrokenPipeError:
            signals.die_of_closed_pipe()
        except OSError as error:
            raise Failure(f"{self.name}: {reason(error)}", ends_run=self.is_stdout) from None


class FileOutput(Output):
    """A private temporary file beside the target, which takes its name only once it is whole."""

    def __init__(self, path: str, *, force: bool, sync: bool, despite_writer: bool = False) -> None:
        """`force` allows replacing a file; `despite_writer`, even one that is open for writing."""
        self._force, self._syncs, self._despite_writer = force, sync, despite_writer
        self._is_target_as_checked: Callable[[], bool] = lambda: True
        # If set, the output gets this time and not its source's.
        self.mtime_ns: int | None = None
        if force:
            self._check_for_writer(path)  # before the work, as well as after it
        self.folder = os.path.dirname(path) or os.curdir
        self.temporary = os.path.join(self.folder, temporary_name())
        signals.cleanups.append(self._discard)
        try:
            fd = os.open(self.temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        except OSError:
            signals.cleanups.remove(self._discard)
            raise
        super().__init__(path, fd)

    def abandon(self) -> None:
        super().abandon()
        if self._discard in signals.cleanups:
            self._discard()
            signals.cleanups.remove(self._discard)

    def take_attributes(self, like: os.stat_result | None, source_fd: int | None) -> None:
        """Owner, mode and times come from `like`; ACL and extended attributes from `source_fd`."""
        from udooc_cli.cli.files.attributes import apply_new_mode, copy_attributes

        if like is None:
            apply_new_mode(self.fd, self.folder, self.name)
        else:
            copy_attributes(self.fd, like, source_fd, self.mtime_ns or like.st_mtime_ns)

    def replace_only_without_loss(self, source_name: str) -> None:
        """For an output that is written in full. A symbolic link holds no data, so it may go."""
        if not self._force:
            return
        checked = _contents_mark(self.name)
        self._is_target_as_checked = lambda: _contents_mark(self.name) == checked
        if checked:
            from udooc_cli.cli.files.overwriting import refuse_loss

            refuse_loss(source_name, self.name, self.temporary)

    def sync(self) -> None:
        from udooc_cli.cli.files.syncing import sync_file

        sync_file(self.fd)

    def sync_folder(self) -> None:
        from udooc_cli.cli.files.syncing import sync_folder

        sync_folder(self.folder)

    def publish(self) -> None:
        self._close()
        if self._force:
            had_writer = self._check_for_writer(self.name)
            if not self._is_target_as_checked():
                raise Failure(f"{self.name}: changed during the run, so it was not replaced")
            os.replace(self.temporary, self.name)
            if had_writer:
                say(f"{self.name}: warning: a program has the old file open; what it adds is lost")
        elif not self._take_free_name(self.name):
            raise Failure(f"{self.name}: already exists; -f overwrites it")

    def keep_as_partial(self) -> str:
        """Under a name of its own, since what has the target's name is taken to be whole."""
        self._close()
        name, number = f"{self.name}.partial", 1
        while not self._take_free_name(name):
            number += 1
            name = f"{self.name}.{number}.partial"
        return name

    def _check_for_writer(self, path: str) -> bool:
        """Whether it has one and may be replaced all the same.

        An empty file may: a script that makes a temporary file for the output often holds it open.
        """
        from udooc_cli.cli.files.writers import has_writer

        if not has_writer(path):
            return False
        if os.path.getsize(path) and not self._despite_writer:
            raise Failure(f"{path}: a program is still writing it, so it was not replaced")
        return True

    def _discard(self) -> None:
        attempt(os.unlink, self.temporary)

    def _commit(self, like: os.stat_result | None, source_fd: int | None, durable: bool) -> None:
        self.take_attributes(like, source_fd)
        # A crash must not leave an empty file where an old one stood.
        if self._syncs and (durable or (self._force and os.path.lexists(self.name))):
            self.sync()
        self.publish()
        if self._syncs and durable:
            self.sync_folder()

    def _take_free_name(self, name: str) -> bool:
        """Unlike a rename, a link refuses a target that has appeared in the meantime."""
        if attempt(os.link, self.temporary, name):
            return True
        if os.path.lexists(name):
            return False
        os.rename(self.temporary, name)
        return True


def open_output(
    path: str,
    inputs: Container[tuple[int, int]],
    *,
    force: bool,
    derived: bool = False,
    sync: bool = True,
    despite_writer: bool = False,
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
        return FileOutput(path, force=force, sync=sync, despite_writer=despite_writer)
    except OSError as error:
        raise Failure(f"{name}: {reason(error)}") from None


def _contents_mark(path: str) -> tuple[int, ...] | None:
    """It changes whenever the file's contents do. None if there is no file, or only a link."""
    if os.path.islink(path) or not (status := _status_if_present(path)):
        return None
    return *identity(status), status.st_size, status.st_mtime_ns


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
