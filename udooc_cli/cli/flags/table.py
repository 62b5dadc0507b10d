"""The commands, and the flags of the everyday ones and of the filter.

A command declared elsewhere takes a flag from here with `shared`, and declares only its own.
"""

from __future__ import annotations

from udooc_cli.cli.flags.model import Flag
from udooc_cli.cli.flags.values import number, one_of, percentage, whole_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from udooc_cli.cli.flags.model import Command

# Each command that the quick parser reads, with where its Command is, under udooc_cli.cli.
QUICK_COMMANDS = {
    "compress": "commands.everyday:COMPRESS",
    "decompress": "commands.everyday:DECOMPRESS",
    "convert": "commands.everyday:CONVERT",
    "cat": "commands.everyday:CAT",
    "grep": "grep.command:COMMAND",
    "cut": "commands.cut:COMMAND",
    "test": "commands.everyday:TEST",
    "info": "commands.info:COMMAND",
    "repair": "commands.damage:REPAIR",
    "recover": "commands.damage:RECOVER",
}
# These take longer than typer does to load, so typer reads their lines.
TYPER_COMMANDS = ("bench", "analyze", "code")
COMMANDS = (*QUICK_COMMANDS, *TYPER_COMMANDS)
FILTER = "filter"
TIME_FLAGS = ("--since", "--until", "--sorted", "--time-format", "--time-field")

# Under each list of commands, the flags that they take.
_TABLE = {
    "filter": (
        Flag("-d --decompress --uncompress", "decompress", "Decompress; a level is ignored."),
        Flag("-t --test", "test", "Check for damage, as udz test does."),
        Flag("-l --list", "list", "List sizes, space saved and names, as gzip does."),
        Flag("-n --no-name", "no_name", "Ignored: a .udz file holds no name or time."),
        Flag("-V --version", "version", "Show the version."),
    ),
    "compress convert decompress filter": (
        Flag("-o --output", "output", "Write to OUT.", value="OUT"),
        Flag("-c --stdout", "stdout", "Write to stdout."),
        Flag("--to-stdout", "stdout"),
        Flag("-f --force", "force", "Overwrite files; allow terminals."),
        Flag("-k --keep", "keep", "Keep the sources (the default)."),
        Flag("--rm", "remove", "Remove each source once its output is on disk."),
        Flag(
            "--no-sync",
            "sync",
            "Do not wait for the disk before removing or overwriting.",
            sets=False,
        ),
    ),
    "compress convert filter": (
        Flag(
            "--level",
            "level",
            "Or -1 (--fast) to -9 (--best). Default: 6.",
            value="N",
            convert=whole_number,
        ),
        Flag("-1 --fast", "level", sets=1),
        *(Flag(f"-{level}", "level", sets=level) for level in range(2, 9)),
        Flag("-9 --best", "level", sets=9),
        Flag(
            "-g --group",
            "group",
            "Code groups of T bytes (1 to 8), not phrases.",
            value="T",
            convert=whole_number,
        ),
        Flag("--uw", "uw", "The unique word, 2 to 16 bits. Default: the cheapest.", value="BITS"),
        Flag(
            "--block-size",
            "block_size",
            "Up to 64M. Default: 4M, or 16M at -8 and -9.",
            value="SIZE",
        ),
        Flag(
            "--parity",
            "parity",
            "Add this share for repairs, 0 to 25. Default: about 1.",
            value="PERCENT",
            convert=percentage,
        ),
        Flag(
            "--format-version",
            "format_version",
            "2 writes what udz 2 can read, but larger. Default: 3.",
            value="N",
            convert=whole_number,
        ),
        Flag(
            "--flush-after",
            "flush_after",
            "Hold input back no longer than this.",
            value="SECONDS",
            convert=number,
        ),
    ),
    "convert": (
        Flag(
            "--to",
            "to_format",
            "Write gzip, zstd or xz, not udz.",
            value="FORMAT",
            convert=one_of({name: name for name in ("gzip", "zstd", "xz")}),
        ),
    ),
    "decompress filter": (
        Flag("--max-output", "max_output", "Fail if an output would pass SIZE.", value="SIZE"),
        Flag("--no-sparse", "sparse", "Write runs of zeros out, not as holes.", sets=False),
    ),
    "cat": (
        Flag("--offset", "offset", "Start at byte N; if negative, from the end.", value="N"),
        Flag("--length", "length", "Write at most N bytes of each file.", value="N"),
        Flag(
            "--lines",
            "lines",
            "Only these lines, from 1. 5: is the rest; -10: the last ten.",
            value="FIRST:LAST",
        ),
        Flag("--follow", "follow", "Keep reading the last FILE as it grows."),
        Flag("--any", "any_format", "Also read gzip, bzip2, xz, lzma, zstd, zip and plain files."),
        Flag("--since", "since", "Only the lines of a log from TIME on.", value="TIME"),
        Flag("--until", "until", "Only the lines before TIME.", value="TIME"),
        Flag("--sorted", "is_sorted", "Bisect: times are in order, give or take five minutes."),
        Flag(
            "--time-format",
            "time_format",
            "How times are written, as in '%d/%m/%y %H:%M:%S'.",
            value="STRPTIME",
        ),
        Flag("--time-field", "time_field", "The column or key that has the time.", value="NAME"),
        Flag("--header", "header", "Print a table's header first, and only once."),
        Flag("--merge", "merge", "Write all the logs as one, in order of time."),
        Flag(
            "-H --with-filename",
            "with_names",
            "With --merge, put its file's name before each line.",
        ),
    ),
    "decompress cat filter": (
        Flag("--pass-through", "pass_through", "Copy input that is not udz unchanged."),
    ),
    "compress convert decompress cat test filter": (
        Flag(
            "-T --threads",
            "threads",
            "Use N threads. Default, or 0: all cores.",
            value="N",
            convert=whole_number,
        ),
        Flag("-S --suffix", "suffix", "Use SUFFIX in place of .udz.", value="SUFFIX"),
        Flag("-r --recursive", "recursive", "Walk folders."),
        Flag("-q --quiet", "quiet", "Print only errors."),
    ),
    "compress convert decompress test filter": (
        Flag("-v --verbose", "verbose", "Print a line for each file."),
    ),
    "info": (Flag("--json", "as_json", "Print one JSON object."),),
}


def flags_of(command: str) -> list[Flag]:
    return [flag for users, flags in _TABLE.items() if command in users.split() for flag in flags]


def shared(name: str) -> Flag:
    return next(flag for flags in _TABLE.values() for flag in flags if name in flag.names)


def command_with(name: str) -> str | None:
    """The only command in the table that has this long flag, if there is just one."""
    for users, flags in _TABLE.items():
        if name.startswith("--") and any(name in flag.names for flag in flags):
            # convert has the flags of compress, and the filter those of several commands.
            commands = [user for user in users.split() if user not in ("convert", FILTER)]
            commands = commands or [user for user in users.split() if user != FILTER]
            return commands[0] if len(commands) == 1 else None
    return None


def load(name: str) -> Command:
    module, _, attribute = QUICK_COMMANDS[name].partition(":")
    # Not importlib, which the everyday commands would have to load for this alone.
    found = __import__(f"udooc_cli.cli.{module}", fromlist=[attribute])
    command: Command = getattr(found, attribute)
    return command
