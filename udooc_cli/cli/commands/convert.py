"""`udz compress`, `decompress`, `cat` and `test`: the filter's batch, as typer sees it."""

from typing import Annotated, Any

from typer import Option

from udooc_cli.cli.commands import common
from udooc_cli.cli.messages import UsageError


def _run(action: str, files: list[str] | None, **chosen: Any) -> int:
    from udooc_cli.cli.jobs.batch import run_batch
    from udooc_cli.cli.options import Options

    return run_batch(files or [], Options(action, **chosen))


def compress(
    files: common.Files = None,
    output: common.Output = None,
    stdout: common.Stdout = False,
    force: common.Force = False,
    keep: common.Keep = False,
    remove: common.Remove = False,
    level: Annotated[
        int | None,
        Option("--level", metavar="N", help="Or -1 (fastest) to -9 (smallest). Default: 6."),
    ] = None,
    threads: common.Threads = None,
    group: Annotated[
        int | None,
        Option("-g", "--group", metavar="T", help="Code groups of T bytes (1 to 8), not phrases."),
    ] = None,
    uw: Annotated[
        str | None,
        Option(
            "--uw", metavar="BITS", help="The unique word, 2 to 16 bits. Default: the cheapest."
        ),
    ] = None,
    block_size: Annotated[
        str | None,
        Option("--block-size", metavar="SIZE", help="Up to 64M. Default: 4M, or 16M at -8 and -9."),
    ] = None,
    flush_after: Annotated[
        float | None,
        Option("--flush-after", metavar="SECONDS", help="Hold input back no longer than this."),
    ] = None,
    recursive: common.Recursive = False,
    quiet: common.Quiet = False,
    verbose: common.Verbose = False,
    level_1: Annotated[int, Option("-1", "--fast", hidden=True, count=True)] = 0,
    level_2: Annotated[int, Option("-2", hidden=True, count=True)] = 0,
    level_3: Annotated[int, Option("-3", hidden=True, count=True)] = 0,
    level_4: Annotated[int, Option("-4", hidden=True, count=True)] = 0,
    level_5: Annotated[int, Option("-5", hidden=True, count=True)] = 0,
    level_6: Annotated[int, Option("-6", hidden=True, count=True)] = 0,
    level_7: Annotated[int, Option("-7", hidden=True, count=True)] = 0,
    level_8: Annotated[int, Option("-8", hidden=True, count=True)] = 0,
    level_9: Annotated[int, Option("-9", "--best", hidden=True, count=True)] = 0,
) -> int:
    """Compress each FILE to FILE.udz.

    No FILE, or -, means stdin to stdout. Sources are kept unless --rm is given.

    \b
    Examples:
      udz compress book.txt
      udz compress -9 --rm -r archive/
      tail -f app.log | udz compress --flush-after 1 > app.log.udz
    """
    flags = (level_1, level_2, level_3, level_4, level_5, level_6, level_7, level_8, level_9)
    levels = {number for number, given in enumerate(flags, 1) if given} | {level} - {None}
    # Counted, since typer reads zstd's -22 as -2 twice.
    if len(levels) > 1 or sum(flags) > 1:
        raise UsageError("give one level, 1 to 9")
    return _run(
        "compress",
        files,
        output=output,
        stdout=stdout,
        force=force,
        keep=keep,
        remove=remove,
        threads=threads,
        group=group,
        uw=uw,
        block_size=block_size,
        flush_after=flush_after,
        recursive=recursive,
        quiet=quiet,
        verbose=verbose,
        interactive=True,
        **({"level": levels.pop()} if levels else {}),
    )


def decompress(
    files: common.Files = None,
    output: common.Output = None,
    stdout: common.Stdout = False,
    force: common.Force = False,
    keep: common.Keep = False,
    remove: common.Remove = False,
    threads: common.Threads = None,
    max_output: common.MaxOutput = None,
    recursive: common.Recursive = False,
    quiet: common.Quiet = False,
    verbose: common.Verbose = False,
) -> int:
    """Restore each FILE.udz to FILE.

    No FILE, or -, means stdin to stdout. Sources are kept unless --rm is given. Damage that can be
    repaired exactly is repaired, with a warning.

    \b
    Examples:
      udz decompress book.txt.udz
      udz decompress -c --max-output 1G upload.udz | wc -l
    """
    return _run(
        "decompress",
        files,
        output=output,
        stdout=stdout,
        force=force,
        keep=keep,
        remove=remove,
        threads=threads,
        max_output=max_output,
        recursive=recursive,
        quiet=quiet,
        verbose=verbose,
        interactive=True,
    )


def cat(
    files: common.Files = None,
    offset: Annotated[
        str | None,
        Option("--offset", metavar="N", help="Start at byte N; if negative, from the end."),
    ] = None,
    length: Annotated[
        str | None, Option("--length", metavar="N", help="Write at most N bytes of each file.")
    ] = None,
    threads: common.Threads = None,
    recursive: common.Recursive = False,
    quiet: common.Quiet = False,
) -> int:
    """Decode files, or a range of each, to stdout.

    No FILE, or -, means stdin. N is a size, such as 4096, 64K or 4MiB.

    \b
    Examples:
      udz cat app.log.udz | grep ERROR
      udz cat corpus.udz --offset 700M --length 4K
      udz cat app.log.udz --offset -64K
    """
    chosen = {"offset": offset, "length": length, "threads": threads, "recursive": recursive}
    return _run("decompress", files, stdout=True, quiet=quiet, **chosen)


def test(
    files: common.Files = None,
    threads: common.Threads = None,
    recursive: common.Recursive = False,
    quiet: common.Quiet = False,
    verbose: common.Verbose = False,
) -> int:
    """Check files for damage.

    No FILE, or -, means stdin. Any damage is exit status 1, with a line that says whether it is
    fully repairable.

    \b
    Example:
      udz test -r archive/
    """
    talk = {"quiet": quiet, "verbose": verbose, "interactive": True}
    return _run("test", files, threads=threads, recursive=recursive, **talk)
