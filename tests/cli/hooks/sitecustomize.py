"""Faults and races that a test cannot get from the system on demand. See the `hook` fixture."""

import errno
import fcntl
import importlib
import os
import resource
import signal
import stat
import sys
import time
from functools import partial


def _wrap(name, wrapper):
    setattr(os, name, partial(wrapper, getattr(os, name)))


def trace():
    """Print each step that decides what a crash would leave."""

    def report(describe, call, *arguments):
        result = call(*arguments)
        os.write(2, f"{describe(*arguments)}\n".encode())
        return result

    steps = {
        "fsync": lambda fd: "sync folder" if stat.S_ISDIR(os.fstat(fd).st_mode) else "sync file",
        "link": lambda _, target: f"name {target}",
        "replace": lambda _, target: f"name {target}",
        "unlink": lambda path: f"remove {path}",
    }
    for name, describe in steps.items():
        _wrap(name, partial(report, describe))


def first_mode():
    """Print the mode that each new file has the moment it exists."""

    def open_(call, path, flags, *rest):
        fd = call(path, flags, *rest)
        if flags & os.O_CREAT:
            print(stat.filemode(os.fstat(fd).st_mode), file=sys.stderr)
        return fd

    _wrap("open", open_)


def fail(name, code, turn=None):
    """Make a function of `os` fail: on its call number `turn`, or always."""
    calls = []

    def failing(call, *arguments, **keywords):
        calls.append(arguments)
        if turn is None or len(calls) == int(turn):
            raise OSError(getattr(errno, code), code)
        return call(*arguments, **keywords)

    _wrap(name, failing)


def fail_to_close_outputs(code):
    def close(call, fd):
        was_written = fcntl.fcntl(fd, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY
        call(fd)
        if was_written:
            raise OSError(getattr(errno, code), code)

    _wrap("close", close)


def unreadable_folders():
    """What mode 0300 does to anyone but root."""

    def open_(call, path, *rest):
        if os.path.isdir(path):
            raise OSError(errno.EACCES, "EACCES")
        return call(path, *rest)

    _wrap("open", open_)


def full_fsync():
    """Have macOS's way to sync, and print each use of it."""
    fcntl.F_FULLFSYNC, real = -51, fcntl.fcntl
    fcntl.fcntl = lambda fd, code, *rest: (
        os.write(2, b"full sync\n") if code == fcntl.F_FULLFSYNC else real(fd, code, *rest)
    )


def room_for(count):
    """A disk that is full with this many files in the current folder."""

    def write(call, fd, data):
        if len(os.listdir()) > int(count):
            raise OSError(errno.ENOSPC, "ENOSPC")
        return call(fd, data)

    _wrap("write", write)


def spoil_writes():
    """A disk that keeps other bytes than it was given, and reports no error."""

    def write(call, fd, data):
        return call(fd, bytes(data).replace(b"e", b"f") if fd > 2 else data)

    _wrap("write", write)


def use_up_low_descriptors():
    resource.setrlimit(
        resource.RLIMIT_NOFILE, (2048, resource.getrlimit(resource.RLIMIT_NOFILE)[1])
    )
    while os.open(os.devnull, os.O_RDONLY) < 1024:
        pass


def count_writes():
    def write(call, fd, data):
        size = call(fd, data)
        print(size, file=sys.stderr)
        return size

    _wrap("write", write)


def stall_in(module, function):
    setattr(importlib.import_module(module), function, lambda *_: time.sleep(600))


def interrupt_at_import(number):
    """Ctrl-C as udz looks for a module: the one so many after its entry point."""
    found = []

    class Finder:
        def find_spec(self, name, *_):
            if found or name == "udooc_cli.cli.main":
                found.append(name)
            if len(found) == 1 + int(number):
                os.kill(os.getpid(), signal.SIGINT)

    sys.meta_path.insert(0, Finder())


def short_transfers():
    _wrap("read", lambda call, fd, size: call(fd, min(size, 7)))
    _wrap("readv", lambda call, fd, buffers: call(fd, [buffers[0][:7]]))
    _wrap("write", lambda call, fd, data: call(fd, data[:5]))


def _after_each_read(action):
    def read(call, fd, size):
        data = call(fd, size)
        action()
        return data

    _wrap("read", read)


def grow(path):
    """A log that is written to as fast as it is read."""

    def append():
        with open(path, "ab") as log:
            log.write(b"one more line\n")

    _after_each_read(append)


def edit_in_place(path):
    """An edit that keeps the size and puts the time back, as rsync --inplace does."""
    before = os.stat(path)

    def edit():
        # Repeated until the clock of the file system has ticked.
        while os.stat(path).st_ctime_ns == before.st_ctime_ns:
            with open(path, "r+b") as file:
                file.write(b"#")
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    _after_each_read(edit)


def appear_on_sync(path):
    """Another program makes a file while an output waits for the disk."""

    def fsync(call, fd):
        with open(path, "wb") as file:
            file.write(b"new")
        return call(fd)

    _wrap("fsync", fsync)


def rotate(path):
    """The file is moved away, and a new one takes its name."""

    def move():
        if not os.path.exists(f"{path}.1"):
            os.rename(path, f"{path}.1")
            open(path, "x").close()

    _after_each_read(move)


_name, *_arguments = os.environ["UDZ_TEST_HOOK"].split()
globals()[_name](*_arguments)
