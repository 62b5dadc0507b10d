"""What a `udz grep` command line asks for."""

from __future__ import annotations

import os
import sys

from udooc_cli.cli.files.inputs import STDIN, Input
from udooc_cli.cli.messages import UsageError, blaming
from udooc_cli.cli.options import default_threads, time_range_of
from udooc_cli.query.patterns.alphabet import Alphabet
from udooc_cli.query.patterns.pattern import SYNTAXES, Pattern
from udooc_cli.query.query import Query
from udooc_cli.threads.pool import Pool

TYPE_CHECKING = False
if TYPE_CHECKING:
    import locale

    from udooc_cli.cli.flags.model import Chosen
else:
    # The wrapper module imports `re`, which a search for plain strings never needs.
    import _locale as locale

_READ_SIZE = 1 << 20


class GrepOptions:
    def __init__(self, operands: list[str], chosen: Chosen) -> None:
        """ValueError for a bad pattern."""
        self.paths = list(operands)
        self.quiet = "quiet" in chosen
        self.listing: str | None = None if self.quiet else chosen.get("listing")
        self.count = "count" in chosen and not self.quiet and not self.listing
        self.prints_lines = not (self.quiet or self.listing or self.count)
        most: int = chosen.get("most", -1)
        self.most = sys.maxsize if most < 0 else most
        self.no_messages = "no_messages" in chosen
        self.binary_files: str = chosen.get("binary_files", "binary")
        self.only_matching = "only_matching" in chosen
        self.numbers, self.offsets = "numbers" in chosen, "offsets" in chosen
        self.names: bool | None = chosen.get("names")
        self.null_after_names = "null_after_names" in chosen
        self.label: str = chosen.get("label", "(standard input)")
        has_context = chosen.keys() & {"before", "after", "context"}
        self.separator: str | None = chosen.get("separator", "--") if has_context else None
        self.color = _wants_color(chosen.get("color", "never"))
        self.pool = Pool(chosen.get("threads", default_threads()), keep_caller_free=True)
        self.header = "header" in chosen
        self.times = time_range_of(chosen)
        context: int = chosen.get("context", 0)
        self.query = Query(
            self._pattern(chosen),
            invert="invert" in chosen,
            before=chosen.get("before", context),
            after=chosen.get("after", context),
            numbered=self.numbers,
            only_count=not self.prints_lines,
            detects_binary=self.binary_files != "text",
        )

    def _pattern(self, chosen: Chosen) -> Pattern:
        syntaxes = [syntax for syntax in SYNTAXES if syntax in chosen] or ["basic"]
        if len(syntaxes) > 1:
            raise UsageError("-E, -F and -G exclude each other")
        texts = [os.fsencode(text) for text in chosen.get("patterns", [])]
        files = [_read_whole(path) for path in chosen.get("pattern_files", [])]
        if not texts and not files:
            if not self.paths:
                raise UsageError("grep needs a PATTERN; see `udz grep --help`")
            texts.append(os.fsencode(self.paths.pop(0)))
        alphabet = Alphabet(
            utf8=locale_is_utf8(),
            ignore_case=chosen.get("ignore_case", False),
            null_data="null_data" in chosen,
        )
        return Pattern(
            [*texts, *(text.removesuffix(b"\n") for text in files if text)],
            syntaxes[0],
            alphabet,
            whole_words="whole_words" in chosen,
            whole_lines="whole_lines" in chosen,
        )


def _read_whole(path: str) -> bytes:
    with blaming("stdin" if path == STDIN else path), Input(path) as file:
        return b"".join(data or b"" for data in iter(lambda: file.read(_READ_SIZE), b""))


def _wants_color(when: str) -> bool:
    if when != "auto":
        return when == "always"
    return os.isatty(1) and os.environ.get("TERM", "dumb") != "dumb"


def locale_is_utf8() -> bool:
    """Python swaps the C locale for a UTF-8 one by setting LC_CTYPE, which grep would not see."""
    if locale.nl_langinfo(locale.CODESET).upper() not in ("UTF-8", "UTF8"):
        return False
    if os.environ.get("LC_ALL") or not (ctype := os.environb.get(b"LC_CTYPE")):
        return True
    try:
        with open("/proc/self/environ", "rb") as at_start:
            return b"LC_CTYPE=" + ctype in at_start.read().split(b"\0")
    except OSError:
        return True
