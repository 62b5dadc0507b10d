"""Running `udz grep`: file by file, to an exit status."""

from __future__ import annotations

import errno
import os
import stat

from udooc_cli.cli.files.inputs import STDIN, Input
from udooc_cli.cli.files.outputs import STDOUT, Output, identity
from udooc_cli.cli.grep.options import GrepOptions
from udooc_cli.cli.grep.printing import FilePrinter, Printer
from udooc_cli.cli.grep.walking import Walker
from udooc_cli.cli.jobs.transfer import intake_of
from udooc_cli.cli.messages import Failure, reason, say
from udooc_cli.query.files import FileSearch
from udooc_cli.query.reading.reader import Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    import signal

    from udooc_cli.cli.flags.model import Chosen
else:
    import _signal as signal

EXIT_SELECTED, EXIT_NONE, EXIT_TROUBLE = 0, 1, 2
_STOPPING_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGALRM, signal.SIGXCPU


def run_grep(operands: list[str], chosen: Chosen) -> int:
    # Nothing needs undoing, and a handler would have to wait for `re`, which keeps the GIL.
    handlers = {number: signal.getsignal(number) for number in _STOPPING_SIGNALS}
    for number, handler in handlers.items():
        signal.signal(number, signal.SIG_DFL if callable(handler) else handler)
    try:
        return _Run(GrepOptions(operands, chosen), chosen).search_all()
    except (Failure, ValueError) as error:
        say(str(error))
    except MemoryError:
        say("out of memory")
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    return EXIT_TROUBLE


class _Run:
    def __init__(self, options: GrepOptions, chosen: Chosen) -> None:
        self._options = options
        self._walker = Walker(chosen, self._report_unreadable, self._warn_of_loop)
        output = Output(STDOUT, 1)
        self._printer = Printer(options, output.write)
        self._output_status = os.fstat(output.fd)
        self._has_selected = self._has_trouble = False
        self._headers = None
        if options.header:
            from udooc_cli.cli.headers import Headers

            self._headers = Headers(options.pool, say)

    def search_all(self) -> int:
        options = self._options
        if options.most == 0 and options.listing != "without":
            return EXIT_NONE
        for path, is_in_folder in self._walker.files(options.paths):
            name = options.label if path == STDIN and not is_in_folder else path
            by_default = is_in_folder or len(options.paths) > 1
            is_named = by_default if options.names is None else options.names
            try:
                self._search_path(f"./{path}" if name == STDIN == path else path, name, is_named)
            except OSError as error:
                self._report_unreadable(name, error)
            if options.quiet and self._has_selected:
                return EXIT_SELECTED
        if options.times and not options.quiet and (remark := options.times.coverage.remark()):
            say(remark)
        if self._has_trouble:
            return EXIT_TROUBLE
        return EXIT_SELECTED if self._has_selected else EXIT_NONE

    def _report_unreadable(self, name: str, error: OSError) -> None:
        self._has_trouble = True
        if not self._options.no_messages:
            say(f"{name}: {reason(error)}")

    def _warn_of_loop(self, name: str) -> None:
        """This is no trouble, since the folder that the link leads to is being searched."""
        if not self._options.no_messages:
            say(f"{name}: warning: recursive directory loop")

    def _search_path(self, path: str, name: str, is_named: bool) -> None:
        if stat.S_ISDIR(os.stat(0 if path == STDIN else path).st_mode):
            self._summarise(name, is_named, 0, is_whole=True)
            raise OSError(errno.EISDIR, "")
        with Input(path) as file:
            if self._would_read_own_output(file):
                raise OSError("input file is also the output")
            repairs: list[str] = []
            reading = Reading(
                self._options.pool, repairs.append, lambda text: say(f"{name}: warning: {text}")
            )
            search = self._search_of(file, reading)
            count = self._follow(search, name, is_named)
        self._has_selected |= count > 0
        self._summarise(name, is_named, count, is_whole=not search.failure())
        if repairs and not self._options.no_messages:
            say(f"{name}: damaged, but read exactly; `udz repair` mends it")
        if failure := search.failure():
            self._has_trouble = True
            say(f"{name}: {failure}")

    def _search_of(self, file: Input, reading: Reading) -> FileSearch:
        query, times = self._options.query, self._options.times
        header, shown = self._headers.take(file) if self._headers else (b"", b"")
        if self._options.prints_lines:
            self._printer.write_lines(self._printer.swapped(shown))
        if times is None:
            return FileSearch(intake_of(file), query, reading, header)
        from udooc_cli.query.times.search import RangeSearch

        return RangeSearch(intake_of(file), query, reading, times, header)

    def _would_read_own_output(self, file: Input) -> bool:
        is_output = file.is_regular and identity(file.status) == identity(self._output_status)
        return is_output and self._options.prints_lines and self._options.most > 1

    def _follow(self, search: FileSearch, name: str, is_named: bool) -> int:
        """Print a file's lines, and stop as soon as no more are wanted. Returns their count."""
        options, count, has_binary_match = self._options, 0, False
        most = options.most if options.prints_lines or options.count else min(options.most, 1)
        printer = FilePrinter(self._printer, name if is_named else None)
        skips_binary = options.binary_files == "without-match"
        found = search.hits()
        try:
            for hits in found if most else ():
                wanted = most - count
                count += min(hits.count, wanted)
                if hits.is_binary and (skips_binary or options.prints_lines):
                    has_binary_match = bool(hits.count and wanted)
                    if has_binary_match or not wanted:
                        break
                elif options.prints_lines:
                    printer.print_hits(hits, wanted)
                if count == most and not printer.owes_context:
                    break
        finally:
            found.close()
        if skips_binary:
            return 0 if has_binary_match or (search.is_binary and count < most) else count
        self._printer.has_selected |= count > 0
        if has_binary_match or printer.has_withheld:
            say(f"{name}: binary file matches")
        return count

    def _summarise(self, name: str, is_named: bool, count: int, *, is_whole: bool) -> None:
        """-L does not vouch for a file of which some part was not searched."""
        if self._options.count:
            self._printer.print_count(name if is_named else None, count)
        elif self._options.listing == ("with" if count else "without") and (count or is_whole):
            self._printer.print_name(name)
