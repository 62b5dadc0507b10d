"""Going through a list of files and folders, and doing one task to each file."""

from __future__ import annotations

import os

from udooc_cli.cli.files import names
from udooc_cli.cli.files.inputs import STDIN, Input, display_name
from udooc_cli.cli.files.outputs import STDOUT
from udooc_cli.cli.messages import EXIT_FAILED, UsageError, reason, say, succeeds
from udooc_cli.cli.options import COMPRESS, Options

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Task:
    """What a batch does to each file."""

    def __init__(self, options: Options) -> None:
        self.options = options

    def do(self, path: str, *, walking: bool) -> None:
        raise NotImplementedError

    def wants(self, path: str) -> bool:
        """Whether a file that was met in a folder is one for this task."""
        is_compressed = names.without_suffix(path, self.options.suffix) is not None
        return self.options.any_format or is_compressed != (self.options.action == COMPRESS)

    def catch_up(self) -> None:
        """Do whatever has been put off."""

    def conclude(self) -> None:
        """After the last file, unless the run was cut short."""

    def finish(self) -> bool:
        """False if something failed that `do` did not raise."""
        return True

    def open_compressed(self, path: str, *, regular_only: bool = False) -> Input:
        return Input(path, regular_only=regular_only, no_terminal=not self.options.force)


def run_batch(
    paths: list[str], options: Options, task_for: Callable[[list[str], Options], Task]
) -> int:
    """Goes on past a file that fails. Returns the exit status."""
    paths = paths or [STDIN]
    if options.output not in (None, STDOUT) and (len(paths) > 1 or options.recursive):
        raise UsageError("-o takes one input; -c joins several")
    if options.follow and (options.recursive or any(map(os.path.isdir, paths))):
        raise UsageError("--follow takes files, not folders")
    if not options.writes_udz:
        paths = [names.find_compressed(path, options.suffix) for path in paths]
    task = task_for(paths, options)
    batch = _Batch(task)
    try:
        for path in paths:
            if path != STDIN and os.path.isdir(path):
                batch.do_folder(path)
            else:
                batch.do_file(path)
        task.conclude()
    finally:
        finished = task.finish()
    return 0 if finished and not batch.failed else EXIT_FAILED


class _Batch:
    def __init__(self, task: Task) -> None:
        self._task, self._options = task, task.options
        self.failed = False

    def do_folder(self, folder: str) -> None:
        if not self._options.recursive:
            self._fail(f"{folder}: is a folder; -r walks folders")
            return
        self._task.catch_up()
        for entry in names.walk(folder, self._report_unreadable):
            if not self._task.wants(entry.path):
                continue
            if entry.is_file(follow_symlinks=False):
                self.do_file(entry.path, walking=True)
            else:
                self._options.warn(f"{entry.path}: is not a regular file, so it was skipped")

    def do_file(self, path: str, *, walking: bool = False) -> None:
        self.failed |= not succeeds(
            lambda: self._task.do(path, walking=walking), display_name(path)
        )

    def _report_unreadable(self, error: OSError) -> None:
        self._fail(f"{error.filename}: {reason(error)}")

    def _fail(self, message: str) -> None:
        say(message)
        self.failed = True
