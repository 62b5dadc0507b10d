"""`udz grep` and its flags, which are GNU grep's."""

from __future__ import annotations

from udooc_cli.cli.flags.model import Command, Flag
from udooc_cli.cli.flags.table import TIME_FLAGS, shared
from udooc_cli.cli.flags.values import one_of, whole_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from udooc_cli.cli.flags.model import Chosen

# No text has so many lines, and the kernels can count this far.
_MOST_LINES = (1 << 31) - 1
_WHEN = {
    **dict.fromkeys(("always", "yes", "force"), "always"),
    **dict.fromkeys(("never", "no", "none"), "never"),
    **dict.fromkeys(("auto", "tty", "if-tty"), "auto"),
}


def _lines(text: str) -> int:
    if (count := whole_number(text)) < 0:
        raise ValueError("is not a number of lines")
    return min(count, _MOST_LINES)


def _tagged(tag: object) -> Callable[[str], tuple[object, str]]:
    """For flags that share a list, because their order matters."""
    return lambda text: (tag, text)


_PATTERNS = (
    Flag("-E --extended-regexp", "extended", "Patterns are extended regular expressions."),
    Flag("-F --fixed-strings", "fixed", "Patterns are plain strings."),
    Flag("-G --basic-regexp", "basic", "Patterns are basic regular expressions. Default."),
    Flag(
        "-e --regexp", "patterns", "Search for PATTERN; repeatable.", value="PATTERN", repeats=True
    ),
    Flag("-f --file", "pattern_files", "Take patterns from FILE.", value="FILE", repeats=True),
    Flag("-i --ignore-case", "ignore_case", "Ignore case."),
    Flag("-y", "ignore_case"),
    Flag("--no-ignore-case", "ignore_case", "Undo -i.", sets=False),
    Flag("-w --word-regexp", "whole_words", "Match only whole words."),
    Flag("-x --line-regexp", "whole_lines", "Match only whole lines."),
    Flag("-v --invert-match", "invert", "Select the lines that do not match."),
    Flag("-z --null-data", "null_data", "Lines end with NUL, not with newline."),
)
_OUTPUT = (
    Flag("-c --count", "count", "Print only how many lines each file has selected."),
    Flag("-l --files-with-matches", "listing", "Print only the files that have one.", sets="with"),
    Flag("-L --files-without-match", "listing", "Print only those that have none.", sets="without"),
    Flag("-q --quiet --silent", "quiet", "Print nothing, and stop at the first."),
    Flag("-s --no-messages", "no_messages", "Say nothing of files that cannot be opened."),
    Flag("-m --max-count", "most", "Stop a file at NUM lines.", value="NUM", convert=whole_number),
    Flag("-o --only-matching", "only_matching", "Print each match, not its line."),
    Flag("-n --line-number", "numbers", "Print line numbers."),
    Flag("-b --byte-offset", "offsets", "Print offsets in the decoded text."),
    Flag("-H --with-filename", "names", "Print file names. Default with several files."),
    Flag("-h --no-filename", "names", "Print no file names.", sets=False),
    Flag("-Z --null", "null_after_names", "Put a NUL after each file name."),
    Flag("--label", "label", "Call stdin NAME.", value="NAME"),
    Flag(
        "--color --colour",
        "color",
        "Colour matches: always, never or auto.",
        value="WHEN",
        bare="auto",
        convert=one_of(_WHEN),
    ),
    # Lines are always written as soon as they are found, and never converted.
    Flag("--line-buffered -U --binary", "ignored"),
)
_CONTEXT = (
    Flag("-A --after-context", "after", "Add NUM lines after each.", value="NUM", convert=_lines),
    Flag("-B --before-context", "before", "Add NUM lines before.", value="NUM", convert=_lines),
    Flag("-C --context -NUM", "context", "Add NUM on both sides.", value="NUM", convert=_lines),
    Flag("--group-separator", "separator", "Put TEXT between groups, not --.", value="TEXT"),
    Flag("--no-group-separator", "separator", "Put nothing between groups.", sets=None),
)
_FILES = (
    Flag("-a --text", "binary_files", "Treat binary data as text.", sets="text"),
    Flag("-I", "binary_files", "Find nothing in binary data.", sets="without-match"),
    Flag(
        "--binary-files",
        "binary_files",
        "binary (the default), text (-a) or without-match (-I).",
        value="TYPE",
        convert=one_of({name: name for name in ("binary", "text", "without-match")}),
    ),
    Flag("-r --recursive", "recursive", "Search folders, passing over links in them."),
    Flag("-R --dereference-recursive", "follows_links", "Search folders, and follow links."),
    *(
        Flag(name, "globs", text, value="GLOB", repeats=True, convert=_tagged(includes))
        for name, text, includes in (
            ("--include", "Search only files whose names match GLOB.", True),
            ("--exclude", "Pass over files whose names match GLOB.", False),
        )
    ),
    Flag("--exclude-dir", "folder_globs", "Pass over such folders.", value="GLOB", repeats=True),
)
_SHARED = (*TIME_FLAGS, "--header", "--threads")


def _run(operands: list[str], chosen: Chosen) -> int:
    from udooc_cli.cli.grep.run import run_grep

    return run_grep(operands, chosen)


COMMAND = Command(
    "grep",
    "[PATTERN] [FILE]...",
    """Print the lines that match a pattern, as grep does.

    Each FILE is udz, gzip, bzip2, xz, lzma, zstd, a zip of one file, or plain, whatever its name.
    No FILE, or -, means stdin. TIME is a date, perhaps with a time and a zone, as in
    '2024-03-05 14:30+01:00'; or 14:30, 'yesterday 14:30', '2h ago' or a stamp from the log.
    --until also takes a span, such as +5m.

    The exit status is 0 if a line was selected, 1 if none was, and 2 on trouble, which includes
    any part of a file that could not be searched.""",
    (*_PATTERNS, *_OUTPUT, *_CONTEXT, *_FILES, *map(shared, _SHARED)),
    _run,
    examples=[
        "udz grep ERROR /var/log/app.log*",
        "udz grep -inE 'timeout|refused' app.log.udz",
        "udz grep -c ERROR --since '2h ago' app.log.udz",
    ],
    abbreviates=True,
)
